// A `Catvm` with a job's program and settings in it. What fails throws a `refused` EngineError.
import { BITS_OVER_TAPE, FIGURE, FORMAT, type Library, type Pointer, STATUS } from './library';
import {
  type Diagnostic,
  EngineError,
  type Job,
  MOST_BITS_SHOWN,
  MOST_VALUES_PRINTED,
  type Outcome,
  type Remarks,
  type Terms,
} from './protocol';

const SEVERITIES = ['error', 'warning', 'note'] as const;

/** As JSON.parse, but an integer that no number can hold exactly becomes its digits. */
export function parseExactly<T>(json: string): T {
  const stringsAndLongNumbers = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]{15,}/g;
  const quote = (token: string) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  return JSON.parse(json.replace(stringsAndLongNumbers, quote));
}

export class Handle {
  /** Each call forgets the last one's, so the warnings of opening are kept here. */
  opening: Remarks = { diagnostics: [], message: '' };

  constructor(
    readonly library: Library,
    readonly vm: Pointer = library.c.catvm_new(),
  ) {}

  free(): void {
    this.library.c.catvm_free(this.vm);
  }

  open(job: Job, terms: Terms): void {
    const { library, vm } = this;
    for (const [phrase, replacement] of Object.entries(terms)) {
      library.lend(phrase, (from) =>
        library.lend(replacement, (to) => this.must(library.c.catvm_add_term(vm, from, to))),
      );
    }
    const give = (call: typeof library.c.catvm_add_file, name: string, content: Job['source']) =>
      library.lend(name, (path) =>
        library.lend(content, (bytes, size) => this.must(call(vm, path, bytes, size))),
      );
    for (const [name, content] of Object.entries(job.files ?? {})) {
      give(library.c.catvm_add_file, name, content);
    }
    for (const folder of job.folders ?? []) {
      library.lend(folder, (path) => this.must(library.c.catvm_add_folder(vm, path)));
    }
    give(library.c.catvm_open_text, job.name, job.source);
    this.opening = this.remarks();
  }

  configure({ options, tape }: Job): void {
    const { library, vm } = this;
    for (const [name, values] of Object.entries(options ?? {})) {
      for (const value of values === false ? [] : [values].flat()) {
        library.lend(name, (key) =>
          library.lend(String(value), (text) =>
            this.must(library.c.catvm_set_option(vm, key, text)),
          ),
        );
      }
    }
    if (tape) {
      const length = BigInt(Math.min(tape.length, 8 * tape.bytes.length));
      library.lend(tape.bytes, (bytes) =>
        this.must(library.c.catvm_set_bits(vm, BITS_OVER_TAPE, bytes, length)),
      );
    }
  }

  /** For what the C interface gives as false or NULL on failure. */
  must(result: number): number {
    if (result === 0) {
      const { message, diagnostics } = this.remarks();
      throw new EngineError('refused', message, diagnostics);
    }
    return result;
  }

  /** For a status or a verdict. */
  exitCode(code: number): number {
    this.must(Number(code !== STATUS.error));
    return code;
  }

  remarks(): Remarks {
    const { library, vm, opening } = this;
    const diagnostics: Diagnostic[] = [];
    for (;;) {
      const start = library.c.catvm_diagnostic(vm, diagnostics.length);
      if (start === 0) {
        break;
      }
      diagnostics.push(readDiagnostic(library, start));
    }
    return {
      diagnostics: [...opening.diagnostics, ...diagnostics],
      message: opening.message + library.text(library.c.catvm_message(vm)),
    };
  }

  /** Gives the exit code. */
  run(): number {
    const { library, vm } = this;
    const exitCode = this.exitCode(library.c.catvm_run(vm));
    const printed = library.lend(4, (count) => {
      library.c.catvm_output(vm, count);
      return library.word(count);
    });
    if (printed > MOST_VALUES_PRINTED) {
      const [count, most] = [printed, MOST_VALUES_PRINTED].map((n) => n.toLocaleString('en'));
      throw EngineError.refusal(
        `the run printed ${count} values, and only ${most} can be shown here`,
      );
    }
    return exitCode;
  }

  report(format: number): string {
    return this.library.text(this.must(this.library.c.catvm_report(this.vm, format)));
  }

  outcome<Report>(): Outcome<Report> {
    const json = this.report(FORMAT.json);
    return { ...this.remarks(), json, report: parseExactly(json), text: this.report(FORMAT.text) };
  }

  describe<T>(topic: number): T {
    const json = this.must(this.library.c.catvm_describe(this.vm, topic));
    return parseExactly(this.library.text(json));
  }

  figure(figure: number): number {
    return Number(this.library.c.catvm_figure(this.vm, figure));
  }

  save(form: number): Uint8Array {
    const { library } = this;
    return library.lend(4, (size) => {
      const start = this.must(library.c.catvm_save(this.vm, form, size));
      return library.bytes(start, library.word(size)).slice();
    });
  }

  shownBits(): number {
    return Math.min(this.figure(FIGURE.tapeLength), MOST_BITS_SHOWN);
  }

  /** It is all zeros if there was no memory for the tape, and so no run. */
  tape(which: number): Uint8Array {
    const { library } = this;
    const bits = this.shownBits();
    return library.lend(Math.ceil(bits / 8), (start, size) => {
      library.c.catvm_read_tape(this.vm, which, start, BigInt(bits));
      return library.bytes(start, size).slice();
    });
  }
}

function readDiagnostic(library: Library, start: Pointer): Diagnostic {
  const member = (index: number) => library.word(start + 4 * index);
  return {
    severity: SEVERITIES[member(0) as 0 | 1 | 2],
    message: library.text(member(1)),
    place: member(2)
      ? { file: library.text(member(2)), line: member(3), column: member(4), length: member(5) }
      : null,
  };
}
