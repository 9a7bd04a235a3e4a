// The library as an instance of WebAssembly: the calls of api/catvm.h, and what host.c asks for.
import { EngineError, type Progress } from './protocol';

export type Pointer = number;

/** A bool comes and goes as a number, and a uint64_t as a bigint. */
interface Exports {
  memory: WebAssembly.Memory;
  _initialize(): void;
  malloc(size: number): Pointer;
  free(pointer: Pointer): void;

  catvm_new(): Pointer;
  catvm_free(vm: Pointer): void;
  catvm_add_file(vm: Pointer, path: Pointer, bytes: Pointer, size: number): number;
  catvm_add_folder(vm: Pointer, path: Pointer): number;
  catvm_open_text(vm: Pointer, name: Pointer, bytes: Pointer, size: number): number;
  catvm_save(vm: Pointer, form: number, size: Pointer): Pointer;
  catvm_set_option(vm: Pointer, name: Pointer, value: Pointer): number;
  catvm_set_bits(vm: Pointer, which: number, bytes: Pointer, count: bigint): number;

  catvm_run(vm: Pointer): number;
  catvm_bound(vm: Pointer): number;
  catvm_check(vm: Pointer): number;
  catvm_wrap(vm: Pointer, construction: Pointer): Pointer;

  catvm_start(vm: Pointer): number;
  catvm_step(vm: Pointer, move: number): number;
  catvm_seek(vm: Pointer, steps: bigint): number;
  catvm_seek_line(
    vm: Pointer,
    backwards: number,
    file: Pointer,
    lines: Pointer,
    count: number,
    found: Pointer,
  ): number;
  catvm_seek_change(vm: Pointer, first: bigint, count: bigint, found: Pointer): number;
  catvm_seek_cause(vm: Pointer, found: Pointer): number;

  catvm_report(vm: Pointer, format: number): Pointer;
  catvm_describe(vm: Pointer, topic: number): Pointer;
  catvm_figure(vm: Pointer, figure: number): bigint;
  catvm_output(vm: Pointer, count: Pointer): Pointer;
  catvm_read_tape(vm: Pointer, which: number, bytes: Pointer, count: bigint): number;
  catvm_add_term(vm: Pointer, phrase: Pointer, replacement: Pointer): number;
  catvm_message(vm: Pointer): Pointer;
  catvm_diagnostic(vm: Pointer, index: number): Pointer;
}

// The enumerations of catvm.h, as far as they are used.
export const FORM = { bytecode: 0, assemblyWithSource: 2 };
export const BITS_OVER_TAPE = 4;
export const STATUS = { error: 2, stepLimit: 6 };
export const MOVE = {
  instruction: { forwards: 0, backwards: 1 },
  statement: { forwards: 2, backwards: 3 },
};
export const FORMAT = { text: 0, json: 1, html: 2, latex: 3 };
export const FIGURE = { steps: 1, tapeLength: 5, liveClean: 10 };
export const TAPE = { now: 0, atStart: 1, wrong: 2 };
export const TOPIC = {
  parameters: 0,
  sources: 1,
  views: 2,
  calls: 3,
  course: 4,
  counterexample: 5,
};
const STAGES = ['running', 'replaying', 'checking', 'claims'] as const;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function bytesOf(content: string | Uint8Array): Uint8Array {
  return typeof content === 'string' ? encoder.encode(content) : content;
}

/** Python writes the three words, and the commands take them where no program reads them. */
function decodeJsonToken(token: string): string | null {
  if (['NaN', 'Infinity', '-Infinity'].includes(token)) {
    return token;
  }
  try {
    const value: unknown = JSON.parse(token);
    return typeof value === 'string' ? value : token;
  } catch {
    return null;
  }
}

/** What Emscripten's C library wants. It makes system calls only on its way to an abort. */
function emscriptenImports(module: WebAssembly.Module): WebAssembly.Imports {
  let secondResult = 0; // of a function that setjmp calls
  const abort = () => {
    throw new Error('the library aborted');
  };
  return {
    env: {
      emscripten_notify_memory_growth: () => {},
      getTempRet0: () => secondResult,
      setTempRet0: (value: number) => {
        secondResult = value;
      },
    },
    wasi_snapshot_preview1: Object.fromEntries(
      WebAssembly.Module.imports(module).map(({ name }) => [name, abort]),
    ),
  };
}

export class Library {
  readonly c: Exports;

  constructor(module: WebAssembly.Module, showProgress: (progress: Progress) => void) {
    const instance = new WebAssembly.Instance(module, {
      worker: {
        decodeJsonToken: (token: Pointer, length: number) => {
          const content = decodeJsonToken(decoder.decode(this.bytes(token, length)));
          return content === null
            ? -1
            : encoder.encodeInto(content, this.bytes(token, length)).written;
        },
        showProgress: (stage: 0 | 1 | 2 | 3, done: number, steps: number) =>
          showProgress({ stage: STAGES[stage], done: done < 0 ? null : done, steps }),
        seconds: () => performance.now() / 1000,
      },
      ...emscriptenImports(module),
    });
    this.c = instance.exports as unknown as Exports;
    this.c._initialize();
  }

  /** It is good only until the memory grows, so until the next call. */
  bytes(start: Pointer, length?: number): Uint8Array {
    return new Uint8Array(this.c.memory.buffer, start, length);
  }

  word(at: Pointer): number {
    return new DataView(this.c.memory.buffer).getUint32(at, true);
  }

  text(start: Pointer): string {
    return decoder.decode(this.bytes(start, this.bytes(start).indexOf(0)));
  }

  /** Lends `use` a copy of the content with a zero after it, or so many zeros. */
  lend<T>(content: string | Uint8Array | number, use: (start: Pointer, size: number) => T): T {
    const size = typeof content === 'number' ? content : undefined;
    const bytes = typeof content === 'number' ? new Uint8Array() : bytesOf(content);
    const length = size ?? bytes.length;
    const start = length < 2 ** 31 ? this.c.malloc(length + 1) : 0;
    if (start === 0) {
      throw EngineError.refusal('the browser has too little memory for this');
    }
    this.bytes(start, length + 1)
      .fill(0, bytes.length)
      .set(bytes);
    try {
      return use(start, length);
    } finally {
      this.c.free(start);
    }
  }
}
