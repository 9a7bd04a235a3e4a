import assert from 'node:assert/strict';
import { type User, visit } from './support/visit';

async function costs(user: User, name: string): Promise<string[]> {
  const row = user.panel.getByRole('row', { name });
  await row.waitFor();
  return row.getByRole('cell').allTextContents();
}

visit('a counterexample opens in the debugger at its cause', async (user) => {
  await user.press('Find a bug');
  await user.press('Check');
  await user.sees('violated: not-restored', user.panel);
  await user.press('Watch it go wrong');
  await user.sees('Undoing line 9');
  await user.sees("the second block changed 'place'", user.panel);
  await user.sees('173', user.page.getByRole('option', { name: 'key' }));

  await user.press('Back to my own tape');
  await user.press('On to a marked line, or the end');
  await user.sees('every borrowed bit is back');

  await user.starts('peek.cat', 'cat t : 8;\nproc main() { halt t == 77; }');
  await user.goTo('Check');
  await user.press('Check');
  await user.press('Watch it go wrong');
  await user.sees('The result is 1, and');
  await user.press('The other run');
  await user.sees('The result is 0, and');
});

visit('a proof is told from a sample, and neither outlives an edit', async (user) => {
  await user.opens('product.cas');
  await user.goTo('Check');
  await user.choose('Method', 'prove it');
  await user.press('Check');
  await user.sees('all 2^16 tapes, proved', user.panel);
  await user.sees('holds', user.panel.locator('.verdict.good'));
  await user.field('W').fill('40');
  await user.sees('have changed since this result', user.panel);
  await user.choose('Method', 'search a sample');
  await user.press('Check');
  await user.sees('only sampled', user.panel.locator('.verdict.unsure'));
});

visit('a long check shows its progress, holds up nothing, and can be stopped', async (user) => {
  await user.opens('product.cas');
  await user.field('W').fill('40');
  await user.goTo('Check');
  await user.choose('Method', 'search every tape');
  await user.press('Check');
  await user.sees(/Checking… \d+%/, user.panel);
  await user.goTo('Run');
  await user.seesFigure('Result', '144');
  await user.goTo('Check');
  await user.press('Stop');
  await user.sees('Stopped before the end.', user.panel);
  await user.field('W').fill('8');
  await user.press('Check');
  await user.sees('all 2^8 tapes', user.panel);
});

visit('circuits are checked with their wires, and a faulty one is watched', async (user) => {
  await user.goTo('Check');
  for (const name of ['adder.qasm', 'mcx_dirty.qasm', 'measured_and.kmx']) {
    await user.opens(name);
    await user.press('Check');
    await user.sees('holds', user.panel.locator('.verdict.good'));
  }
  await user.opens('mcx_clean.qasm');
  await user.press('Check');
  await user.sees('violated: depends-on-borrowed', user.panel);
  await user.press('Watch it go wrong');
  await user.sees('the bit targ[0] ends as 1', user.panel);
  await user.sees(/^1$/, user.page.getByRole('option', { name: 'anc[0]' }));
  await user.press('The other run');
  await user.sees(/^0$/, user.page.getByRole('option', { name: 'anc[0]' }));

  await user.field('Dirty wires').fill('');
  await user.field('Zeroed wires').fill('anc');
  await user.field('Wires start as').fill('ctrl=15 targ=0');
  await user.press('On to a marked line, or the end');
  await user.sees(/^1$/, user.page.getByRole('option', { name: 'targ[0]' }));
  await user.goTo('Check');
  await user.press('Check');
  await user.sees('holds', user.panel.locator('.verdict.good'));
});

// The costs are those that docs/bch.md, docs/chessboard.md and docs/tour.md give for the commands.
visit('bch mends the errors, and the new program is watched', async (user) => {
  await user.press('Mend lost bits');
  await user.press('Wrap');
  assert.deepEqual(await costs(user, 'clean bits'), ['8', '53']);
  assert.deepEqual(await costs(user, 'errors'), ['3', '0']);
  await user.press('Watch the new program');
  await user.hasOpen('lossy_count-bch.cas');
  await user.press('On to a marked line, or the end');
  await user.sees('The result is 6, and every borrowed bit is back.');
  await user.press('Back to lossy_count.cas');
  await user.hasOpen('lossy_count.cas');
});

visit('the chessboard and the tour make programs that run', async (user) => {
  await user.opens('sieve.cas');
  await user.unfold('Bounds and tape');
  await user.field('Tape length').fill('4096');
  await user.goTo('Wrap');
  await user.page.getByRole('radio', { name: 'chessboard' }).check();
  await user.field('Blocks').fill('8');
  await user.press('Wrap');
  assert.deepEqual(await costs(user, 'clean bits'), ['117', '21']);
  await user.press('Run the new program');
  await user.seesFigure('Result', '24');
  await user.sees('of 36,864 on the tape');

  await user.opens('lossy_sixteen.cas');
  await user.goTo('Wrap');
  await user.page.getByRole('radio', { name: 'tour' }).check();
  await user.press('Wrap');
  assert.deepEqual(await costs(user, 'clean bits'), ['16', '43']);
  await user.press('Run the new program');
  await user.seesFigure('Wrong bits', '0');
  await user.seesFigure('Peak clean bits', '43');

  await user.opens('lossy_random.cas');
  await user.goTo('Wrap');
  await user.page.getByRole('radio', { name: 'tour' }).check();
  await user.press('Wrap');
  await user.sees(/rand/, user.panel.getByRole('alert'));
});
