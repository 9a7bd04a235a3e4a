// The project's programs. Each opens with a comment that says what it does and gives a command to
// run it, and its summary and inputs are read from there.
import type { TabName } from '../ui/tabs';
import { FILES, isSetting, type Settings, SWITCHES, type Work } from '../work/work';

/** The text of each file by its path, such as "gallery/reach.cat". scripts/build.mjs sets it. */
declare const PROGRAM_FILES: Record<string, string>;

export interface Example {
  folder: string;
  summary: string;
  work: Work;
}

export interface Suggestion {
  title: string;
  path: string;
  tab: TabName;
  /** In place of those of the program's own command. */
  flags?: string;
}

const FIRST: Suggestion = {
  title: 'Borrow a picture',
  path: 'playground/grid_paths.cat',
  tab: 'Watch',
  flags: '--tape picture --prove',
};

export const SUGGESTIONS: Suggestion[] = [
  FIRST,
  { title: 'Reachability', path: 'gallery/reach.cat', tab: 'Run' },
  { title: 'Find a bug', path: 'playground/broken_undo.cat', tab: 'Check' },
  {
    title: 'Mend lost bits',
    path: 'examples/lossy_count.cas',
    tab: 'Wrap',
    flags: '--cat 4096 --tape picture',
  },
];

export function firstExample(): Work {
  return exampleAt(FIRST.path).work;
}

export function newWork(): Work {
  return exampleAt('playground/new.cat').work;
}

export function allExamples(): Example[] {
  return Object.keys(PROGRAM_FILES)
    .filter((path) => /\.(cat|cas|qasm|kmx)$/.test(path))
    .map(exampleAt);
}

export function exampleAt(path: string): Example {
  const [folder = '', name = ''] = path.split('/');
  const source = PROGRAM_FILES[path] ?? '';
  const comments = [...source.matchAll(/^(?:\/\/|;|#)(.*)/gm)].map((match) => match[1] ?? '');
  const flags = SUGGESTIONS.find((one) => one.path === path)?.flags ?? commandIn(comments);
  return {
    folder,
    summary: summaryIn(comments),
    work: { name, source, ...readFlags(flags, folder) },
  };
}

/** The first sentence; or more of the first paragraph, if that is too short to say much. */
function summaryIn(comments: string[]): string {
  const end = comments.findIndex((line) => !/^ \S/.test(line));
  const paragraph = comments
    .slice(0, end < 0 ? undefined : end)
    .join('')
    .trim();
  return /^.{45,}?[.?](?=\s|$)/.exec(paragraph)?.[0] ?? paragraph;
}

/** The first catvm command, or else catcheck's. A remark may follow it after two spaces. */
function commandIn(comments: string[]): string {
  const starting = (command: string) =>
    comments.map((line) => line.trim()).find((line) => line.startsWith(`${command} `));
  return (starting('catvm') ?? starting('catcheck') ?? '').split('  ')[0] ?? '';
}

function readFlags(command: string, folder: string): Pick<Work, 'parameters' | 'settings'> {
  const words = [...command.matchAll(/'([^']*)'|\S+/g)].map((match) => match[1] ?? match[0]);
  const parameters = new Map<string, string>();
  const settings: Settings = {};
  for (const [index, word] of words.entries()) {
    const next = words[index + 1] ?? '';
    const flag = word.startsWith('--') ? word.slice(2) : '';
    if (word === '-D') {
      const [name = '', value = ''] = next.split('=');
      parameters.set(name, value);
    } else if (flag === 'prove' || flag === 'exhaustive') {
      settings.method = flag;
    } else if (flag === 'ensure') {
      settings.ensure = `${settings.ensure ?? ''}\n${next}`.trim();
    } else if (isSetting(flag) && flag in FILES) {
      settings[flag] = PROGRAM_FILES[`${folder}/${next}`];
    } else if (isSetting(flag)) {
      settings[flag] = SWITCHES.some((name) => name === flag) ? 'on' : next;
    }
  }
  return { parameters, settings };
}
