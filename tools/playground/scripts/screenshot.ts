// usage: PLAYGROUND=BUILT_SITE npm run screenshot
// Makes the README's picture: the first screen, as the run undoes its first sweep.
import { openSite } from '../tests/support/site';

const site = await openSite();
try {
  const viewport = { width: 1280, height: 780 };
  const page = await site.browser.newPage({ viewport, reducedMotion: 'reduce' });
  await page.goto(site.url);
  await page.getByText(/^step [1-9]/).waitFor();
  await page.getByRole('slider').fill('41601');
  await page.getByText('step 41,601').waitFor();
  await page.getByRole('slider').blur();
  await page.screenshot({ path: '../../docs/playground.png' });
} finally {
  await site.close();
}
