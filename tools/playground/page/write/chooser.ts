// The ways to another program: the suggestions, the gallery, and the user's own work and files.
import type { App } from '../app';
import { chooseFiles } from '../keep/open';
import { type Entry, forget, shelfEntries } from '../keep/shelf';
import { button, byId, type Child, card, element, replace } from '../ui/dom';
import { dismissNotice } from '../ui/notice';
import type { Work } from '../work/work';
import { allExamples, exampleAt, newWork, SUGGESTIONS } from './examples';

const FOLDERS = {
  gallery: 'Known algorithms',
  circuits: 'Circuits with borrowed wires',
  examples: 'Small examples',
  playground: 'First steps',
};

export function offerGallery(app: App): void {
  const dialog = byId('gallery-dialog', HTMLDialogElement);
  const examples = allExamples();
  const groups = Object.entries(FOLDERS).map(([folder, title]) => {
    const inFolder = examples.filter((example) => example.folder === folder);
    return group(
      title,
      ...inFolder.map(({ work, summary }) => workCard(app, dialog, work, summary)),
    );
  });
  dialog.append(...groups);
  byId('gallery', HTMLButtonElement).addEventListener('click', () => dialog.showModal());

  const suggestions = SUGGESTIONS.map(({ title, path, tab }) =>
    button(title, () => {
      open(app, exampleAt(path).work);
      app.tabs.show(tab);
    }),
  );
  byId('suggestions', HTMLElement).append(...suggestions);
}

export function offerOwnWork(app: App): void {
  const dialog = byId('open-dialog', HTMLDialogElement);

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
      workCard(app, dialog, entry.work, `Edited ${when}`),
      button('×', remove, attributes),
    );
  }

  function fill(): void {
    const entries = ownEntries();
    replace(
      byId('openables', HTMLElement),
      element(
        'div',
        { class: 'cards' },
        workCard(app, dialog, newWork(), 'Start a program of your own.'),
        card('A file…', 'A program, data, a graph or a picture.', () => {
          dialog.close();
          chooseFiles(app);
        }),
      ),
      entries.length > 0 && group('Your work, kept in this browser', ...entries.map(ownCard)),
    );
  }

  byId('open', HTMLButtonElement).addEventListener('click', () => {
    fill();
    dialog.showModal();
  });
}

function open({ workspace }: App, work: Work): void {
  dismissNotice();
  workspace.open(work);
}

function workCard(app: App, dialog: HTMLDialogElement, work: Work, about: string): HTMLElement {
  return card(work.name, about, () => {
    dialog.close();
    open(app, work);
  });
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
