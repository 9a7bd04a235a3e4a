// The work as a job for the library: what a command line would say about it.
import type { Construction, Job } from '../../engine/protocol';
import { FILES, isCircuit, type Setting, SWITCHES, VALUES, type Work } from './work';

/** So that an endless loop ends by itself. It is catcheck's default too. */
export const DEFAULT_STEPS = '1_000_000_000';
export const DEFAULT_SAMPLES = '1000';
export const DEFAULT_BLOCKS = '4';

const FOR_CIRCUITS: Setting[] = ['dirty', 'zeroed', 'ensure', 'any-phase', 'set', 'outcomes'];
const FOR_GRAPHS: Setting[] = ['graph-format', 'renumber', 'undirected'];
const FOR_BCH: Setting[] = ['code'];
const FOR_CHESSBOARD: Setting[] = ['blocks', 'block-bits', 'fill', 'reverse'];

export function constructionOf({ settings }: Work): Construction {
  const chosen = settings.construction;
  return chosen === 'chessboard' || chosen === 'tour' ? chosen : 'bch';
}

/** The page hides the field of such a setting, so its value must not count. */
function idleSettings(work: Work): Setting[] {
  return [
    ...(isCircuit(work) ? [] : FOR_CIRCUITS),
    ...(work.settings.graph?.trim() ? [] : FOR_GRAPHS),
    ...(constructionOf(work) === 'bch' ? [] : FOR_BCH),
    ...(constructionOf(work) === 'chessboard' ? [] : FOR_CHESSBOARD),
    ...(work.settings.method === 'samples' ? [] : (['samples'] as const)),
  ];
}

export function jobOf(work: Work): Job {
  const idle = idleSettings(work);
  const given = (setting: Setting): string =>
    idle.includes(setting) ? '' : (work.settings[setting]?.trim() ?? '');
  const options: Job['options'] = {};
  const files: Job['files'] = {};

  for (const setting of VALUES.filter(given)) {
    options[setting] = given(setting);
  }
  for (const setting of SWITCHES.filter(given)) {
    options[setting] = true;
  }
  for (const setting of (Object.keys(FILES) as (keyof typeof FILES)[]).filter(given)) {
    options[setting] = FILES[setting];
    files[FILES[setting]] = work.settings[setting] ?? '';
  }
  if (given('ensure')) {
    options.ensure = given('ensure').split(/\s*\n\s*/);
  }
  if (given('set')) {
    options.set = given('set').split(/\s+/);
  }
  if (given('tape') === 'zeros' || given('tape') === 'ones') {
    options.tape = given('tape');
  }
  options.define = [...work.parameters].map(([name, value]) => `${name}=${value.trim()}`);
  return { name: work.name, source: work.source, files, options };
}

/** `job` with more options, which give way to its own. */
export function withDefaults(job: Job, defaults: Job['options']): Job {
  return { ...job, options: { ...defaults, ...job.options } };
}

export function checkJobOf(work: Work): Job {
  const method = work.settings.method;
  if (method === 'samples') {
    return withDefaults(jobOf(work), { samples: DEFAULT_SAMPLES });
  }
  const isSwitch = method === 'prove' || method === 'exhaustive';
  return withDefaults(jobOf(work), isSwitch ? { [method]: true } : {});
}

export function wrapJobOf(work: Work): Job {
  const hasBlocks = constructionOf(work) === 'chessboard';
  return withDefaults(jobOf(work), hasBlocks ? { blocks: DEFAULT_BLOCKS } : {});
}

/** With no sizes, so that they stay names in a formula. A circuit has none to leave open. */
export function openJobOf(work: Work): Job {
  return isCircuit(work) ? jobOf(work) : { name: work.name, source: work.source };
}
