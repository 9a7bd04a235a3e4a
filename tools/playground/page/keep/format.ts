// The work as JSON, in links, files and the browser's storage. docs/formats.md describes it.
import { isSetting, type Settings, type Work } from '../work/work';

const VERSION = 1;

/** For any one text that is opened or dropped, and for all that a link unpacks to. */
export const MOST_BYTES = 4 * 2 ** 20;

export function encodeWork({ name, source, parameters, settings }: Work): string {
  return JSON.stringify({
    version: VERSION,
    name,
    source,
    parameters: Object.fromEntries(parameters),
    settings,
  });
}

/** It throws an error whose message can follow "because". */
export function decodeWork(text: string): Work {
  const stored = parseObject(text);
  if (typeof stored.version === 'number' && stored.version > VERSION) {
    throw new Error('it was made by a later version of the playground');
  }
  const { version, name, source } = stored;
  if (version !== VERSION || typeof name !== 'string' || typeof source !== 'string') {
    throw damaged();
  }
  const settings: Settings = {};
  for (const [setting, value] of textMembers(stored.settings)) {
    if (!isSetting(setting)) {
      throw new Error(`it has the unknown setting '${setting}'`);
    }
    settings[setting] = value;
  }
  return { name, source, parameters: new Map(textMembers(stored.parameters)), settings };
}

export function damaged(): Error {
  return new Error('it is damaged or cut short');
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    throw damaged();
  }
}

function textMembers(object: unknown): [string, string][] {
  if (typeof object !== 'object' || object === null) {
    throw damaged();
  }
  const members = Object.entries(object);
  if (members.some(([, value]) => typeof value !== 'string')) {
    throw damaged();
  }
  return members;
}
