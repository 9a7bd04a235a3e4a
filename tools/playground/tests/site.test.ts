import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { openSite } from './support/site';

const site = await openSite();
after(() => site.close());

test('the page opens from a sub-folder', async () => {
  const page = await site.browser.newPage();
  await page.goto(site.url);
  assert.equal(await page.title(), 'catvm playground');
});
