// The reports that the commands print with --json. docs/commands.md, docs/checking.md and
// docs/reports.md say what the members mean.

/** A number if it is exact as one, and otherwise its decimal digits. */
export type Integer = number | string;

export interface SourceLine {
  file?: string | null;
  line?: number | null;
}

export interface Remark extends SourceLine {
  message: string;
}

export interface Audit {
  status:
    | 'ok'
    | 'not-restored'
    | 'clean-overflow'
    | 'cat-bounds'
    | 'fault'
    | 'step-limit'
    | 'claim-failed'
    | 'paused';
  result: Integer | null;
  output: Integer[];
  inout?: Record<string, unknown>;
  steps: number;
  control_bits: number;
  params: Record<string, Integer>;
  input_bits: number;
  coins_used: number;
  witness_used: number;
  clean: {
    limit: number;
    peak: number;
    registers: (SourceLine & { name: string; bits: number })[];
  };
  cat: {
    length: number;
    errors: number;
    allowed: number;
    inout_bits: number;
    wrong?: (SourceLine & { bit: number; field: string })[];
  };
  cause?: Remark;
  fault?: Remark;
  claim?: Remark;
  claims_unchecked?: string;
  /** Of a circuit: its registers at the start and now, as strings of 0 and 1; and turns of phase. */
  wires?: Record<string, string>;
  final_wires?: Record<string, string>;
  phase?: string;
}

export interface BoundReport {
  bound: Integer | null;
  control_bits: number;
  formula: string | null;
  tape_formula: string | null;
  assumes: (SourceLine & { procedure: string; depth: string })[];
  /** Why there is no formula. */
  reason?: string;
}

export interface CheckReport {
  verdict: 'holds' | 'violated' | 'unknown';
  coverage: 'exhaustive' | 'sampled' | 'proved';
  /** Why the verdict is `unknown`. */
  undecided?: string;
  peak_clean: number;
  control_bits: number;
  max_errors: number;
  mean_errors: number | null;
  histogram: { errors: number; share: number }[];
  result: Integer | null;
  counterexample: {
    reason: string;
    explanation: string;
    /** These five are strings of 0 and 1. */
    tape: string | null;
    other_tape?: string | null;
    input?: string;
    coins?: string;
    witness?: string;
    /** A circuit's registers at the start. */
    wires?: Record<string, string>;
    claim?: Remark;
    cause?: Remark;
    replay: string | null;
  } | null;
  claims_coverage?: 'exhaustive' | 'sampled' | 'proved';
  tapes_run: Integer;
  steps: Integer;
  scope: { tape_bits: number; allowed_errors: number; proof_obstacle?: string };
}

export interface Costs {
  /** Clean bits; null if the program can recurse. */
  bound: Integer | null;
  control_bits: number;
  tape_bits: number;
  errors: number;
}

export interface WrapReport {
  construction: string;
  /** Both are null if the sizes are open. */
  before: Costs | null;
  after: Costs | null;
  paper_clean_bits: number | null;
  result_bits: number | null;
  least_sketch_bits?: number | null;
  blocks?: number;
  block_bits?: number;
  counter_bits?: number;
  estimated_steps?: number | null;
}
