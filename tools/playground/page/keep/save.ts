// Saves the work, or a form of its program, as a file.
import type { App } from '../app';
import { byId, card, element, replace } from '../ui/dom';
import { notify } from '../ui/notice';
import { messageOf } from '../ui/words';
import { jobOf } from '../work/job';
import { FILES, languageOf, stemOf, type Work } from '../work/work';
import { encodeWork } from './format';

export const WORK_ENDING = '.catvm';

type Content = string | Uint8Array;

interface Saveable {
  name: string;
  about: string;
  content: () => Content | Promise<Content>;
}

export function download(name: string, content: Content): void {
  const part = typeof content === 'string' ? content : new Uint8Array(content);
  const url = URL.createObjectURL(new Blob([part], { type: 'application/octet-stream' }));
  element('a', { href: url, download: name }).click();
  window.setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

function saveables({ engine }: App, work: Work): Saveable[] {
  const stem = stemOf(work.name);
  const list: Saveable[] = [
    { name: work.name, about: 'The program, as you see it', content: () => work.source },
    {
      name: stem + WORK_ENDING,
      about: 'The program with its inputs and settings, to open here again',
      content: () => encodeWork(work),
    },
    { name: `${stem}.cbc`, about: 'Its bytecode', content: () => engine.bytecode(jobOf(work)) },
  ];
  if (languageOf(work.name) !== 'cas') {
    const content = () => engine.assembly(jobOf(work));
    list.push({ name: `${stem}.cas`, about: 'Its assembly', content });
  }
  for (const setting of Object.keys(FILES) as (keyof typeof FILES)[]) {
    const text = work.settings[setting];
    if (text !== undefined) {
      list.push({ name: FILES[setting], about: `The file for --${setting}`, content: () => text });
    }
  }
  return list;
}

export function offerSaving(app: App): void {
  const dialog = byId('save-dialog', HTMLDialogElement);
  const saveCard = ({ name, about, content }: Saveable): HTMLElement => {
    const save = async (): Promise<void> => {
      dialog.close();
      try {
        download(name, await content());
      } catch (error) {
        notify(`${name} was not saved: ${messageOf(error)}`);
      }
    };
    return card(name, about, save);
  };
  byId('save', HTMLButtonElement).addEventListener('click', () => {
    replace(byId('saveables', HTMLElement), ...saveables(app, app.workspace.work).map(saveCard));
    dialog.showModal();
  });
}
