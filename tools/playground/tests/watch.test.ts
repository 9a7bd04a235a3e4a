import assert from 'node:assert/strict';
import { type User, visit } from './support/visit';

const SMALL = `cat a[3] : 8, b : 8;
proc add(ref x, amount : 4) {
    x += amount;
}
proc main() {
    var total : 10;
    within {
        for i in 0 .. 3 { add(a[i], i + 5); }
        b += 1;
    } do {
        total = a[2];
    }
    halt total;
}`;

const RED_SQUARE =
  '<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20"><path d="M0 0h30v20H0z" fill="#f00"/></svg>';

function picture(user: User) {
  return user.page.getByRole('img', { name: 'The tape as a picture' });
}

function pixels(user: User): Promise<number[]> {
  return picture(user).evaluate((canvas: HTMLCanvasElement) => [
    ...(canvas.getContext('2d')?.getImageData(0, 0, canvas.width, canvas.height).data ?? []),
  ]);
}

async function watchSmall(user: User): Promise<void> {
  await user.starts('small.cat', SMALL);
  await user.unfold('Bounds and tape');
  await user.choose('The tape starts as', 'zeros');
  await user.sees('Next is line 6');
}

visit(
  'the first screen plays by itself: the picture is scrambled, and comes back',
  async (user) => {
    await user.sees('must give every bit back');
    await user.sees(/^step [1-9]/);
    await user.page.getByRole('slider').fill('0');
    await user.sees('step 0 of');
    const lent = await pixels(user);
    await user.page.getByRole('slider').fill('20000');
    await user.sees('step 20,000 of');
    const changed = (await pixels(user)).filter((value, index) => value !== lent[index]);
    assert.ok(changed.length > lent.length / 2);

    await user.page.getByRole('slider').fill('97000');
    await user.press('Play');
    await user.sees('every borrowed bit is back');
    assert.deepEqual(await pixels(user), lent);
  },
  { reducedMotion: 'no-preference' },
);

visit("the user's own picture is lent, and survives a reload", async (user) => {
  await user.seesFigure('Wrong bits', '[1-9][\\d,]+');
  assert.ok(await user.button('Play').isVisible(), 'with reduced motion nothing plays');
  const chooser = user.page.waitForEvent('filechooser');
  await user.press('Lend it your own picture…');
  const file = { name: 'red.svg', mimeType: 'image/svg+xml', buffer: Buffer.from(RED_SQUARE) };
  await (await chooser).setFiles(file);
  await user.button('Bring back the cat').waitFor();
  assert.deepEqual((await pixels(user)).slice(-4), [255, 0, 0, 255]);

  await user.page.reload();
  await user.button('Bring back the cat').waitFor();
  const [red = 0, green = 0] = (await pixels(user)).slice(-4);
  assert.ok(red > 250 && green < 5);

  await picture(user).click({ position: { x: 1, y: 1 } });
  await user.page.keyboard.press('ArrowDown');
  await user.sees(/^cell\[1\]\[0\] = \d+$/);
});

visit('it steps both ways by statement, with variables under their names', async (user) => {
  await watchSmall(user);
  const memory = user.page.getByRole('region', { name: 'Clean memory' });
  await user.sees('a[3] : 8', user.panel);
  await user.press('Step forward');
  await user.sees('Next is line 8');
  await user.seesFigure('Live clean bits', '10');
  await user.page.getByRole('slider').press('ArrowRight');
  await user.seesFigure('Live clean bits', '12');
  await user.page.getByRole('slider').press('ArrowRight');
  await user.sees('x += amount;', user.page.locator('.next-line'));
  await memory.getByRole('row', { name: 'x → a[0] 0' }).waitFor();
  await memory
    .getByRole('table', { name: 'add' })
    .getByRole('row', { name: /^amount 5/ })
    .waitFor();
  await user.press('Step forward');
  await user.seesFigure('Wrong bits', '2');
  assert.equal(await user.panel.locator('.cell i.wrong').count(), 2);
  await user.press('Step back');
  await user.seesFigure('Wrong bits', '0');
  await user.sees('Next is line 3');
});

visit('it stops at a line, and goes back to the last write of a field', async (user) => {
  await watchSmall(user);
  await user.page.locator('.cm-lineNumbers').getByText('11', { exact: true }).click();
  await user.press('On to a marked line, or the end');
  await user.sees('Next is line 11');

  await user.page.getByRole('option', { name: 'a[1]' }).click();
  await user.sees('a[1] = 6, but was lent as 0');
  await user.press('Back to its last write');
  await user.sees('a[1] = 0, as it was lent');
  await user.sees('Next is line 3');
  await user.press('Back to its last write');
  await user.sees('Nothing has changed that field so far.');

  await user.press('Play');
  await user.sees('Next is line 11');
  await user.button('Play').waitFor();
  await user.press('Step forward');
  await user.sees('Undoing line 9');
  await user.press('On to a marked line, or the end');
  await user.sees('The result is 7, and every borrowed bit is back.');
  await user.sees('It met no marked line.');
  await user.press('Back to a marked line, or the start');
  await user.sees('Next is line 11');
});

visit('a line that is marked while the run plays is stopped at', async (user) => {
  await user.choose('Speed', 'by statement'); // at which pace it would play for hours
  await user.press('Play');
  await user.press('Pause');
  await user.press('Play');
  await user.page.locator('.cm-lineNumbers').getByText('13', { exact: true }).click();
  await user.button('Play').waitFor();
  await user.sees('Next is line 13');
});
