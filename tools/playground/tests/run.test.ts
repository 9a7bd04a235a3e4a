import assert from 'node:assert/strict';
import { visit } from './support/visit';

const ENDLESS = 'cat t : 8;\nproc main() { while (1) { t += 1; } }';

/** The paths across a grid of this side, mod 2^24, by the table that the program does without. */
function pathsAcross(side: number): number {
  const row = new Array<number>(side).fill(1);
  for (let pass = 1; pass < side; pass++) {
    for (let column = 1; column < side; column++) {
      row[column] = ((row[column] ?? 0) + (row[column - 1] ?? 0)) % 2 ** 24;
    }
  }
  return row[side - 1] ?? 0;
}

visit('a run shows its audit, its plots and its formula', async (user) => {
  await user.goTo('Run');
  await user.seesFigure('Result', pathsAcross(64).toLocaleString('en'));
  await user.seesFigure('Peak clean bits', '36');
  await user.panel.getByRole('img', { name: 'Clean bits over time, up to 36' }).waitFor();
  await user.panel
    .getByRole('img', { name: /Wrong tape bits over time, up to \d\d,\d{3}/ })
    .waitFor();
  await user.panel.locator('math msub', { hasText: 'log' }).waitFor();
  const formula = await user.panel.locator('.formula').first().textContent();
  assert.equal(formula?.replace(/[\s\u2061]/g, ''), '2⋅⌈log2SIDE⌉+24');

  const audit = JSON.parse(String(await user.saves('Save as JSON')));
  assert.equal(audit.result, pathsAcross(64));
  assert.match(String(await user.saves('Save as a page')), /^<!doctype html>/i);

  await user.field('SIDE').fill('3');
  await user.seesFigure('Result', '6');
});

visit('an endless loop can be stopped, or runs out of steps, and loses no text', async (user) => {
  await user.unfold('Bounds and tape');
  await user.field('Steps allowed').fill('2^50');
  await user.types(ENDLESS);
  for (const tab of ['Watch', 'Run']) {
    await user.goTo(tab);
    await user.sees(/Running… [\d,]+ steps/, user.panel);
    await user.press('Stop');
    await user.sees('Stopped before the end.', user.panel);
  }
  await user.field('Steps allowed').fill('1000');
  await user.sees('step-limit', user.panel);
  await user.goTo('Watch');
  await user.sees('It may loop for ever', user.panel);
  assert.equal(await user.text(), ENDLESS);
});

visit('a huge tape gets a message, and the next run works', async (user) => {
  await user.opens('product.cas');
  await user.unfold('Bounds and tape');
  for (const tab of ['Watch', 'Run']) {
    await user.goTo(tab);
    await user.field('Tape length').fill('2^34');
    await user.sees('too little memory for the tape', user.panel);
    await user.field('Tape length').fill('2^40');
    await user.sees(/2\^34/, user.panel.getByRole('alert'));
  }
  await user.field('Tape length').fill('');
  await user.seesFigure('Result', '144');
});
