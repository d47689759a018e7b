import type { Bitmap } from '../document.js';
import type { BarWidths } from './symbol.js';

/** Draws alternate bars and spaces, a bar first. Each element is a digit (so many modules) or `w` (wide). */
export function drawBars(elements: string, { narrow, wide }: BarWidths): Bitmap {
  const widths = Array.from(elements, (element) => (element === 'w' ? wide : Number(element) * narrow));
  const width = widths.reduce((sum, dots) => sum + dots, 0);
  const data = new Uint8Array((width + 7) >> 3);
  for (let i = 0, left = 0; i < widths.length; left += widths[i++]) {
    if (i % 2 === 1) continue;
    for (let x = left; x < left + widths[i]; x++) data[x >> 3] |= 0x80 >> (x & 7);
  }
  return { width, height: 1, data };
}

export function drawModules(width: number, height: number, isInk: (x: number, y: number) => boolean): Bitmap {
  const stride = (width + 7) >> 3;
  const data = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (isInk(x, y)) data[y * stride + (x >> 3)] |= 0x80 >> (x & 7);
    }
  }
  return { width, height, data };
}
