// usage: PLAYGROUND=BUILT_SITE npm test [-- WORD...]
// Runs every *.test.ts, or those whose paths have one of the words.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { build } from 'esbuild';

const FILES_AT_ONCE = 3;

const words = process.argv.slice(2);
const tests = ['tests', 'engine']
  .flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${String(name)}`),
  )
  .filter((path) => path.endsWith('.test.ts'))
  .filter((path) => words.length === 0 || words.some((word) => path.includes(word)))
  .sort();
if (tests.length === 0) {
  throw new Error(`no test has ${words.join(' or ')} in its path`);
}

// One process and one browser serve all files. A test often waits for the page, so several files
// run at once, each with its tests in order.
const entry = `
  import { after, describe } from 'node:test';
  import { openSite } from './tests/support/site';
  const keepsTheBrowserOpen = await openSite();
  after(() => keepsTheBrowserOpen.close());
  describe('the playground', { concurrency: ${FILES_AT_ONCE} }, () => {
    ${tests.map((path) => `describe('${path}', { concurrency: 1 }, () => import('./${path}'));`).join('')}
  });`;

// From here the compiled tests find the packages that they import.
const outfile = 'node_modules/.cache/tests.mjs';
await build({
  stdin: { contents: entry, resolveDir: '.' },
  outfile,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  sourcemap: 'inline',
});
const flags = ['--enable-source-maps', '--test-reporter=spec'];
process.exit(spawnSync(process.execPath, [...flags, outfile], { stdio: 'inherit' }).status ?? 1);
