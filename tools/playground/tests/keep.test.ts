import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { User, visit } from './support/visit';

const MINE = 'param P = 1;\nproc main() { halt 1234 * P; }';
const LINK = readFileSync('tests/samples/link-v1.txt', 'utf8').trim();
const WORK = readFileSync('tests/samples/work-v1.catvm', 'utf8');

function linkTo(changes: object): string {
  const json = JSON.stringify({ ...JSON.parse(WORK), ...changes });
  return `#v1=${deflateSync(json).toString('base64url')}`;
}

async function newTab(user: User, url: string): Promise<User> {
  const page = await user.page.context().newPage();
  await page.goto(url);
  const other = new User(page);
  await other.editor.waitFor();
  return other;
}

async function ownWork(user: User): Promise<string[]> {
  await user.press('Open');
  const own = user.page.getByRole('region', { name: 'Your work' });
  return own
    .getByRole('button', { name: /Edited/ })
    .locator('b')
    .allTextContents();
}

async function seesTheSample(user: User): Promise<void> {
  await user.sees('Résumé 🐈', user.editor);
  await user.goTo('Run');
  await user.seesFigure('Result', '27');
  await user.sees('of 100 allowed', user.panel);
}

visit('work survives a reload, and a link carries it to another browser', async (user, site) => {
  await user.types(MINE);
  await user.field('P').fill('2');
  await user.page.locator('.cm-lineNumbers').getByText('2', { exact: true }).click();
  await user.goTo('Run');
  await user.page.reload();
  await user.seesFigure('Result', '2,468');
  assert.equal(await user.text(), MINE);
  assert.equal(await user.page.locator('.stops').getByText('●').count(), 1);

  await user.press('Link');
  await user.page.getByRole('dialog').waitFor();
  const link = await user.field('Address').inputValue();
  const stranger = new User(await site.browser.newPage());
  await stranger.page.goto(link);
  await stranger.seesFigure('Peak clean bits', '0');
  await stranger.seesFigure('Result', '2,468');
  assert.equal(await stranger.text(), MINE);
  await stranger.page.close();
});

visit('a link destroys no saved work, and edits to it survive a reload', async (user, site) => {
  await user.types(MINE);
  const linked = await newTab(user, site.url + LINK);
  await seesTheSample(linked);
  await linked.field('K').fill('5');
  await linked.page.reload();
  await linked.seesFigure('Result', '45');
  assert.deepEqual(await ownWork(linked), ['sum.cat', 'grid_paths.cat']);
  await linked.press(/^grid_paths.cat Edited/);
  assert.equal(await linked.text(), MINE);

  // Both tabs now have the same work open.
  await linked.types(`${MINE} // one`);
  await user.types(`${MINE} // other`);
  assert.deepEqual(await ownWork(user), ['grid_paths.cat', 'grid_paths.cat', 'sum.cat']);
  user.page.once('dialog', (question) => question.accept());
  await user.press('Delete sum.cat');
  await user.button('Delete sum.cat').waitFor({ state: 'hidden' });
});

visit('a link that cannot be opened says why, and loses no text', async (user, site) => {
  await user.types(MINE);
  const cases: [string, string][] = [
    [LINK.slice(0, 90), 'damaged or cut short'],
    [LINK.slice(0, 50) + LINK.slice(51), 'damaged or cut short'],
    ['#v1=%%%', 'damaged or cut short'],
    [linkTo({ source: 7 }), 'damaged or cut short'],
    [linkTo({ settings: { solver: 'x' } }), "unknown setting 'solver'"],
    [linkTo({ version: 2 }), 'a later version'],
    ['#v2=abc', 'a later version'],
    [linkTo({ source: ' '.repeat(2 ** 23) }), 'more than 4 MiB'],
  ];
  for (const [fragment, reason] of cases) {
    await user.page.goto(site.url + fragment);
    await user.sees(reason);
    await user.press('Dismiss');
  }
  const other = await newTab(user, site.url + LINK.slice(0, 90));
  await other.sees('damaged or cut short');
  assert.deepEqual([await user.text(), await other.text()], [MINE, MINE]);
});

visit(
  'stored work of version 1 opens, and what cannot be read is left alone',
  async (user, site) => {
    const entries = { 'catvm.work.1000.a': WORK, 'catvm.work.2000.b': '{"version": 2}' };
    await user.page.evaluate((stored) => void Object.assign(localStorage, stored), entries);
    const later = await newTab(user, site.url);
    await seesTheSample(later);
    await later.types(MINE);
    const left = await later.page.evaluate(() => localStorage.getItem('catvm.work.2000.b'));
    assert.equal(left, '{"version": 2}');
  },
);

visit('a browser that is full says so, and the text stays', async (user) => {
  await user.page.evaluate(() => {
    for (let size = 2 ** 23; size >= 1; size /= 2) {
      try {
        localStorage.setItem(`other${size}`, 'x'.repeat(size));
      } catch {}
    }
  });
  await user.types(MINE);
  await user.sees('Save it as a file');
  await user.press('Reachability');
  await user.press('Go back to it');
  assert.equal(await user.text(), MINE);
});

visit('files are saved, and open again', async (user) => {
  await user.drops({ 'sum.catvm': WORK });
  await seesTheSample(user);
  const save = async (name: RegExp): Promise<Buffer> => {
    await user.press('Save');
    return user.saves(name);
  };
  assert.equal(String(await save(/^sum.cat The/)), JSON.parse(WORK).source);
  assert.deepEqual(JSON.parse(String(await save(/^sum.catvm/))), JSON.parse(WORK));
  assert.match(String(await save(/^sum.cas/)), /\.proc main/);
  const data = await save(/^data.json/);
  const bytecode = await save(/^sum.cbc/);

  const chooser = user.page.waitForEvent('filechooser');
  await user.press('Open');
  await user.press(/^A file/);
  await (await chooser).setFiles([
    { name: 'data.json', mimeType: 'application/json', buffer: data },
    { name: 'sum.cbc', mimeType: 'application/octet-stream', buffer: bytecode },
  ]);
  await user.seesFigure('Result', '9');
  await user.drops({ 'cut.cbc': bytecode.subarray(0, 30), 'cut.catvm': WORK.slice(0, 30) });
  await user.sees(/cut.cbc was not opened.*cut.catvm was not opened/s);
  await user.hasOpen('sum.cas');
});

visit('programs, names and links stay text', async (user, site) => {
  const markup = '<img src=x onerror=alert(1)><script>alert(2)</script>';
  await user.page.goto(
    site.url +
      linkTo({
        name: `${markup}.cat`,
        source: `cat t : 4;\nproc main() { t += 1; fail "${markup}"; } // ${markup}`,
        parameters: { '<b>P</b>': '1' },
        settings: {},
      }),
  );
  await user.sees('<b>P</b>', user.panel.getByRole('alert'));
  await user.field('<b>P</b>').fill('');
  for (const tab of ['Watch', 'Run', 'Check']) {
    await user.goTo(tab);
    if (tab === 'Check') {
      await user.press('Check');
    }
    await user.sees(markup, user.panel);
  }
  assert.deepEqual(await ownWork(user), [`${markup}.cat`]);
  assert.equal(await user.page.locator('body img[src=x], body script').count(), 0);
});
