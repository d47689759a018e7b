import type { Item } from '../../document.js';
import { COLOURS, DARKEST_TONE, tonesOf, type Rgb } from '../colours.js';
import type { Canvas } from './canvas.js';

export interface PixelFormat {
  bitDepth: 1 | 2 | 4 | 8;
  /** Without one, the picture is black and white. */
  palette?: Rgb[];
}

interface PaletteFormat extends PixelFormat {
  black: number;
  red: number;
}

const MONOCHROME: PixelFormat = { bitDepth: 1 };
const TWO_COLOURS: PaletteFormat = {
  bitDepth: 2,
  palette: [COLOURS.paper, COLOURS.black, COLOURS.red],
  black: 1,
  red: 2,
};
const GREYS: PaletteFormat = { bitDepth: 4, palette: tonesOf('black'), black: DARKEST_TONE, red: DARKEST_TONE };
const ALL_TONES: PaletteFormat = {
  bitDepth: 8,
  palette: [...tonesOf('black'), ...tonesOf('red')],
  black: DARKEST_TONE,
  red: 2 * DARKEST_TONE + 1,
};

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
export function scanlinesOf(canvas: Canvas, format: PixelFormat): Uint8Array {
  if (!format.palette) return canvas.black.scanlines;
  const { width, height, black, red, tones } = canvas;
  const { bitDepth, black: blackIndex, red: redIndex } = format as PaletteFormat;
  const stride = 1 + ((width * bitDepth + 7) >> 3);
  const scanlines = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const index = black.hasInk(x, y) ? blackIndex : red?.hasInk(x, y) ? redIndex : tones ? tones[y * width + x] : 0;
      const bit = x * bitDepth;
      if (index > 0) scanlines[y * stride + 1 + (bit >> 3)] |= index << (8 - bitDepth - (bit & 7));
    }
  }
  return scanlines;
}
