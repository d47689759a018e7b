import sharp from 'sharp';
import type { Rect } from '../../src/engine/document.js';

/** A picture as sharp decodes it, which shares no code with our encoder. */
export class Pixels {
  private constructor(
    readonly width: number,
    readonly height: number,
    private readonly rgb: Buffer,
  ) {}

  static async of(png: Uint8Array): Promise<Pixels> {
    const picture = sharp(png, { limitInputPixels: false }).removeAlpha().toColourspace('srgb');
    const { data, info } = await picture.raw().toBuffer({ resolveWithObject: true });
    return new Pixels(info.width, info.height, data);
  }

  colour(x: number, y: number): number[] {
    const at = 3 * (y * this.width + x);
    return [...this.rgb.subarray(at, at + 3)];
  }

  /** From 0 for paper to 1 for full ink, black or red. */
  darkness(x: number, y: number): number {
    return 1 - this.rgb[3 * (y * this.width + x) + 1] / 255;
  }

  /** The area drawn in `#` and `.`, a string to a row. */
  rows(area: Rect = this.whole): string[] {
    const dot = (x: number, y: number): string => (this.darkness(area.x + x, area.y + y) > 0.5 ? '#' : '.');
    return Array.from({ length: area.height }, (_, y) =>
      Array.from({ length: area.width }, (_, x) => dot(x, y)).join(''),
    );
  }

  inkBounds(area: Rect = this.whole, threshold = 0.5): Rect | undefined {
    let [left, top, right, bottom] = [Infinity, Infinity, -1, -1];
    for (let y = area.y; y < area.y + area.height; y++) {
      for (let x = area.x; x < area.x + area.width; x++) {
        if (this.darkness(x, y) <= threshold) continue;
        [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), y];
      }
    }
    return bottom < 0 ? undefined : { x: left, y: top, width: right - left + 1, height: bottom - top + 1 };
  }

  private get whole(): Rect {
    return { x: 0, y: 0, width: this.width, height: this.height };
  }
}
