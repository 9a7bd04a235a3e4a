// The script of a worker: it answers each request by a method of `Services`.
import { Library } from './library';
import type { Reply, Request } from './messages';
import { EngineError, type Progress } from './protocol';
import { Services } from './services';

const MILLISECONDS_PER_PROGRESS = 100;

let library: Library | undefined;
let services: Services | undefined;
let lastNews = 0;

function send(reply: Reply): void {
  postMessage(reply);
}

function showProgress(progress: Progress): void {
  if (performance.now() - lastNews >= MILLISECONDS_PER_PROGRESS) {
    lastNews = performance.now();
    send({ type: 'progress', progress });
  }
}

function memoryBytes(): number {
  return library?.c.memory.buffer.byteLength ?? 0;
}

addEventListener('message', ({ data }: MessageEvent<Request>) => {
  lastNews = performance.now();
  try {
    library ??= new Library(data.module, showProgress);
    services ??= new Services(library, data.terms);
    const result: unknown = Reflect.apply(services[data.method], services, data.args);
    send({ type: 'result', result, memoryBytes: memoryBytes() });
  } catch (thrown) {
    const error = thrown instanceof EngineError ? thrown : EngineError.crash(thrown);
    const { kind, message, diagnostics } = error;
    send({ type: 'error', kind, message, diagnostics, memoryBytes: memoryBytes() });
  }
});
