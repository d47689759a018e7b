import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { drawDots, type Dots } from './dots.js';

const HEADER_BYTES = 8;
const BYTE_DOTS = drawDots(8, 256, (x, byte) => byte & (0x80 >> x));

/**
 * A bitmap font of one cell size, read from assets/fonts on first use.
 * Unzipped, a file is: version, width, height and ascent (a byte each), the number of glyphs and their sorted
 * code points (32 bits each, big-endian), then each glyph's rows, padded to whole bytes.
 */
export class Face {
  private contents?: Buffer;

  constructor(private readonly name: string) {}

  /** Rows above the baseline. */
  get ascent(): number {
    return this.file[3];
  }

  glyph(codePoint: number): Dots | undefined {
    const { file } = this;
    const count = file.readUInt32BE(4);
    let low = 0;
    let high = count;
    while (low < high) {
      const middle = (low + high) >> 1;
      const found = file.readUInt32BE(HEADER_BYTES + middle * 4);
      if (found === codePoint) return this.glyphAt(middle, count);
      if (found < codePoint) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }

  private glyphAt(index: number, count: number): Dots {
    const { file } = this;
    const [, width, height] = file;
    const rowBytes = (width + 7) >> 3;
    const start = HEADER_BYTES + count * 4 + index * height * rowBytes;
    const rows: Dots = [];
    for (let y = 0; y < height; y++) {
      let row = BYTE_DOTS[file[start + y * rowBytes]];
      for (let at = 1; at < rowBytes; at++) row = row.concat(BYTE_DOTS[file[start + y * rowBytes + at]]);
      rows.push(row.slice(0, width));
    }
    return rows;
  }

  private get file(): Buffer {
    this.contents ??= gunzipSync(readFileSync(new URL(`../../../assets/fonts/${this.name}.gz`, import.meta.url)));
    return this.contents;
  }
}
