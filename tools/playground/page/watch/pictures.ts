// The picture that is lent to programs: a cat, until the user gives their own. That stays in their
// browser, and goes into no link.
import { context2d, element } from '../ui/dom';
import cat from './cat.svg';
import { LARGEST_SIDE } from './picture';

/** Its value is a JPEG as a data: URL. The key has the version of that format. */
const STORED = 'catvm.picture.v1';

export class Pictures {
  private constructor(
    public current: HTMLCanvasElement,
    public isOwn: boolean,
  ) {}

  static async restore(): Promise<Pictures> {
    try {
      const own = localStorage.getItem(STORED);
      return new Pictures(await square(own ?? cat), own !== null);
    } catch {
      return new Pictures(await square(cat), false);
    }
  }

  async use(file: File): Promise<void> {
    const url = URL.createObjectURL(file);
    try {
      this.current = await square(url);
      this.isOwn = true;
    } catch {
      throw new Error('this browser cannot read it as a picture');
    } finally {
      URL.revokeObjectURL(url);
    }
    this.store();
  }

  async useCat(): Promise<void> {
    this.current = await square(cat);
    this.isOwn = false;
    this.store();
  }

  private store(): void {
    try {
      if (this.isOwn) {
        localStorage.setItem(STORED, this.current.toDataURL('image/jpeg', 0.95));
      } else {
        localStorage.removeItem(STORED);
      }
    } catch {
      // With no storage it lasts until a reload, and the user still has the file.
    }
  }
}

/** The largest square in the middle of the picture, on white. */
async function square(url: string): Promise<HTMLCanvasElement> {
  const image = element('img', { src: url });
  await image.decode();
  const scale = LARGEST_SIDE / Math.min(image.naturalWidth, image.naturalHeight);
  const width = scale * image.naturalWidth;
  const height = scale * image.naturalHeight;
  const canvas = element('canvas', { width: LARGEST_SIDE, height: LARGEST_SIDE });
  const context = context2d(canvas);
  context.fillStyle = 'white';
  context.fillRect(0, 0, LARGEST_SIDE, LARGEST_SIDE);
  context.imageSmoothingQuality = 'high';
  context.drawImage(image, (LARGEST_SIDE - width) / 2, (LARGEST_SIDE - height) / 2, width, height);
  return canvas;
}
