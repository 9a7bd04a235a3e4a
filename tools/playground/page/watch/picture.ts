// A square picture as the first bits of a tape, and those bits as a picture.
import type { Bits } from '../../engine/protocol';
import { context2d, element } from '../ui/dom';
import { bitAt } from './bits';

export const LARGEST_SIDE = 256;
const SMALLEST_SIDE_IN_COLOUR = 64;
const COLOUR_BITS = 24;

export interface Layout {
  side: number;
  /** 24 are red, green and blue. A tape that is too short for that has 1, which is set for white. */
  pixelBits: number;
}

export function layoutFor(tapeLength: number): Layout {
  const hasRoom = tapeLength >= COLOUR_BITS * SMALLEST_SIDE_IN_COLOUR ** 2;
  const pixelBits = hasRoom ? COLOUR_BITS : 1;
  return { side: Math.min(Math.floor(Math.sqrt(tapeLength / pixelBits)), LARGEST_SIDE), pixelBits };
}

/** Bayer's thresholds, by which a pattern of black and white stands for a grey. */
const DITHER = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

function isWhite([red = 0, green = 0, blue = 0]: Uint8ClampedArray, x: number, y: number): boolean {
  const brightness = (0.3 * red + 0.59 * green + 0.11 * blue) / 255;
  const withContrast = 1.8 * (brightness - 0.5) + 0.5;
  return 16 * withContrast > (DITHER[4 * (y % 4) + (x % 4)] ?? 0) + 0.5;
}

export function pictureBits(picture: CanvasImageSource, tapeLength: number): Bits {
  const { side, pixelBits } = layoutFor(tapeLength);
  const length = side * side * pixelBits;
  const bytes = new Uint8Array(Math.ceil(length / 8));
  if (side === 0) {
    return { bytes, length };
  }
  const context = context2d(element('canvas', { width: side, height: side }));
  context.imageSmoothingQuality = 'high';
  context.drawImage(picture, 0, 0, side, side);
  const { data } = context.getImageData(0, 0, side, side);
  for (let pixel = 0; pixel < side * side; pixel++) {
    const colour = data.subarray(4 * pixel, 4 * pixel + 3);
    if (pixelBits === COLOUR_BITS) {
      bytes.set(colour, 3 * pixel);
    } else if (isWhite(colour, pixel % side, Math.floor(pixel / side))) {
      bytes[pixel >> 3] = (bytes[pixel >> 3] ?? 0) | (1 << (pixel & 7));
    }
  }
  return { bytes, length };
}

export function pictureOf(tape: Uint8Array, { side, pixelBits }: Layout): ImageData {
  const image = new ImageData(side, side);
  image.data.fill(255);
  for (let pixel = 0; pixel < side * side; pixel++) {
    if (pixelBits === COLOUR_BITS) {
      image.data.set(tape.subarray(3 * pixel, 3 * pixel + 3), 4 * pixel);
    } else {
      image.data.fill(bitAt(tape, pixel) ? 240 : 40, 4 * pixel, 4 * pixel + 3);
    }
  }
  return image;
}
