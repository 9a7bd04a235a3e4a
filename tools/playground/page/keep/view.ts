// What a reload keeps beside the work: the open tab, the marked lines and the theme.
import type { App } from '../app';
import { tabNamed } from '../ui/tabs';

/** The key has the version of the value's format. */
export interface Keepsake {
  store: 'sessionStorage' | 'localStorage';
  key: string;
}

const TAB: Keepsake = { store: 'sessionStorage', key: 'catvm.tab.v1' };
/** Line numbers, with commas between them. */
const STOPS: Keepsake = { store: 'sessionStorage', key: 'catvm.stops.v1' };

export function recall({ store, key }: Keepsake): string | null {
  try {
    return window[store].getItem(key);
  } catch {
    return null; // the browser allows no storage
  }
}

export function remember({ store, key }: Keepsake, value: string): void {
  try {
    window[store].setItem(key, value);
  } catch {
    // It is no part of the work, so nothing is lost.
  }
}

export function keepView({ tabs, editor }: App): void {
  window.addEventListener('pagehide', () => {
    remember(TAB, tabs.current);
    remember(STOPS, editor.stopLines.join());
  });
}

export function restoreView({ tabs, editor }: App): void {
  editor.stopAt(recall(STOPS)?.split(',').map(Number) ?? []);
  tabs.show(tabNamed(recall(TAB)));
}
