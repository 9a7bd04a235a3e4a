// The built site, in a sub-folder of a plain web server, and a real Chromium to visit it.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, extname, join, resolve } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

/** Tests run in tools/playground. */
export const BUILT_SITE = resolve(process.env.PLAYGROUND ?? '../../build/playground');

const SUB_FOLDER = '/some/course/';

// No type is given for .wasm, since many servers know none.
const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

const FEATURES_OFF = [
  // Each window's address bar and spare process cost more than most tests do.
  ...['WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'PreloadTopChromeWebUI', 'InitialWebUI'],
  'SpareRendererForSitePerProcess',
  // This list takes the place of Playwright's, which has these.
  ...['AvoidUnnecessaryBeforeUnloadCheckSync', 'DestroyProfileOnBrowserClose', 'RenderDocument'],
  ...['GlobalMediaControls', 'LensOverlay', 'MediaRouter', 'PaintHolding', 'Translate'],
];

/** An emulated GPU is slower than none. */
const LEAN = [
  '--disable-gpu',
  '--disable-software-rasterizer',
  `--disable-features=${FEATURES_OFF.join()}`,
];

export interface Site {
  /** It ends with a slash. */
  url: string;
  browser: Browser;
  /** The bytes of every file that has been asked for, by its name. */
  served: Map<string, Uint8Array>;
  close(): Promise<void>;
}

/** Sites that are open at the same time share a browser. */
let launch: Promise<Browser> | undefined;
let openSites = 0;

/** `extraFiles` are served beside the built ones, such as a page that a test has made. */
export async function openSite(extraFiles: Record<string, string> = {}): Promise<Site> {
  const served = new Map<string, Uint8Array>();
  const server = await serve(extraFiles, served);
  openSites++;
  launch ??= chromium.launch({ executablePath: findChromium(), args: LEAN });
  const browser = await launch;
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${SUB_FOLDER}`,
    browser,
    served,
    async close() {
      server.close();
      server.closeAllConnections();
      if (--openSites === 0) {
        launch = undefined;
        await browser.close();
      }
    },
  };
}

function serve(extraFiles: Record<string, string>, served: Site['served']): Promise<Server> {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url ?? '/', 'http://localhost').pathname;
    const name = path.slice(SUB_FOLDER.length) || 'index.html';
    const extra = extraFiles[name];
    const file = join(BUILT_SITE, name);
    if (!path.startsWith(SUB_FOLDER) || (extra === undefined && !existsSync(file))) {
      response.writeHead(404).end();
      return;
    }
    const bytes = extra === undefined ? await readFile(file) : Buffer.from(extra);
    served.set(name, bytes);
    response.setHeader('Content-Type', CONTENT_TYPES[extname(name)] ?? 'application/octet-stream');
    response.end(bytes);
  });
  return new Promise((listening) => server.listen(0, '127.0.0.1', () => listening(server)));
}

function findChromium(): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = ['chromium', 'chromium-browser'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (found === undefined) {
    throw new Error('there is no chromium on the PATH; install it, or name one in CHROMIUM');
  }
  return found;
}
