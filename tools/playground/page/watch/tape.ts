// The tape of a paused run, as a picture or as fields, and the field that the user has picked.
import type { Moment, Session } from '../../engine/protocol';
import { button, element, replace } from '../ui/dom';
import { counted, grouped } from '../ui/words';
import type { Drawing } from './drawing';
import { TapeFields, valueText } from './tape_fields';
import { TapePicture } from './tape_picture';
import { TapeStrip } from './tape_strip';
import { type Field, firstBitOf, nameOf, shownViews } from './views';

export type Form = 'Picture' | 'Fields';

export interface TapeActions {
  toLastWrite(first: number, bits: number): void;
  formChosen(form: Form): void;
}

export class Tape {
  readonly element: HTMLElement;
  private readonly strip: Drawing;
  private readonly forms: Record<Form, Drawing>;
  private readonly formButtons = new Map<Form, HTMLElement>();
  private readonly holder = element('div');
  private readonly description = element('span');
  private readonly toLastWrite: HTMLButtonElement;
  private selected: Field | null = null;

  /** The tape has at least one bit. */
  constructor(
    private readonly session: Session,
    private form: Form,
    actions: TapeActions,
  ) {
    const { tapeLength, shownBits } = session;
    const views = shownViews(session);
    const select = (field: Field | null): void => {
      this.selected = field;
      this.draw(session.moment);
    };
    this.strip = new TapeStrip(shownBits, views, select);
    this.forms = {
      Picture: new TapePicture(tapeLength, views, select),
      Fields: new TapeFields(views, select),
    };
    for (const name of ['Picture', 'Fields'] as const) {
      const choose = (): void => {
        this.form = name;
        this.draw(session.moment);
        actions.formChosen(name);
      };
      this.formButtons.set(name, button(name, choose));
    }
    this.toLastWrite = button('Back to its last write', () => {
      if (this.selected !== null) {
        actions.toLastWrite(firstBitOf(this.selected), this.selected.view.width);
      }
    });
    const cut =
      shownBits < tapeLength ? `, of which the first ${grouped(shownBits)} are shown` : '';
    this.element = element(
      'section',
      { class: 'tape', 'aria-label': 'Borrowed tape' },
      element(
        'header',
        {},
        element('h3', {}, 'Borrowed tape', element('small', {}, counted(tapeLength, 'bit'), cut)),
        element('div', { class: 'segments' }, ...this.formButtons.values()),
      ),
      this.strip.element,
      this.holder,
      element('p', { class: 'picked' }, this.description, this.toLastWrite),
    );
  }

  draw(moment: Moment): void {
    const drawing = this.forms[this.form];
    if (this.holder.firstChild !== drawing.element) {
      replace(this.holder, drawing.element);
    }
    for (const [name, chooser] of this.formButtons) {
      chooser.setAttribute('aria-pressed', String(name === this.form));
    }
    this.strip.draw(moment, this.selected);
    drawing.draw(moment, this.selected);
    this.describe(moment);
  }

  private describe({ tape }: Moment): void {
    this.toLastWrite.hidden = this.selected === null;
    if (this.selected === null) {
      const part = this.form === 'Picture' ? 'pixel' : 'field';
      replace(this.description, `Pick a ${part} to go back to its last write.`);
      return;
    }
    const now = valueText(tape, this.selected);
    const lent = valueText(this.session.startingTape, this.selected);
    replace(
      this.description,
      element('code', {}, `${nameOf(this.selected)} = ${now}`),
      now === lent ? ', as it was lent' : `, but was lent as ${lent}`,
    );
  }
}
