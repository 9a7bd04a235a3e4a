// The ways to another program: a few suggestions, and a list of all, the user's own first.
import type { App } from '../app';
import { type Entry, forget, shelfEntries } from '../keep/shelf';
import { button, byId, type Child, element, replace } from '../ui/dom';
import { dismissNotice } from '../ui/notice';
import { bareWork, type Work } from '../work/work';
import { allExamples, exampleAt, SUGGESTIONS } from './examples';

const FOLDERS = {
  playground: 'To start with',
  gallery: 'The gallery of known algorithms',
  circuits: 'Circuits with borrowed wires',
  examples: 'Small examples',
};

const NEW_PROGRAM = `cat t : 8;

proc main() {
    within { t += 1; } do { }
    accept;
}
`;

export function offerPrograms({ workspace, tabs }: App): void {
  const dialog = byId('programs-dialog', HTMLDialogElement);

  function card(work: Work, about: string): HTMLElement {
    const open = (): void => {
      dialog.close();
      dismissNotice();
      workspace.open(work);
    };
    const made = button(element('b', {}, work.name), open, { class: 'card' });
    made.append(element('span', {}, about));
    return made;
  }

  function ownCard(entry: Entry): HTMLElement {
    const when = entry.edited.toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });
    const remove = (): void => {
      if (confirm(`Delete ${entry.work.name} of ${when} from this browser?`)) {
        forget(entry);
        fill();
      }
    };
    const attributes = { class: 'quiet', 'aria-label': `Delete ${entry.work.name}` };
    return element(
      'div',
      { class: 'own' },
      card(entry.work, `Edited ${when}`),
      button('×', remove, attributes),
    );
  }

  function fill(): void {
    const examples = allExamples();
    const folders = Object.entries(FOLDERS).map(([folder, title]) => {
      const inFolder = examples.filter((example) => example.folder === folder);
      return group(title, ...inFolder.map(({ work, summary }) => card(work, summary)));
    });
    const fresh = card(bareWork('new.cat', NEW_PROGRAM), 'Start a program of your own.');
    replace(
      byId('program-list', HTMLElement),
      group('Your work', fresh, ...ownEntries().map(ownCard)),
      ...folders,
    );
  }

  byId('programs', HTMLButtonElement).addEventListener('click', () => {
    fill();
    dialog.showModal();
  });
  const suggestions = SUGGESTIONS.map(({ title, path, tab }) =>
    button(title, () => {
      dismissNotice();
      workspace.open(exampleAt(path).work);
      tabs.show(tab);
    }),
  );
  byId('suggestions', HTMLElement).append(...suggestions);
}

function ownEntries(): Entry[] {
  try {
    return shelfEntries();
  } catch {
    return []; // the browser allows no storage
  }
}

function group(title: string, ...cards: Child[]): HTMLElement {
  return element(
    'section',
    { 'aria-label': title },
    element('h3', {}, title),
    element('div', { class: 'cards' }, ...cards),
  );
}
