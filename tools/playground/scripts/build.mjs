// usage: npm run build -- FOLDER
// Writes the page into FOLDER, beside the library and its worker, which rules.mk puts there.
import { build } from 'esbuild';

await build({
  entryPoints: { index: 'page/index.html' },
  outdir: process.argv[2] ?? '../../build/playground',
  loader: { '.html': 'copy' },
  bundle: true,
});
