import type { Rect } from '../../document.js';

/** The most dots that one 32-bit write can place at any bit offset, in whole bytes. */
export const STRIP_WIDTH = 24;

/** A shape cut into upright strips, which is the form that paints fastest. Blank rows above and below are left out. */
export interface Stamp {
  top: number;
  rows: number;
  strips: number;
  /** Strip after strip, a row per word, the leftmost dot in the high bit. */
  words: Int32Array;
}

/**
 * One ink on a piece of paper, a bit per dot. It is laid out as the scanlines of a 1-bit PNG (a filter byte, then
 * the row, with 0 for ink) so that it can be compressed as it is.
 */
export class Plane {
  readonly stride: number;
  readonly scanlines: Uint8Array;
  private readonly view: DataView;

  constructor(width: number, height: number) {
    this.stride = 1 + ((width + 7) >> 3);
    // A word written at the end of the last row reaches past it.
    const bytes = Buffer.allocUnsafe(this.stride * height + 4).fill(0xff);
    this.scanlines = bytes.subarray(0, -4);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let y = 0; y < height; y++) bytes[y * this.stride] = 0;
  }

  /** Eight dots of a row, with 1 for ink. */
  inkByte(index: number, y: number): number {
    return this.scanlines[y * this.stride + 1 + index] ^ 0xff;
  }

  /** Inks the part of the stamp, placed at `x`, `y`, that lies in the clip. */
  stamp({ top, rows, strips, words }: Stamp, x: number, y: number, clip: Rect): void {
    const { view, stride } = this;
    const firstRow = Math.max(0, clip.y - y - top);
    const endRow = Math.min(rows, clip.y + clip.height - y - top);
    for (let strip = 0; strip < strips; strip++) {
      const stripX = x + strip * STRIP_WIDTH;
      const left = Math.max(stripX, clip.x);
      const width = Math.min(stripX + STRIP_WIDTH, clip.x + clip.width) - left;
      if (width <= 0) continue;
      const skipped = left - stripX;
      const mask = -1 << (32 - width);
      const shift = left & 7;
      let at = (y + top + firstRow) * stride + 1 + (left >> 3);
      for (let word = strip * rows + firstRow, end = strip * rows + endRow; word < end; word++, at += stride) {
        view.setInt32(at, view.getInt32(at) & ~(((words[word] << skipped) & mask) >>> shift));
      }
    }
  }

  fill(area: Rect, ink: boolean): void {
    const { view, stride } = this;
    for (let x = area.x; x < area.x + area.width; x += STRIP_WIDTH) {
      const mask = (-1 << (32 - Math.min(STRIP_WIDTH, area.x + area.width - x))) >>> (x & 7);
      for (let row = 0, at = area.y * stride + 1 + (x >> 3); row < area.height; row++, at += stride) {
        view.setInt32(at, ink ? view.getInt32(at) & ~mask : view.getInt32(at) | mask);
      }
    }
  }
}
