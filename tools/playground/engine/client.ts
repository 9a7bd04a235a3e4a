// The `Engine` that the page calls.
import { Channel, type Site } from './channel';
import type { Method } from './messages';
import { type Control, type Engine, EngineError, type Terms } from './protocol';
import type { Services } from './services';
import { openSession } from './session';

const MOST_BYTES_KEPT = 256 * 2 ** 20;

// Compiling from a stream would need a content type that many servers do not give.
async function compile(url: URL): Promise<WebAssembly.Module> {
  const response = await fetch(url);
  if (!response.ok) {
    throw new Error(`the server answered ${response.status} for catvm.wasm`);
  }
  return WebAssembly.compile(await response.arrayBuffer());
}

/** `folder` has worker.js and catvm.wasm. */
export function createEngine(folder: URL, terms: Terms = {}): Engine {
  let module: Promise<WebAssembly.Module> | undefined;
  const site: Site = {
    workerScript: new URL('worker.js', folder),
    terms,
    module() {
      module ??= compile(new URL('catvm.wasm', folder)).catch((reason: unknown) => {
        module = undefined; // so that the next call tries again
        throw EngineError.crash(reason);
      });
      return module;
    },
  };
  const editing = new Channel(site, MOST_BYTES_KEPT);
  const working = new Channel(site, MOST_BYTES_KEPT);
  let session: AbortController | undefined;

  function call<M extends Method>(
    channel: Channel,
    method: M,
    args: Parameters<Services[M]>,
    control?: Control,
  ) {
    return channel.takeTurn(() => channel.ask(method, args, control), control?.signal);
  }

  return {
    analyse: (job, control) => call(editing, 'analyse', [job], control),
    assembly: (job, control) => call(editing, 'assembly', [job], control),
    bytecode: (job, control) => call(editing, 'bytecode', [job], control),
    bound: (job, control) => call(editing, 'bound', [job], control),
    run: (job, control) => call(working, 'run', [job], control),
    profile: (job, control) => call(working, 'profile', [job], control),
    reportPage: (job, control) => call(working, 'reportPage', [job], control),
    check: (job, control) => call(working, 'check', [job], control),
    wrap: (job, construction, control) => call(working, 'wrap', [job, construction], control),
    watch(job, control) {
      session?.abort();
      session = new AbortController();
      return openSession(site, job, session, control);
    },
  };
}
