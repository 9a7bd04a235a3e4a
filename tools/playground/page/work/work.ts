// The work: a program's text with all that is said about it. It is what is saved and linked.

/** Flags of the commands, by the kind of value that the page holds for them. */
export const VALUES = [
  ...['clean', 'cat', 'errors', 'max-steps', 'seed', 'input', 'coins', 'witness', 'graph-format'],
  ...['dirty', 'zeroed', 'outcomes'],
  ...['max-mean-errors', 'max-expected-errors', 'max-loss-probability'],
  ...['code', 'blocks', 'block-bits', 'samples', 'proof-work'],
] as const;
export const SWITCHES = [
  ...['renumber', 'undirected', 'no-claims', 'any-phase', 'all-inputs', 'fill', 'reverse'],
] as const;
/** The page holds the file's text, and gives it this name. */
export const FILES = { data: 'data.json', graph: 'graph.txt', 'tape-data': 'tape.json' } as const;
/** job.ts has a rule for each of these. */
const OTHERS = ['tape', 'ensure', 'set', 'method', 'construction'] as const;

export type Setting =
  | (typeof VALUES)[number]
  | (typeof SWITCHES)[number]
  | keyof typeof FILES
  | (typeof OTHERS)[number];

const SETTINGS = new Set<string>([...VALUES, ...SWITCHES, ...Object.keys(FILES), ...OTHERS]);

export function isSetting(name: string): name is Setting {
  return SETTINGS.has(name);
}

/** A setting that is left at its default is absent. A switch that is on has any text. */
export type Settings = Partial<Record<Setting, string>>;

/** It never changes: an edit makes a new one. */
export interface Work {
  /** Its ending tells the language. */
  readonly name: string;
  readonly source: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly settings: Readonly<Settings>;
}

export const LANGUAGES = ['cat', 'cas', 'qasm', 'kmx'] as const;
export type Language = (typeof LANGUAGES)[number];

/** As for the commands, text with any other ending is assembly. */
export function languageOf(name: string): Language {
  return LANGUAGES.find((ending) => name.endsWith(`.${ending}`)) ?? 'cas';
}

export function isCircuit(work: Work): boolean {
  return ['qasm', 'kmx'].includes(languageOf(work.name));
}

export function stemOf(name: string): string {
  return name.replace(/\.[^.]*$/, '');
}

export function bareWork(name: string, source: string): Work {
  return { name, source, parameters: new Map(), settings: {} };
}
