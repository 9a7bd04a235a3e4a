// What the page can ask of the library, which runs in workers. client.ts makes an `Engine`.
//
// Bit i of a string of bits is bit i % 8 of its byte i / 8. Lines and columns count from 1.
import type { Audit, BoundReport, CheckReport, Integer, WrapReport } from './reports';

export type * from './reports';

/** A program, with all that a command line would say about it. */
export interface Job {
  /** Its ending tells the language: .cat, .cas, .qasm, .kmx or .cbc. */
  name: string;
  source: string | Uint8Array;
  /** What includes and options can name, such as `{ 'roads.txt': '0 1' }`. */
  files?: Record<string, string | Uint8Array>;
  /** As -I. */
  folders?: string[];
  /**
   * By the long names of the commands' flags, as in `{ graph: 'roads.txt', define: ['S=0'],
   * 'max-steps': '2^30', prove: true }`. An operation passes over those of other commands.
   */
  options?: Record<string, string | string[] | boolean>;
  /** Laid over the start of the tape as far as it fits: a picture, say. It sets no length. */
  tape?: Bits;
}

export interface Bits {
  bytes: Uint8Array;
  length: number;
}

export interface Place {
  file: string;
  line: number;
  /** This and `length` count code points, and end with the line. */
  column: number;
  length: number;
}

export interface Diagnostic {
  /** A note is about the diagnostic before it. */
  severity: 'error' | 'warning' | 'note';
  message: string;
  place: Place | null;
}

/** What a call has to say, as a list and as a command would print it. */
export interface Remarks {
  diagnostics: Diagnostic[];
  message: string;
}

/**
 * Every call rejects with this, and the engine works again afterwards. It is `refused` for an error
 * in the job, or for lack of memory.
 */
export class EngineError extends Error {
  constructor(
    readonly kind: 'refused' | 'stopped' | 'crashed',
    message: string,
    readonly diagnostics: Diagnostic[] = [],
  ) {
    super(message);
  }

  /** In the form of the library's own. */
  static refusal(message: string): EngineError {
    const diagnostic = { severity: 'error', message, place: null } as const;
    return new EngineError('refused', `catvm: error: ${message}\n`, [diagnostic]);
  }

  static stop(): EngineError {
    return new EngineError('stopped', 'Stopped.');
  }

  static crash(reason: unknown): EngineError {
    const text = reason instanceof Error ? reason.message : String(reason);
    return new EngineError('crashed', `The engine failed, and will start afresh: ${text}`);
  }
}

export interface Progress {
  stage: 'running' | 'replaying' | 'checking' | 'claims';
  /** From 0 to 1, if that is known. */
  done: number | null;
  steps: number;
}

export interface Control {
  /** It is called about ten times a second. */
  onProgress?: (progress: Progress) => void;
  /** Aborting stops the call at once, which rejects as `stopped`. */
  signal?: AbortSignal;
}

/**
 * The page's own words for what messages call by the commands' flags, as in `{ '--max-steps': 'the
 * step limit' }`. catvm_add_term in api/catvm.h has the rules.
 */
export type Terms = Record<string, string>;

export interface Parameter {
  name: string;
  /** The text of its default, if it has one. */
  default: string | null;
}

/** Errors in the text do not reject: they are here, and `ok` is false. */
export interface Analysis extends Remarks {
  ok: boolean;
  parameters: Parameter[];
}

export interface Outcome<Report> extends Remarks {
  /** What the command prints with --json, and what it prints without. */
  report: Report;
  json: string;
  text: string;
}

export interface Run extends Outcome<Audit> {
  exitCode: number;
  /** As it was left, up to `MOST_BITS_SHOWN`. */
  tape: Bits;
}

/** The course of a run, for plots. */
export interface Profile {
  steps_per_moment: number;
  /** The extremes in each of up to 300 equal ranges of steps. */
  moments: { least_clean: number; most_clean: number; least_wrong: number; most_wrong: number }[];
  bits_per_region: number;
  /** Up to 4,096 equal parts of the tape: flips during the run, and wrong bits at its end. */
  regions: { changes: number; wrong: number }[];
  lines: { file: string; line: number; steps: number }[];
}

export interface Bound extends Outcome<BoundReport> {
  latex: string;
}

export interface Check extends Outcome<CheckReport> {
  /** The run that breaks the promise. To show why, `watch` it and call `toCause`. */
  counterexample: Job | null;
  /** If the fault is that two runs differ, the second of them. */
  otherRun: Job | null;
}

export type Construction = 'bch' | 'chessboard' | 'tour';

export interface Wrap extends Outcome<WrapReport> {
  /** The new program as a .cbc, with the inputs of the old one, ready to run and watch. */
  wrapped: Job & { source: Uint8Array };
}

/** A named part of the tape. Value k has `width` bits, from bit `first + k * stride`. */
export interface View {
  name: string;
  first: number;
  width: number;
  stride: number;
  count: number;
  /** [] for one value, [n] for an array, [rows, columns] for a matrix. */
  dimensions: number[];
  /** It may be left changed, so its bits are never wrong. */
  inout: boolean;
}

export interface Variable {
  name: string;
  /** The clean bits that it holds. One that only stands for something else holds none. */
  bits: number;
  /** Null unless it is an array. `values` has its first 256. */
  length: number | null;
  values: Integer[];
  /** What a `ref` stands for, such as "R[2]". */
  refers_to?: string;
}

/** An open call of a procedure of the source, whether or not it was inlined. */
export interface Frame {
  procedure: string;
  /** Of the next statement, or of the call that the frame waits for. */
  place: Place | null;
  /** That statement is being undone. */
  backwards: boolean;
  variables: Variable[];
}

/** A paused run. */
export interface Moment {
  steps: number;
  /** `paused` short of the end, and there the audit's status. */
  status: Audit['status'];
  /** The run so far, with its output, result, peak, errors and fault. */
  audit: Audit;
  liveClean: number;
  /** Innermost first. Of a deep recursion, there are the innermost ones and main's. */
  frames: Frame[];
  /** The tape's first `Session.shownBits`, and a 1 for each of those that is wrong now. */
  tape: Uint8Array;
  wrong: Uint8Array;
  /** False if the move looked for a line, a write or a cause, and there was none. */
  found: boolean;
}

export type Direction = 'forwards' | 'backwards';

export interface Source {
  file: string;
  text: string;
}

export interface RunFacts extends Remarks {
  readonly tapeLength: number;
  /** All of the tape, up to `MOST_BITS_SHOWN`. */
  readonly shownBits: number;
  readonly startingTape: Uint8Array;
  readonly views: View[];
  /** The whole run, whose `steps` is the greatest that `seek` can reach. */
  readonly end: Audit;
  /** Every file that a place can name. */
  readonly sources: Source[];
}

/** A run that can be moved both ways. Calls take turns. After a stop it is where it was before. */
export interface Session extends RunFacts {
  /** The job's own file; or for a .cbc, the first that it was made from. */
  readonly file: string;
  /** Where the last move ended: at first, step 0. */
  readonly moment: Moment;

  step(direction: Direction, by?: 'statement' | 'instruction', control?: Control): Promise<Moment>;
  seek(steps: number, control?: Control): Promise<Moment>;
  /** To the nearest statement on one of these lines of `file`; or to that end of the run. */
  toLine(direction: Direction, lines: number[], control?: Control): Promise<Moment>;
  /** Back to just before the last step that changed one of these tape bits; or it stays. */
  toLastWrite(first: number, bits: number, control?: Control): Promise<Moment>;
  /** To the undo that failed, the fault, the broken claim, or the last change of a wrong bit. */
  toCause(control?: Control): Promise<Moment>;
  close(): void;
}

export const MOST_BITS_SHOWN = 2 ** 24;

/** A run that prints more values is refused, since its report might bring the page down. */
export const MOST_VALUES_PRINTED = 2 ** 20;

/**
 * Three workers serve it: one for `analyse`, `assembly`, `bytecode` and `bound`, one for sessions,
 * and one for the rest. So typing is not held up by a check. Calls to one worker take turns.
 *
 * As with the commands, only `max-steps` or a stop ends an endless loop.
 */
export interface Engine {
  analyse(job: Job, control?: Control): Promise<Analysis>;
  /** As catc -S, with the source lines as comments. */
  assembly(job: Job, control?: Control): Promise<string>;
  /** The bytes of a .cbc. */
  bytecode(job: Job, control?: Control): Promise<Uint8Array>;
  /** Sizes that the job leaves open stay names in the formula. */
  bound(job: Job, control?: Control): Promise<Bound>;

  /** A run that faults or loses bits still resolves, with its audit. */
  run(job: Job, control?: Control): Promise<Run>;
  /** These two run it again, at about a twentieth of the speed. The page is that of --report. */
  profile(job: Job, control?: Control): Promise<Profile>;
  reportPage(job: Job, control?: Control): Promise<string>;
  /** Its options choose the method: `prove`, `exhaustive` or `samples`. */
  check(job: Job, control?: Control): Promise<Check>;
  wrap(job: Job, construction: Construction, control?: Control): Promise<Wrap>;

  /** Runs to the end, and pauses at the start. It closes the session before it. */
  watch(job: Job, control?: Control): Promise<Session>;
}
