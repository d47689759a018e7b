import sharp from 'sharp';
import type { Bitmap } from '../../../src/engine/document.js';
import type { EncodedSymbol, SymbolResult } from '../../../src/engine/symbols/index.js';
import { scanInDetail } from '../../support/scan.js';

export const WIDTHS = { narrow: 2, wide: 5 };
export const SEEDED = { seed: 20261221, numRuns: 25 };

export const bytesOf = (text: string) => Buffer.from(text, 'latin1');

export function encoded(result: SymbolResult): EncodedSymbol {
  if ('error' in result) throw new Error(result.error);
  return result;
}

/** The one symbol that ZXing finds in the modules, or undefined. */
export async function readSymbol(result: SymbolResult, { scaleX = 3, scaleY = scaleX, ...options } = {}) {
  const { modules } = encoded(result);
  const picture = await (modules.height === 1 ? toPng(modules, 1, 60) : toPng(modules, scaleX, scaleY));
  return (await scanInDetail(picture, options))[0];
}

function toPng({ width, height, data }: Bitmap, scaleX: number, scaleY: number) {
  const stride = (width + 7) >> 3;
  const grey = Uint8Array.from({ length: width * height }, (_, at) => {
    const x = at % width;
    return data[Math.floor(at / width) * stride + (x >> 3)] & (0x80 >> (x & 7)) ? 0 : 255;
  });
  return sharp(grey, { raw: { width, height, channels: 1 } })
    .resize(width * scaleX, height * scaleY, { kernel: 'nearest', fit: 'fill' })
    .png({ compressionLevel: 1 })
    .toBuffer();
}
