import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { type User, visit } from './support/visit';

function focusedName(user: User): Promise<string | undefined> {
  return user.page.evaluate(() => {
    const focused = document.activeElement?.shadowRoot?.activeElement ?? document.activeElement;
    return focused?.getAttribute('aria-label') ?? focused?.textContent?.trim();
  });
}

async function tabTo(user: User, name: string, key = 'Tab'): Promise<void> {
  for (let presses = 0; (await focusedName(user)) !== name; presses++) {
    assert.ok(presses < 40, `${key} never reaches ${name}`);
    await user.page.keyboard.press(key);
  }
}

visit('the first load is under 1.5 MB when compressed', async (user, site) => {
  await user.seesFigure('Live clean bits', '36');
  assert.ok(site.served.has('catvm.wasm') && site.served.has('page.js'));
  const sizes = [...site.served.values()].map((bytes) => gzipSync(bytes).length);
  const total = sizes.reduce((sum, size) => sum + size);
  console.log(`The first load is ${total} bytes with gzip.`);
  assert.ok(total < 1_500_000);
});

visit(
  'its security policy lets no script run that is written into the page',
  async (user, site) => {
    // The browser logs the refusal, which would fail a page that is watched for complaints.
    const page = await site.browser.newPage();
    await page.goto(user.page.url());
    await assert.rejects(
      page.addScriptTag({ content: 'document.title = "ran"' }),
      /Security Policy/,
    );
    assert.equal(await page.title(), 'catvm playground');
    await page.close();
  },
);

visit('it works by keyboard alone', async (user) => {
  const { keyboard } = user.page;
  await tabTo(user, 'Find a bug');
  await keyboard.press('Enter');
  await tabTo(user, 'Program');
  await keyboard.press('ControlOrMeta+Enter');
  await user.sees('violated', user.panel);
  await keyboard.press('ControlOrMeta+End');
  await keyboard.press('ArrowUp');
  await keyboard.press('ArrowUp');
  await keyboard.press('ControlOrMeta+b');

  await tabTo(user, 'Watch it go wrong');
  await keyboard.press('Enter');
  await user.sees('Undoing line 9');
  await tabTo(user, 'On to a marked line, or the end');
  await keyboard.press('Enter');
  await user.sees('Next is line 13');
  await tabTo(user, 'slot[4] : 8');
  await keyboard.press('ArrowRight');
  await user.sees('slot[1] = 255');
  await tabTo(user, 'Back to its last write');
  await keyboard.press('Enter');
  await user.sees('slot[1] = 0');

  await tabTo(user, 'Watch', 'Shift+Tab');
  await keyboard.press('ArrowRight');
  await user.seesFigure('Result', '1');
  await tabTo(user, 'Help', 'Shift+Tab');
  await keyboard.press('Enter');
  for (const lack of ['Native code', 'Outside solvers', 'Threads']) {
    await user.sees(lack, user.page.getByRole('dialog'));
  }
  await keyboard.press('Escape');
  assert.equal(await focusedName(user), 'Help');
});

visit(
  'on a phone the picture is on the first screen, and nothing is wider than the screen',
  async (user) => {
    const overflow = () =>
      user.page.evaluate(() =>
        ['html', '#panels', '#inputs']
          .map((selector) => document.querySelector(selector))
          .map((box) => (box?.scrollWidth ?? 1) - (box?.clientWidth ?? 0)),
      );
    const picture = await user.page
      .getByRole('img', { name: 'The tape as a picture' })
      .boundingBox();
    assert.ok(picture !== null && picture.y + picture.height / 2 < 740);
    assert.deepEqual(await overflow(), [0, 0, 0]);
    await user.unfold('Data and graph');
    for (const [suggestion, action, words] of [
      ['Reachability', 'Run', 'Clean bits over time'],
      ['Find a bug', 'Check', 'violated'],
      ['Mend lost bits', 'Wrap', 'the floor'],
    ] as const) {
      await user.button(suggestion).tap();
      await user.button(action).tap();
      await user.sees(words, user.panel);
      assert.deepEqual(await overflow(), [0, 0, 0], action);
    }

    await user.button('Reachability').tap();
    await user.goTo('Watch');
    await user.page.getByRole('option', { name: 'R[0][0][0]' }).tap();
    const way = await user.button('Back to its last write').boundingBox();
    assert.ok(way !== null && way.y + way.height <= 740, 'it is in sight, before the last field');
  },
  { viewport: { width: 360, height: 740 }, hasTouch: true },
);

visit(
  'it is dark if the system is, until the user says otherwise, which lasts',
  async (user) => {
    const isLight = (property: 'color' | 'backgroundColor', part = user.page.locator('body')) =>
      part.evaluate(
        (node, name) => Number(/\d+/.exec(getComputedStyle(node)[name])) > 128,
        property,
      );
    assert.deepEqual(
      [await isLight('backgroundColor'), await isLight('color', user.editor)],
      [false, true],
    );
    await user.press('Light or dark');
    await user.page.reload();
    await user.editor.waitFor();
    assert.deepEqual(
      [await isLight('backgroundColor'), await isLight('color', user.editor)],
      [true, false],
    );
  },
  { colorScheme: 'dark' },
);
