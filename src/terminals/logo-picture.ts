import { loadBitmap } from '../engine/index.js';
import type { StoredItem } from '../engine/index.js';

const WHITE = 255;

/** A stored logo as a grey PNG. The planes of a multi-tone picture add up, each half as dark as the one before. */
export async function pictureOfLogo({ planes, multiTone }: Extract<StoredItem, { kind: 'picture' }>): Promise<Buffer> {
  const { width, height } = planes[0];
  const greys = new Uint8ClampedArray(width * height).fill(WHITE);
  for (const plane of planes) {
    const { data } = loadBitmap(plane);
    const darkness = multiTone ? (WHITE * (16 >> plane.colour)) / 15 : WHITE;
    const rowBytes = Math.ceil(plane.width / 8);
    for (let y = 0; y < Math.min(height, plane.height); y++) {
      for (let x = 0; x < Math.min(width, plane.width); x++) {
        if (data[y * rowBytes + (x >> 3)] & (0x80 >> (x & 7))) greys[y * width + x] -= darkness;
      }
    }
  }
  const { default: sharp } = await import('sharp');
  return sharp(greys, { raw: { width, height, channels: 1 } })
    .toColourspace('b-w')
    .png()
    .toBuffer();
}
