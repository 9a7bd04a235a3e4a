// The whole tape as one strip, with its views named above it.
import type { Moment, View } from '../../engine/protocol';
import { element, percent } from '../ui/dom';
import { clickedAt, type Drawing, drawWrongBits, type Select } from './drawing';
import { declarationOf, endOf, fieldAt } from './views';

/** Few enough that a single wrong bit makes a mark that shows on a phone. */
const MOST_PIXELS = 160;
const MOST_LABELS = 64;

export class TapeStrip implements Drawing {
  readonly element: HTMLElement;
  private readonly canvas: HTMLCanvasElement;

  /** The tape has at least one bit. */
  constructor(
    private readonly shownBits: number,
    views: View[],
    select: Select,
  ) {
    this.canvas = element('canvas', { width: Math.min(shownBits, MOST_PIXELS), height: 1 });
    // Of views that overlap only the first is named, or the names would be written over each other.
    const apart = views
      .slice(0, MOST_LABELS)
      .filter((view, index, all) => all.slice(0, index).every((one) => endOf(one) <= view.first));
    const labels = apart.map((view) => {
      const label = element('span', { title: declarationOf(view) }, declarationOf(view));
      label.style.left = percent(view.first, shownBits);
      label.style.width = percent(endOf(view) - view.first, shownBits);
      return label;
    });
    this.element = element('div', { class: 'tape-strip' }, this.canvas, ...labels);
    this.element.addEventListener('click', (event) =>
      select(fieldAt(views, Math.floor(clickedAt(this.element, event).x * shownBits))),
    );
  }

  draw({ wrong }: Moment): void {
    const pixels = this.canvas.width;
    drawWrongBits(this.canvas, wrong, (pixel) => Math.floor((pixel * this.shownBits) / pixels));
  }
}
