// The page's hold on one worker. Without shared memory a busy worker can hear nothing, so a stop
// ends it, and the next call starts another.
import type { Method, Reply, Request } from './messages';
import { type Control, EngineError, type Terms } from './protocol';
import type { Services } from './services';

export interface Site {
  workerScript: URL;
  terms: Terms;
  module(): Promise<WebAssembly.Module>;
}

export class Channel {
  private worker: Worker | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();

  /** A worker never gives memory back, so it is ended once it holds more than `mostBytes`. */
  constructor(
    private readonly site: Site,
    private readonly mostBytes: number,
  ) {}

  /** If not, it remembers nothing of earlier calls. */
  get isRunning(): boolean {
    return this.worker !== undefined;
  }

  end(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }

  /** Does the work once all earlier work is over. A stop need not wait for that. */
  takeTurn<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      const stop = () => reject(EngineError.stop());
      signal?.addEventListener('abort', stop);
      this.lastTurn = this.lastTurn
        .then(work)
        .then(resolve, reject)
        .finally(() => signal?.removeEventListener('abort', stop));
    });
  }

  /** Only within a turn. */
  async ask<M extends Method>(
    method: M,
    args: Parameters<Services[M]>,
    { signal, onProgress }: Control = {},
  ): Promise<ReturnType<Services[M]>> {
    const { site } = this;
    const request: Request<M> = { module: await site.module(), terms: site.terms, method, args };
    if (signal?.aborted) {
      throw EngineError.stop();
    }
    this.worker ??= new Worker(site.workerScript);
    const { worker } = this;
    const listening = new AbortController();
    const whileAsking = { signal: listening.signal };
    const answer = new Promise<unknown>((resolve, reject) => {
      const giveUp = (error: EngineError) => {
        this.end();
        reject(error);
      };
      const hear = ({ data: reply }: MessageEvent<Reply>) => {
        if (reply.type === 'progress') {
          onProgress?.(reply.progress);
          return;
        }
        if (
          reply.memoryBytes > this.mostBytes ||
          (reply.type === 'error' && reply.kind === 'crashed')
        ) {
          this.end();
        }
        if (reply.type === 'result') {
          resolve(reply.result);
        } else {
          reject(new EngineError(reply.kind, reply.message, reply.diagnostics));
        }
      };
      const fail = (event: Event) => {
        event.preventDefault();
        const reason =
          event instanceof ErrorEvent ? event.message : 'its worker could not be loaded';
        giveUp(EngineError.crash(reason));
      };
      worker.addEventListener('message', hear, whileAsking);
      worker.addEventListener('error', fail, whileAsking);
      worker.addEventListener('messageerror', fail, whileAsking);
      signal?.addEventListener('abort', () => giveUp(EngineError.stop()), whileAsking);
      worker.postMessage(request);
    });
    return answer.finally(() => listening.abort()) as Promise<ReturnType<Services[M]>>;
  }
}
