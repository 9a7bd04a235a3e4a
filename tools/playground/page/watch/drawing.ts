// What the drawings of the tape have in common.
import type { Moment } from '../../engine/protocol';
import { context2d } from '../ui/dom';
import { hasOne } from './bits';
import type { Field } from './views';

export interface Drawing {
  readonly element: HTMLElement;
  draw(moment: Moment, selected: Field | null): void;
}

export type Select = (field: Field | null) => void;

/** A red that stands out in both themes. */
const WRONG = [240, 68, 76, 255];

/** Pixel k is red if any bit from `firstBit(k)` to the next pixel's is wrong, and otherwise clear. */
export function drawWrongBits(
  canvas: HTMLCanvasElement,
  wrong: Uint8Array,
  firstBit: (pixel: number) => number,
): number[] {
  const image = new ImageData(canvas.width, canvas.height);
  const wrongPixels: number[] = [];
  for (let pixel = 0; pixel < canvas.width * canvas.height; pixel++) {
    if (hasOne(wrong, firstBit(pixel), firstBit(pixel + 1))) {
      image.data.set(WRONG, 4 * pixel);
      wrongPixels.push(pixel);
    }
  }
  context2d(canvas).putImageData(image, 0, 0);
  return wrongPixels;
}

/** How far along its width and height an element was clicked, from 0 to just under 1. */
export function clickedAt(target: Element, event: MouseEvent): { x: number; y: number } {
  const { left, top, width, height } = target.getBoundingClientRect();
  const within = (fraction: number): number => Math.min(Math.max(fraction, 0), 0.999_999);
  return { x: within((event.clientX - left) / width), y: within((event.clientY - top) / height) };
}

/** How far an arrow key moves in a grid whose rows have `columns` cells; 0 for any other key. */
export function arrowDistance(event: KeyboardEvent, columns: number): number {
  const distances: Record<string, number> = {
    ArrowLeft: -1,
    ArrowRight: 1,
    ArrowUp: -columns,
    ArrowDown: columns,
  };
  return distances[event.key] ?? 0;
}
