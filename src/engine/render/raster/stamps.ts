/** Turns characters and bitmaps into stamps. */
import type { Bitmap, Placement, Rect, Rotation, TextStyle } from '../../document.js';
import { drawDots, inkBounds, turn, widthOf, type Dots } from '../../fonts/dots.js';
import { glyphKey, paperScale, styledGlyph } from '../../fonts/styled-glyph.js';
import { uprightSize } from '../geometry.js';
import { STRIP_WIDTH, type Stamp } from './plane.js';

/** Cells are cached for the life of the process, and all dropped when they have grown to this many words. */
const CACHE_WORDS = 4_000_000;
const STAMP_OVERHEAD_WORDS = 64;

let cachedWords = 0;
let byLook = new Map<string, CellStamps>();
let byStyle = new WeakMap<TextStyle, CellStamps[]>();

export function cellStamps(style: TextStyle, rotation: Rotation): CellStamps {
  let turned = byStyle.get(style);
  if (!turned) byStyle.set(style, (turned = []));
  return (turned[rotation / 90] ??= sharedStamps(style, rotation));
}

function sharedStamps(style: TextStyle, rotation: Rotation): CellStamps {
  const { scaleX, scaleY, advance, height, indent, underline, overline, reverse } = style;
  const key = `${glyphKey(style)} ${scaleX} ${scaleY} ${advance} ${height} ${indent} ${underline} ${overline} ${reverse} ${rotation}`;
  let stamps = byLook.get(key);
  if (!stamps) byLook.set(key, (stamps = new CellStamps(style, rotation)));
  return stamps;
}

/** The whole cells, with their lines and reversal, of one style at one rotation. */
export class CellStamps {
  private readonly byCode: (Stamp | undefined)[] = Array.from({ length: 128 });
  private readonly byText = new Map<string, Stamp>();
  private readonly byShape = new WeakMap<Bitmap, Stamp>();

  constructor(
    private readonly style: TextStyle,
    private readonly rotation: Rotation,
  ) {}

  ofCode(code: number): Stamp {
    if (code >= this.byCode.length) return this.ofText(String.fromCharCode(code));
    return (this.byCode[code] ??= this.draw(String.fromCharCode(code)));
  }

  ofText(text: string): Stamp {
    let stamp = this.byText.get(text);
    if (!stamp) this.byText.set(text, (stamp = this.draw(text)));
    return stamp;
  }

  ofShape(shape: Bitmap): Stamp {
    let stamp = this.byShape.get(shape);
    if (!stamp) this.byShape.set(shape, (stamp = this.draw('', shape)));
    return stamp;
  }

  private draw(text: string, shape?: Bitmap): Stamp {
    const { advance, height, indent, underline, overline, reverse } = this.style;
    const glyph = styledGlyph(text, this.style, shape);
    const [across, down] = paperScale(this.style);
    const cell = drawDots(advance, height, (x, y) => {
      const isGlyph = x >= indent && glyph[Math.floor(y / down)]?.[Math.floor((x - indent) / across)];
      return reverse ? !isGlyph : isGlyph || y >= height - underline || (overline && y < Math.max(1, underline));
    });
    const stamp = packDots(turn(cell, this.rotation));
    cachedWords += stamp.words.length + STAMP_OVERHEAD_WORDS;
    if (cachedWords > CACHE_WORDS) [cachedWords, byLook, byStyle] = [0, new Map(), new WeakMap()];
    return stamp;
  }
}

function packDots(dots: Dots): Stamp {
  const { y: top, height: rows } = inkBounds(dots) ?? { y: 0, height: 0 };
  const width = widthOf(dots);
  const stamp = { ...blankStamp(rows === 0 ? 0 : width, rows), top };
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < width; x++) if (dots[top + y][x]) setDot(stamp, x, y);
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
      for (let word = y; word < words.length; word += rows) words[word] = words[word - 1];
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
