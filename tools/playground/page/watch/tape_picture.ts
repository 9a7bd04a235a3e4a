// The tape as a picture.
import type { Moment, View } from '../../engine/protocol';
import { context2d, element, percent, replace } from '../ui/dom';
import { arrowDistance, clickedAt, type Drawing, drawWrongBits, type Select } from './drawing';
import { type Layout, layoutFor, pictureOf } from './picture';
import { type Field, fieldAt, firstBitOf } from './views';

/** A few wrong pixels would be lost in the picture, so each gets a ring. */
const MOST_RINGS = 24;

export class TapePicture implements Drawing {
  readonly element: HTMLElement;
  private readonly layout: Layout;
  private readonly picture: HTMLCanvasElement;
  private readonly wrongPixels: HTMLCanvasElement;
  private readonly marks = element('div', { class: 'marks' });
  private pixel = 0;

  /** The tape has at least one bit. */
  constructor(tapeLength: number, views: View[], select: Select) {
    this.layout = layoutFor(tapeLength);
    const { side, pixelBits } = this.layout;
    const size = { width: side, height: side, role: 'img' };
    this.picture = element('canvas', {
      ...size,
      'aria-label': 'The tape as a picture',
      tabindex: 0,
    });
    this.wrongPixels = element('canvas', { ...size, 'aria-label': 'Where it is wrong' });
    this.element = element(
      'div',
      { class: 'tape-picture' },
      element('div', { class: 'frame' }, this.picture, this.marks),
      element('figure', {}, this.wrongPixels, element('figcaption', {}, 'wrong pixels')),
    );

    const choose = (pixel: number): void => {
      if (pixel >= 0 && pixel < side * side) {
        this.pixel = pixel;
        select(fieldAt(views, pixel * pixelBits));
      }
    };
    for (const canvas of [this.picture, this.wrongPixels]) {
      canvas.addEventListener('click', (event) => {
        const { x, y } = clickedAt(canvas, event);
        choose(Math.floor(y * side) * side + Math.floor(x * side));
      });
    }
    this.picture.addEventListener('keydown', (event) => {
      if (arrowDistance(event, side) !== 0) {
        event.preventDefault();
        choose(this.pixel + arrowDistance(event, side));
      }
    });
  }

  draw({ tape, wrong }: Moment, selected: Field | null): void {
    const { pixelBits } = this.layout;
    context2d(this.picture).putImageData(pictureOf(tape, this.layout), 0, 0);
    const pixels = drawWrongBits(this.wrongPixels, wrong, (pixel) => pixel * pixelBits);
    replace(
      this.marks,
      ...(pixels.length <= MOST_RINGS ? pixels.map((pixel) => this.mark(pixel, 'ring')) : []),
      selected !== null && this.mark(Math.floor(firstBitOf(selected) / pixelBits), 'cursor'),
    );
  }

  private mark(pixel: number, kind: string): HTMLElement {
    const { side } = this.layout;
    const mark = element('i', { class: kind, hidden: pixel >= side * side });
    mark.style.left = percent((pixel % side) + 0.5, side);
    mark.style.top = percent(Math.floor(pixel / side) + 0.5, side);
    return mark;
  }
}
