// usage: PLAYGROUND=BUILT_SITE npm test [-- WORD...]
// Runs every *.test.ts, or those whose paths have one of the words.
import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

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

// From here the compiled tests find the packages that they import.
const outdir = 'node_modules/.cache/tests';
rmSync(outdir, { recursive: true, force: true });
await build({
  entryPoints: tests,
  outdir,
  outbase: '.',
  outExtension: { '.js': '.mjs' },
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  sourcemap: 'inline',
});

// One file at a time, since each starts a browser.
const failures = tests.filter((path) => {
  const compiled = `${outdir}/${path.replace(/\.ts$/, '.mjs')}`;
  const flags = ['--enable-source-maps', '--test-reporter=spec'];
  return spawnSync(process.execPath, [...flags, compiled], { stdio: 'inherit' }).status !== 0;
});
if (failures.length > 0) {
  console.error(`Failed: ${failures.join(' ')}`);
  process.exit(1);
}
