import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { visit } from './support/visit';

visit('an error is underlined as one types, and goes when it is mended', async (user) => {
  const problems = user.page.getByRole('log', { name: 'Problems' });
  const underlined = user.editor.locator('.cm-lintRange-error');
  await user.types('cat t : 8;\nproc main() { /* 🐈 */ t += lost; }');
  await user.sees(/error:.*'lost'/, problems);
  assert.equal(await underlined.textContent(), 'lost');

  await problems.getByRole('button', { name: 'grid_paths.cat:2' }).click();
  await user.page.keyboard.press('ControlOrMeta+Delete');
  await user.page.keyboard.type('0');
  await problems.waitFor({ state: 'hidden' });
  assert.equal(await underlined.count(), 0);

  await user.press('Assembly');
  await user.sees('.proc', user.field('Assembly'));
  await user.types('cat u : 8;\nproc main() { u ^= 77; u ^= 77; }');
  await user.sees(/xor\s+u, 77/, user.field('Assembly'));
});

visit('each language has its colours, and its errors at their place', async (user) => {
  const cases = [
    ['a.cat', '// note\nproc main() { halt zork; }', 'halt', 'zork'],
    ['a.cas', '; note\n.proc main\nhalt zork\n.end', 'halt', 'zork'],
    [
      'a.qasm',
      '// note\nOPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncx q[0], zork[1];',
      'cx',
      'zork',
    ],
    ['a.kmx', '# note\nCX q0 q1\nZORK q0', 'CX', 'ZORK'],
  ] as const;
  const colourOf = (text: string) =>
    user.editor
      .getByText(text)
      .last()
      .evaluate((node) => getComputedStyle(node).color);
  for (const [name, source, keyword, wrong] of cases) {
    await user.starts(name, source);
    await user.editor.locator('.cm-lintRange-error', { hasText: wrong }).first().waitFor();
    const plain = await user.editor.evaluate((node) => getComputedStyle(node).color);
    assert.equal(new Set([plain, await colourOf('note'), await colourOf(keyword)]).size, 3, name);
  }
});

visit('every program of the project opens with its inputs, and runs', async (user) => {
  const names = ['gallery', 'examples']
    .flatMap((folder) => readdirSync(`../../programs/${folder}`))
    .filter((name) => /\.ca[st]$/.test(name));
  assert.ok(names.length > 20);
  await user.goTo('Run');
  for (const name of names) {
    // Other tests go through the dialog, which takes longer to draw than most programs do to run.
    await user.page.locator('dialog').getByText(name, { exact: true }).dispatchEvent('click');
    const verdict = await user.panel.getByRole('status').textContent();
    assert.match(verdict ?? '', name === 'forgetful.cas' ? /^not-restored/ : /^ok/, name);
  }
  await user.press('Open');
  await user.press(/^new.cat/);
  await user.seesFigure('Result', '10');
});

visit('parameters, bounds, data and graphs can be typed or dropped', async (user) => {
  await user.press('Reachability');
  await user.seesFigure('Result', '1');
  await user.field('S').fill('7');
  await user.field('T').fill('0');
  await user.seesFigure('Result', '0');

  await user.drops({ 'back.csv': Buffer.from('\ufefffrom,to\r\n7,3\r\n3,0\r\n', 'utf16le') });
  await user.seesFigure('Result', '1');
  await user.drops({ 'old.txt': Buffer.from('# caf\xe9\n7 0', 'latin1') });
  await user.sees('some characters are lost');
  await user.press('Dismiss');
  await user.unfold('Data and graph');
  await user.field('Graph').fill('7 3\n0 x y z');
  await user.sees('graph.txt:2', user.panel);
  await user.field('Graph').fill('7 3\n0 3');
  await user.seesFigure('Result', '0');

  await user.unfold('Bounds and tape');
  await user.field('Clean bits allowed').fill('2');
  await user.sees('clean-overflow', user.panel);
  await user.field('Clean bits allowed').fill('lots');
  await user.sees(/“Clean bits allowed”.*lots/, user.panel.getByRole('alert'));

  await user.drops({
    'matrix.json': '{"W": 8, "a": [[5, 2], [3, 4]]}',
    'determinant.cat': readFileSync('../../programs/gallery/determinant.cat'),
  });
  await user.seesFigure('Result', '14');
  await user.field('Data, as JSON').fill('{"W": 8, "a": [[9]]}');
  await user.seesFigure('Result', '9');

  // The fields change at a pause in the typing, which here comes in the middle of a value.
  await user.starts('two.cat', 'param P = 1;\nproc main() { halt P; }');
  await user.field('P').waitFor();
  await user.page.clock.install({ time: 0 });
  await user.page.clock.pauseAt('2000-01-01');
  await user.types('param Q = 1, P = 1;\nproc main() { halt P * Q; }');
  await user.field('P').fill('4');
  await user.page.clock.resume();
  await user.field('Q').waitFor();
  await user.page.keyboard.type('2');
  await user.seesFigure('Result', '42');
});
