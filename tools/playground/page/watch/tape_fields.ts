// The tape view by view: each field with its value and its bits. A long view is shown in pages.
import type { Moment, View } from '../../engine/protocol';
import { button, element, replace } from '../ui/dom';
import { counted, grouped } from '../ui/words';
import { bitAt, hasOne, valueAt } from './bits';
import { arrowDistance, type Drawing, type Select } from './drawing';
import { declarationOf, type Field, firstBitOf, nameOf, subscriptOf } from './views';

const BITS_TO_A_PAGE = 512;
const FEWEST_FIELDS_TO_A_PAGE = 4;
const MOST_VIEWS = 24;
const MOST_BITS_WITH_LABELS = 32;

export function valueText(bytes: Uint8Array, field: Field): string {
  const { width } = field.view;
  const value = valueAt(bytes, firstBitOf(field), Math.min(width, BITS_TO_A_PAGE));
  if (width <= 64) {
    return String(value);
  }
  return `${width > BITS_TO_A_PAGE ? '…' : '0x'}${value.toString(16)}`;
}

export class TapeFields implements Drawing {
  readonly element: HTMLElement;
  private readonly pages: ViewPage[];

  constructor(views: View[], select: Select) {
    this.pages = views.slice(0, MOST_VIEWS).map((view) => new ViewPage(view, select));
    const more = views.length - MOST_VIEWS;
    this.element = element(
      'div',
      { class: 'tape-fields' },
      ...this.pages.map((page) => page.element),
      more > 0 &&
        element('p', { class: 'hint' }, `Only the strip has the other ${counted(more, 'view')}.`),
    );
  }

  draw(moment: Moment, selected: Field | null): void {
    for (const page of this.pages) {
      page.draw(moment, selected);
    }
  }
}

class ViewPage implements Drawing {
  readonly element: HTMLElement;
  private readonly grid = element('div', { class: 'cells', role: 'listbox', tabindex: 0 });
  private readonly range = element('span');
  private readonly pageLength: number;
  private cells: Cell[] = [];
  private start = -1;
  private cursor = 0;

  constructor(
    private readonly view: View,
    private readonly select: Select,
  ) {
    this.pageLength = Math.max(FEWEST_FIELDS_TO_A_PAGE, Math.floor(BITS_TO_A_PAGE / view.width));
    const turn = (label: string, text: string, pages: number): HTMLElement =>
      button(text, () => this.choose(this.start + pages * this.pageLength), {
        class: 'quiet',
        'aria-label': label,
      });
    const pager = [turn('Earlier fields', '‹', -1), this.range, turn('Later fields', '›', 1)];
    this.grid.setAttribute('aria-label', declarationOf(view));
    this.grid.classList.toggle(
      'single-bits',
      view.width === 1 && view.count > MOST_BITS_WITH_LABELS,
    );
    // Every cell has room for the longest texts, so that none moves as the values change.
    const digits = Math.ceil(Math.min(view.width, 64) * Math.log10(2));
    const lastSubscript = subscriptOf({ view, index: view.count - 1 });
    this.grid.style.setProperty('--value-room', `${digits}ch`);
    this.grid.style.setProperty('--subscript-room', `${lastSubscript.length}ch`);
    this.grid.addEventListener('keydown', (event) => {
      const top = this.cells[0]?.element.offsetTop;
      const columns = this.cells.filter((cell) => cell.element.offsetTop === top).length;
      if (arrowDistance(event, columns) !== 0) {
        event.preventDefault();
        this.choose(this.cursor + arrowDistance(event, columns));
      }
    });
    this.element = element(
      'section',
      {},
      element(
        'header',
        {},
        element('code', {}, declarationOf(view)),
        ...(view.count > this.pageLength ? pager : []),
      ),
      this.grid,
    );
    this.turnTo(0);
  }

  draw(moment: Moment, selected: Field | null): void {
    const chosen = selected?.view === this.view ? selected.index : null;
    if (chosen !== null) {
      this.cursor = chosen;
      this.turnTo(chosen - (chosen % this.pageLength));
    }
    for (const cell of this.cells) {
      cell.draw(moment, cell.field.index === chosen);
    }
  }

  private choose(index: number): void {
    this.select({ view: this.view, index: Math.min(Math.max(index, 0), this.view.count - 1) });
  }

  private turnTo(start: number): void {
    if (start === this.start) {
      return;
    }
    this.start = start;
    const length = Math.min(this.pageLength, this.view.count - start);
    this.cells = Array.from({ length }, (_, offset) => {
      const cell = new Cell({ view: this.view, index: start + offset });
      cell.element.addEventListener('click', () => this.select(cell.field));
      return cell;
    });
    replace(this.grid, ...this.cells.map((cell) => cell.element));
    this.range.textContent = `${grouped(start)} to ${grouped(start + length - 1)}`;
  }
}

class Cell {
  readonly element: HTMLElement;
  private readonly value = element('b');
  private readonly bits: HTMLElement[];

  constructor(readonly field: Field) {
    const length = Math.min(field.view.width, BITS_TO_A_PAGE);
    this.bits = Array.from({ length }, () => element('i'));
    this.element = element(
      'div',
      { class: 'cell', role: 'option', title: nameOf(field), 'aria-label': nameOf(field) },
      element('small', {}, subscriptOf(field)),
      this.value,
      // The highest bit comes first, as in a numeral.
      element('span', {}, ...this.bits.toReversed()),
    );
  }

  draw({ tape, wrong }: Moment, isSelected: boolean): void {
    const first = firstBitOf(this.field);
    this.value.textContent = valueText(tape, this.field);
    this.element.classList.toggle('wrong', hasOne(wrong, first, first + this.field.view.width));
    this.element.setAttribute('aria-selected', String(isSelected));
    for (const [offset, square] of this.bits.entries()) {
      square.classList.toggle('one', bitAt(tape, first + offset));
      square.classList.toggle('wrong', bitAt(wrong, first + offset));
    }
  }
}
