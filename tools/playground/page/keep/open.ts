// Takes the files that are chosen or dropped on the page. A file's ending says what it is.
import type { App } from '../app';
import { element } from '../ui/dom';
import { notify } from '../ui/notice';
import { messageOf } from '../ui/words';
import { bareWork, LANGUAGES, stemOf } from '../work/work';
import { decodeWork, MOST_BYTES } from './format';
import { WORK_ENDING } from './save';

const PROGRAM_ENDINGS = [...LANGUAGES.map((language) => `.${language}`), '.cbc', WORK_ENDING];

function isProgram(file: File): boolean {
  return PROGRAM_ENDINGS.some((ending) => file.name.endsWith(ending));
}

/** Unlike `file.text()`, a FileReader heeds a byte-order mark. */
function readText(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(reader.error);
    reader.readAsText(file);
  });
}

/** It gives what to tell the user, if the page does not show it plainly. */
async function take({ engine, workspace, pictures, tabs }: App, file: File): Promise<string> {
  if (file.type.startsWith('image/')) {
    await pictures.use(file);
    workspace.set('tape', 'picture');
    tabs.show('Watch');
    return '';
  }
  if (file.size > MOST_BYTES) {
    throw new Error(`it is over ${MOST_BYTES / 2 ** 20} MiB. The commands take larger files`);
  }
  if (file.name.endsWith('.cbc')) {
    const source = new Uint8Array(await file.arrayBuffer());
    const assembly = await engine.assembly({ name: file.name, source });
    workspace.open(bareWork(`${stemOf(file.name)}.cas`, assembly));
    return `${file.name} is open as assembly, which has no claims.`;
  }
  const text = await readText(file);
  if (text.includes('\0')) {
    throw new Error('it is neither text nor a picture');
  }
  if (isProgram(file)) {
    workspace.open(file.name.endsWith(WORK_ENDING) ? decodeWork(text) : bareWork(file.name, text));
    return '';
  }
  const setting = file.name.toLowerCase().endsWith('.json') ? 'data' : 'graph';
  const before = workspace.work;
  if (before.settings[setting] !== undefined) {
    // The text that it replaces stays on the shelf, with the work as it was.
    workspace.open({ ...before, settings: { ...before.settings, [setting]: text } });
  }
  workspace.set(setting, text);
  // Names that differ only in such characters would become one vertex.
  const doubt = text.includes('\ufffd')
    ? ' It is not all UTF-8, and some characters are lost.'
    : '';
  return `${file.name} is now the program's ${setting}.${doubt}`;
}

async function takeAll(app: App, files: File[]): Promise<void> {
  const messages: string[] = [];
  // A program comes first, since it brings its own inputs.
  for (const file of [...files.filter(isProgram), ...files.filter((one) => !isProgram(one))]) {
    const failed = (error: unknown) => `${file.name} was not opened, because ${messageOf(error)}.`;
    messages.push(await take(app, file).catch(failed));
  }
  const message = messages.join(' ').trim();
  if (message !== '') {
    notify(message);
  }
}

/** `accept` is as for an input element. */
export function chooseFiles(app: App, accept = ''): void {
  const input = element('input', { type: 'file', accept, multiple: accept === '' });
  input.addEventListener('change', () => takeAll(app, Array.from(input.files ?? [])));
  input.click();
}

export function acceptDrops(app: App): void {
  const onFiles = (kind: 'dragover' | 'drop', action: (files: File[]) => void): void => {
    const listener = (event: DragEvent): void => {
      if (event.dataTransfer?.types.includes('Files')) {
        event.preventDefault();
        event.stopPropagation(); // or the editor would paste the file into the program
        action(Array.from(event.dataTransfer.files));
      }
    };
    window.addEventListener(kind, listener, { capture: true });
  };
  onFiles('dragover', () => document.body.classList.add('dropping'));
  onFiles('drop', (files) => {
    document.body.classList.remove('dropping');
    void takeAll(app, files);
  });
  window.addEventListener('dragleave', () => document.body.classList.remove('dropping'));
}
