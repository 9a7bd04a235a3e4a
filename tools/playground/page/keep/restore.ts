// Keeps the work in the browser as it changes, and brings it back at the next visit.
import { notify } from '../ui/notice';
import type { Work } from '../work/work';
import type { Workspace } from '../work/workspace';
import { lastWork, Shelf } from './shelf';

export function restoredWork(): Work | null {
  try {
    return lastWork();
  } catch {
    return null; // there is no storage, as the first edit will say
  }
}

export function keepWork(workspace: Workspace): void {
  const shelf = new Shelf();
  let unsaved: Work | null = null;
  workspace.follow((work, change) => {
    const left = unsaved;
    try {
      shelf[change](work);
      unsaved = null;
    } catch {
      unsaved = change === 'edited' ? work : null;
    }
    if (change === 'opened' && left !== null) {
      notify(`The browser could not keep ${left.name}.`, {
        label: 'Go back to it',
        action: () => {
          workspace.open(left);
          workspace.edit({});
        },
      });
    } else if (unsaved !== null && left === null) {
      notify('The browser has no room to keep this work, or allows none. Save it as a file.');
    }
  });
  window.addEventListener('beforeunload', (event) => {
    if (unsaved !== null) {
      event.preventDefault();
    }
  });
}
