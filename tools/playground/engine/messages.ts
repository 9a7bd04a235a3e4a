// What passes between the page and a worker, which has one request at a time.
import type { Diagnostic, EngineError, Progress, Terms } from './protocol';
import type { Services } from './services';

export type Method = keyof Services;

export interface Request<M extends Method = Method> {
  /** The page compiles it once, for all its workers. */
  module: WebAssembly.Module;
  terms: Terms;
  method: M;
  args: Parameters<Services[M]>;
}

/** Any number of `progress`, and then one of the others. */
export type Reply =
  | { type: 'progress'; progress: Progress }
  | { type: 'result'; result: unknown; memoryBytes: number }
  | {
      type: 'error';
      kind: EngineError['kind'];
      message: string;
      diagnostics: Diagnostic[];
      memoryBytes: number;
    };
