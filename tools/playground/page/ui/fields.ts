// Form fields that each show one setting of the work, and change it.
import type { Setting } from '../work/work';
import type { Workspace } from '../work/workspace';
import { element } from './dom';

type TextControl = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

const PLAIN_TEXT = { spellcheck: 'false', autocapitalize: 'off', autocomplete: 'off' };

export function labelled(label: string, control: HTMLElement, kind = ''): HTMLElement {
  return element('label', { class: `field ${kind}` }, element('span', {}, label), control);
}

export function textInput(placeholder: string): HTMLInputElement {
  return element('input', { type: 'text', placeholder, ...PLAIN_TEXT });
}

export class Fields {
  constructor(private readonly workspace: Workspace) {}

  line(setting: Setting, label: string, placeholder = ''): HTMLElement {
    return labelled(label, this.bind(setting, textInput(placeholder)));
  }

  lines(setting: Setting, label: string, placeholder: string, rows = 4): HTMLElement {
    const area = element('textarea', { rows, wrap: 'off', placeholder, ...PLAIN_TEXT });
    area.setAttribute('aria-label', label);
    return labelled(label, this.bind(setting, area), 'wide');
  }

  /** `choices` has a text for each value. The value '' is the default. */
  choice(setting: Setting, label: string, choices: Record<string, string>): HTMLElement {
    const options = Object.entries(choices).map(([value, text]) =>
      element('option', { value }, text),
    );
    const select = element('select', { 'aria-label': label }, ...options);
    return labelled(label, this.bind(setting, select), 'choice');
  }

  flag(setting: Setting, label: string): HTMLElement {
    const box = element('input', { type: 'checkbox' });
    box.addEventListener('change', () => this.workspace.set(setting, box.checked ? 'on' : ''));
    this.workspace.follow((work) => {
      box.checked = work.settings[setting] !== undefined;
    });
    return element('label', { class: 'flag' }, box, label);
  }

  private bind(setting: Setting, control: TextControl): TextControl {
    control.addEventListener('input', () => this.workspace.set(setting, control.value));
    this.workspace.follow((work) => {
      const value = work.settings[setting] ?? '';
      if (control.value !== value) {
        control.value = value;
      }
    });
    return control;
  }
}
