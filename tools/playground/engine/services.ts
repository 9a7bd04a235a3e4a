// All that a worker does. Each method is a few calls of the C interface, on a handle of its own.
import { Handle } from './handle';
import { FIGURE, FORM, FORMAT, type Library, TAPE, TOPIC } from './library';
import { PausedRun } from './paused';
import {
  type Analysis,
  type Audit,
  type Bits,
  type Bound,
  type Check,
  type Construction,
  type Direction,
  EngineError,
  type Job,
  type Moment,
  type Parameter,
  type Profile,
  type Run,
  type RunFacts,
  type Source,
  type Terms,
  type View,
  type Wrap,
} from './protocol';

/** The new program has other bounds. Only `bch` leaves the length of its tape open. */
const BOUNDS_OF_THE_OLD_PROGRAM: Record<Construction, string[]> = {
  bch: ['clean', 'errors'],
  chessboard: ['clean', 'errors', 'cat'],
  tour: ['clean', 'errors', 'cat'],
};

interface Counterexample {
  options: Record<string, string | string[] | null> | null;
  tape: string | null;
}

function bitsOf(text: string): Bits {
  const bytes = new Uint8Array(Math.ceil(text.length / 8));
  for (let bit = text.indexOf('1'); bit >= 0; bit = text.indexOf('1', bit + 1)) {
    bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) | (1 << (bit & 7));
  }
  return { bytes, length: text.length };
}

/** A change to null takes the option back. */
function changed(job: Job, changes: NonNullable<Counterexample['options']>): Job {
  const options = Object.entries({ ...job.options, ...changes }).flatMap(([name, value]) =>
    value === null ? [] : [[name, value] as const],
  );
  return { ...job, options: Object.fromEntries(options) };
}

export class Services {
  private paused: PausedRun | undefined;

  constructor(
    private readonly library: Library,
    private readonly terms: Terms,
  ) {}

  private withJob<T>(job: Job, work: (handle: Handle) => T): T {
    const handle = new Handle(this.library);
    try {
      handle.open(job, this.terms);
      handle.configure(job);
      return work(handle);
    } finally {
      handle.free();
    }
  }

  private afterRun<T>(job: Job, read: (handle: Handle, exitCode: number) => T): T {
    return this.withJob(job, (handle) => read(handle, handle.run()));
  }

  /** The text alone is in question here, so options are left out. */
  analyse(job: Job): Analysis {
    try {
      return this.withJob({ ...job, options: {} }, (handle) => ({
        ok: true,
        ...handle.opening,
        ...handle.describe<{ parameters: Parameter[] }>(TOPIC.parameters),
      }));
    } catch (error) {
      if (!(error instanceof EngineError)) {
        throw error;
      }
      return { ok: false, parameters: [], message: error.message, diagnostics: error.diagnostics };
    }
  }

  assembly(job: Job): string {
    return new TextDecoder().decode(
      this.withJob(job, (handle) => handle.save(FORM.assemblyWithSource)),
    );
  }

  bytecode(job: Job): Uint8Array {
    return this.withJob(job, (handle) => handle.save(FORM.bytecode));
  }

  bound(job: Job): Bound {
    return this.withJob(job, (handle) => {
      handle.must(this.library.c.catvm_bound(handle.vm));
      return { ...handle.outcome(), latex: handle.report(FORMAT.latex) };
    });
  }

  run(job: Job): Run {
    return this.afterRun(job, (handle, exitCode) => ({
      ...handle.outcome(),
      exitCode,
      tape: { bytes: handle.tape(TAPE.now), length: handle.shownBits() },
    }));
  }

  profile(job: Job): Profile {
    return this.afterRun(job, (handle) => handle.describe(TOPIC.course));
  }

  reportPage(job: Job): string {
    return this.afterRun(job, (handle) => handle.report(FORMAT.html));
  }

  check(job: Job): Check {
    return this.withJob(job, (handle) => {
      handle.exitCode(this.library.c.catvm_check(handle.vm));
      const { options, tape } = handle.describe<Counterexample>(TOPIC.counterexample);
      const counterexample =
        options === null || tape === null ? null : { ...changed(job, options), tape: bitsOf(tape) };
      const outcome = handle.outcome<Check['report']>();
      const otherTape = outcome.report.counterexample?.other_tape;
      const otherRun =
        counterexample && otherTape ? { ...counterexample, tape: bitsOf(otherTape) } : null;
      return { ...outcome, counterexample, otherRun };
    });
  }

  wrap(job: Job, construction: Construction): Wrap {
    const { library } = this;
    return this.withJob(job, (handle) => {
      const vm = library.lend(construction, (name) => library.c.catvm_wrap(handle.vm, name));
      const wrapped = new Handle(library, handle.must(vm));
      try {
        const bounds = BOUNDS_OF_THE_OLD_PROGRAM[construction].map((name) => [name, null]);
        return {
          ...handle.outcome(),
          wrapped: {
            ...changed(job, Object.fromEntries(bounds)),
            name: `${job.name.replace(/\.[^./]*$/, '')}-${construction}.cbc`,
            source: wrapped.save(FORM.bytecode),
          },
        };
      } finally {
        wrapped.free();
      }
    });
  }

  // A worker serves one session, and ends with it.

  survey(job: Job): RunFacts {
    return this.afterRun(job, (handle) => {
      const { report, diagnostics, message } = handle.outcome<Audit>();
      return {
        diagnostics,
        message,
        end: report,
        tapeLength: handle.figure(FIGURE.tapeLength),
        shownBits: handle.shownBits(),
        startingTape: handle.tape(TAPE.atStart),
        ...handle.describe<{ views: View[] }>(TOPIC.views),
        ...handle.describe<{ sources: Source[] }>(TOPIC.sources),
      };
    });
  }

  pause(job: Job, end: Audit, steps: number): Moment {
    const handle = new Handle(this.library);
    handle.open(job, this.terms);
    handle.configure(job);
    this.paused = new PausedRun(handle, end);
    return this.paused.seek(steps);
  }

  private get session(): PausedRun {
    if (!this.paused) {
      throw new Error('no run is paused');
    }
    return this.paused;
  }

  step(direction: Direction, by: 'statement' | 'instruction'): Moment {
    return this.session.step(direction, by);
  }

  seek(steps: number): Moment {
    return this.session.seek(steps);
  }

  toLine(direction: Direction, file: string, lines: number[]): Moment {
    return this.session.toLine(direction, file, lines);
  }

  toLastWrite(first: number, bits: number): Moment {
    return this.session.toLastWrite(first, bits);
  }

  toCause(): Moment {
    return this.session.toCause();
  }
}
