import type { Item } from '../../document.js';
import { COLOURS, DARKEST_TONE, tonesOf, type Rgb } from '../colours.js';
import type { Canvas } from './canvas.js';

export interface PixelFormat {
  bitDepth: 1 | 2 | 4 | 8;
  /** Without one, the picture is black and white. */
  palette?: Rgb[];
}

const MONOCHROME: PixelFormat = { bitDepth: 1 };
const TWO_COLOURS: PixelFormat = { bitDepth: 2, palette: [COLOURS.paper, COLOURS.black, COLOURS.red] };
const GREYS: PixelFormat = { bitDepth: 4, palette: tonesOf('black') };
const ALL_TONES: PixelFormat = { bitDepth: 8, palette: [...tonesOf('black'), ...tonesOf('red')] };

/** Each bit of a byte, with a 0 put before it. */
const SPREAD = Uint16Array.from({ length: 256 }, (_, byte) => Number.parseInt(byte.toString(2), 4));

/** The smallest format that can show all the items. */
export function pixelFormatFor(sheets: { lines: { items: Item[] }[] }[]): PixelFormat {
  let hasRed = false;
  let hasTones = false;
  for (const { lines } of sheets) {
    for (const { items } of lines) {
      for (const item of items) {
        hasRed ||= (item.kind === 'text' ? item.style.ink : item.ink) === 'red';
        hasTones ||= item.kind === 'picture' && 'tones' in item.image;
      }
    }
  }
  if (hasTones) return hasRed ? ALL_TONES : GREYS;
  return hasRed ? TWO_COLOURS : MONOCHROME;
}

/** The canvas as PNG scanlines. Where inks meet, black wins. */
export function scanlinesOf(canvas: Canvas, { bitDepth }: PixelFormat): Uint8Array {
  if (bitDepth === 1) return canvas.black.scanlines;
  const stride = 1 + ((canvas.width * bitDepth + 7) >> 3);
  const scanlines = new Uint8Array(stride * canvas.height);
  const writeRow = bitDepth === 2 ? writeColours : writeTones;
  for (let y = 0; y < canvas.height; y++) {
    writeRow(canvas, y, scanlines.subarray(y * stride + 1, (y + 1) * stride), bitDepth);
  }
  return scanlines;
}

function writeColours({ black, red }: Canvas, y: number, row: Uint8Array): void {
  for (let at = 0; at < row.length; at += 2) {
    const blackDots = black.inkByte(at >> 1, y);
    const redDots = red ? red.inkByte(at >> 1, y) & ~blackDots : 0;
    const indexes = SPREAD[blackDots] | (SPREAD[redDots] << 1);
    row[at] = indexes >> 8;
    row[at + 1] = indexes;
  }
}

function writeTones({ width, black, red, tones }: Canvas, y: number, row: Uint8Array, bitDepth: number): void {
  for (let left = 0; left < width; left += 8) {
    const blackDots = black.inkByte(left >> 3, y);
    const redDots = red ? red.inkByte(left >> 3, y) : 0;
    if (!tones && (blackDots | redDots) === 0) continue;
    for (let x = left, dot = 0x80; dot > 0 && x < width; x++, dot >>= 1) {
      const tone = tones ? tones[y * width + x] : 0;
      const index = blackDots & dot ? DARKEST_TONE : redDots & dot ? 2 * DARKEST_TONE + 1 : tone;
      const bit = x * bitDepth;
      row[bit >> 3] |= index << (8 - bitDepth - (bit & 7));
    }
  }
}
