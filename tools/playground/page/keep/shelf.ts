// Work that the browser keeps. Each piece that was ever edited has its own entry in localStorage,
// so opening another destroys nothing. What a tab has open is in sessionStorage, for a reload.
import type { Work } from '../work/work';
import { decodeWork, encodeWork } from './format';

/** An entry's key is this, the time of its last edit, and a part that tells tabs apart. */
const ENTRY = 'catvm.work.';
const OPEN_WORK = 'catvm.open';

export interface Entry {
  key: string;
  edited: Date;
  work: Work;
}

/** Work that cannot be read, perhaps a later version's, is left where it is. */
function readable(text: string | null): Work | null {
  try {
    return text === null ? null : decodeWork(text);
  } catch {
    return null;
  }
}

/** The latest first. Like all of these, it throws if the browser allows no storage. */
export function shelfEntries(): Entry[] {
  const entries = Object.keys(localStorage)
    .filter((key) => key.startsWith(ENTRY))
    .flatMap((key) => {
      const work = readable(localStorage.getItem(key));
      const edited = new Date(Number.parseInt(key.slice(ENTRY.length), 10));
      return work === null ? [] : [{ key, edited, work }];
    });
  return entries.sort((one, other) => other.edited.getTime() - one.edited.getTime());
}

export function forget(entry: Entry): void {
  localStorage.removeItem(entry.key);
}

/** What this tab had open, or else what was edited last. */
export function lastWork(): Work | null {
  return readable(sessionStorage.getItem(OPEN_WORK)) ?? shelfEntries()[0]?.work ?? null;
}

export class Shelf {
  /** The entry that the next edit replaces. */
  private key: string | null = null;

  opened(work: Work): void {
    this.key = null;
    const text = encodeWork(work);
    this.key = shelfEntries().find((entry) => encodeWork(entry.work) === text)?.key ?? null;
    sessionStorage.setItem(OPEN_WORK, text);
  }

  /**
   * Every edit moves the entry to a new key. So if two tabs edit one entry, neither writes over
   * the other's, and there are two from then on.
   */
  edited(work: Work): void {
    const text = encodeWork(work);
    const key = `${ENTRY}${Date.now()}.${Math.random().toString(36).slice(2)}`;
    // If the browser is full, a reload must fall back on the shelf, not on an older text.
    sessionStorage.removeItem(OPEN_WORK);
    localStorage.setItem(key, text);
    if (this.key !== null) {
      localStorage.removeItem(this.key);
    }
    this.key = key;
    sessionStorage.setItem(OPEN_WORK, text);
  }
}
