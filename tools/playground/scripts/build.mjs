// usage: npm run build -- FOLDER
// Writes the page into FOLDER, beside the library and its worker, which rules.mk puts there.
import { copyFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { build } from 'esbuild';

const outdir = process.argv[2] ?? '../../build/playground';

/** The folders whose programs the page offers, by the names that page/write/chooser.ts has. */
const FOLDERS = {
  playground: 'programs',
  gallery: '../../programs/gallery',
  circuits: '../../programs/circuits',
  examples: '../../programs/examples',
};

const programFiles = Object.entries(FOLDERS).flatMap(([name, folder]) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(`${folder}/${path}`).isFile() && !path.endsWith('.cbc'))
    .sort()
    .map((path) => [`${name}/${path}`, readFileSync(`${folder}/${path}`, 'utf8')]),
);

await build({
  entryPoints: { page: 'page/main.ts', style: 'page/style/index.css' },
  outdir,
  define: { PROGRAM_FILES: JSON.stringify(Object.fromEntries(programFiles)) },
  loader: { '.svg': 'dataurl' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
copyFileSync('page/index.html', `${outdir}/index.html`);
copyFileSync('page/watch/cat.svg', `${outdir}/icon.svg`);
