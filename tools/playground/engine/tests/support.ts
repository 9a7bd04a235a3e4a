// The engine in a real Chromium, on a bare page with a strict policy; and the commands beside it.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import type { Page } from 'playwright-core';
import { openSite, type Site } from '../../tests/support/site';
import type { Engine, EngineError, Job } from '../protocol';

declare global {
  /** These two are there for code that is evaluated in the page. */
  const engine: Engine;
  function failureOf(call: Promise<unknown>): Promise<Pick<EngineError, 'kind' | 'message'>>;
}

const PAGE = `<!doctype html>
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'">
<script src="bare.js"></script>`;

const SCRIPT = `
import { createEngine } from './engine/client';
globalThis.engine = createEngine(new URL('.', document.baseURI));
globalThis.failureOf = (call) =>
  call.then(() => ({ kind: 'none' }), ({ kind, message }) => ({ kind, message }));`;

export async function openEngine(): Promise<Site & { page: Page }> {
  const bundle = buildSync({
    stdin: { contents: SCRIPT, resolveDir: '.' },
    bundle: true,
    write: false,
  });
  const site = await openSite({ 'bare.html': PAGE, 'bare.js': bundle.outputFiles[0]?.text ?? '' });
  const page = await site.browser.newPage();
  await page.goto(`${site.url}bare.html`);
  return { ...site, page };
}

export function projectFile(path: string): string {
  return readFileSync(join('../..', path), 'utf8');
}

/** A program of the project, with the project's files that `data` and `graph` name. */
export function projectJob(path: string, options: Job['options'] = {}): Job {
  const inputs = [options.data, options.graph].filter((name) => typeof name === 'string');
  const files = Object.fromEntries(inputs.map((name) => [name, projectFile(name)]));
  return { name: path, source: projectFile(path), files, options };
}

/**
 * Runs one of the five commands on a job, in a folder that has nothing but the job's files. If it
 * makes one that is called `written`, that comes back too.
 */
export function command(name: string, job: Job, ...flags: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'catvm-'));
  try {
    for (const [path, content] of Object.entries({ ...job.files, [job.name]: job.source })) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content);
    }
    const options = Object.entries(job.options ?? {}).flatMap(([option, values]) => {
      const flag = option === 'define' ? '-D' : `--${option}`;
      return [values].flat().flatMap((value) => (value === true ? [flag] : [flag, `${value}`]));
    });
    const folders = (job.folders ?? []).flatMap((path) => ['-I', path]);
    const program = resolve(process.env.CATVM_BIN ?? '../../build/bin', name);
    const done = spawnSync(program, [...flags, ...options, ...folders, job.name], {
      cwd: folder,
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    if (done.error) {
      throw done.error;
    }
    const written = join(folder, 'written');
    return { ...done, written: existsSync(written) ? readFileSync(written) : undefined };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
