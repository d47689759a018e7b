/** Turns characters and bitmaps into stamps. */
import type { Bitmap, Placement, Rect, Rotation, TextStyle } from '../../document.js';
import { inkBounds, turn, widthOf, type Dots } from '../../fonts/dots.js';
import { glyphKey, paperScale, styledGlyph } from '../../fonts/styled-glyph.js';
import { CellCache, type StyledCells } from '../cell-cache.js';
import { uprightSize } from '../geometry.js';
import { STRIP_WIDTH, type Stamp } from './plane.js';

const CACHES = ([0, 90, 180, 270] as const).map(
  (rotation) =>
    new CellCache<Stamp>({
      keyOf,
      make: (text, style, shape) => packDots(turn(enlargedGlyph(text, style, shape), rotation)),
      bytesOf: ({ words }) => words.byteLength,
    }),
);

/** The glyphs of one style at one rotation, without their spacing and lines. */
export function glyphStamps(style: TextStyle, rotation: Rotation): StyledCells<Stamp> {
  const cache = CACHES[rotation / 90];
  cache.trim();
  return cache.of(style);
}

function keyOf(style: TextStyle): string {
  return `${glyphKey(style)} ${style.scaleX} ${style.scaleY} ${style.reverse}`;
}

function enlargedGlyph(text: string, style: TextStyle, shape?: Bitmap): Dots {
  const [across, down] = paperScale(style);
  const glyph = styledGlyph(text, style, shape);
  if (across === 1 && down === 1 && !style.reverse) return glyph;
  return glyph.flatMap((dots) => {
    const row = Array.from(
      { length: dots.length * across },
      (_, x) => dots[Math.floor(x / across)] ^ Number(style.reverse),
    );
    // The repeats are one array, so that it is packed only once.
    return Array<number[]>(down).fill(row);
  });
}

function packDots(dots: Dots): Stamp {
  const { y: top, height: rows } = inkBounds(dots) ?? { y: 0, height: 0 };
  const width = widthOf(dots);
  const stamp = { ...blankStamp(rows === 0 ? 0 : width, rows), top };
  for (let y = 0; y < rows; y++) {
    const row = dots[top + y];
    if (y > 0 && row === dots[top + y - 1]) repeatRow(stamp, y);
    else for (let x = row.indexOf(1); x >= 0; x = row.indexOf(1, x + 1)) setDot(stamp, x, y);
  }
  return stamp;
}

/** The part of a stretched and turned bitmap that shows in `part`, a rectangle inside the item's. */
export function bitmapStamp(bitmap: Bitmap, item: Placement, part: Rect): Stamp {
  const { data } = bitmap;
  const rowBytes = (bitmap.width + 7) >> 3;
  const stamp = blankStamp(part.width, part.height);
  const { words, rows, strips } = stamp;
  if (item.rotation === 0 && item.width === bitmap.width && part.x === item.x) {
    for (let y = 0; y < rows; y++) {
      let at = Math.floor(((part.y - item.y + y) * bitmap.height) / item.height) * rowBytes;
      // Bytes past the row's end fall outside the part, and are clipped when stamped.
      for (let strip = 0; strip < strips; strip++, at += 3) {
        words[strip * rows + y] = (data[at] << 24) | (data[at + 1] << 16) | (data[at + 2] << 8);
      }
    }
    return stamp;
  }
  const { across, down } = sourceIndexes(bitmap, rowBytes * 8, item, part);
  for (let y = 0; y < rows; y++) {
    if (y > 0 && down[y] === down[y - 1]) {
      repeatRow(stamp, y);
      continue;
    }
    for (let x = 0; x < across.length; x++) {
      const bit = down[y] + across[x];
      if (data[bit >> 3] & (0x80 >> (bit & 7))) setDot(stamp, x, y);
    }
  }
  return stamp;
}

/** The dot at `x`, `y` of `part` shows the image's dot number `across[x] + down[y]`, with `rowLength` dots to a row. */
export function sourceIndexes(
  image: { width: number; height: number },
  rowLength: number,
  item: Placement,
  part: Rect,
): { across: Int32Array; down: Int32Array } {
  const [width, height] = uprightSize(item);
  const { rotation } = item;
  const column = (at: number): number => Math.floor((at * image.width) / width);
  const row = (at: number): number => Math.floor((at * image.height) / height) * rowLength;
  const [alongX, alongY] = rotation % 180 === 0 ? [column, row] : [row, column];
  const across = new Int32Array(part.width);
  const down = new Int32Array(part.height);
  for (let x = 0, at = part.x - item.x; x < part.width; x++, at++) {
    across[x] = alongX(rotation === 90 || rotation === 180 ? item.width - 1 - at : at);
  }
  for (let y = 0, at = part.y - item.y; y < part.height; y++, at++) {
    down[y] = alongY(rotation >= 180 ? item.height - 1 - at : at);
  }
  return { across, down };
}

function blankStamp(width: number, rows: number): Stamp {
  const strips = Math.ceil(width / STRIP_WIDTH);
  return { top: 0, rows, strips, words: new Int32Array(strips * rows) };
}

function setDot({ words, rows }: Stamp, x: number, y: number): void {
  words[((x / STRIP_WIDTH) | 0) * rows + y] |= 1 << (31 - (x % STRIP_WIDTH));
}

function repeatRow({ words, rows }: Stamp, y: number): void {
  for (let word = y; word < words.length; word += rows) words[word] = words[word - 1];
}
