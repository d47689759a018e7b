/** Between ordinary picture files and the dots that a printer stores. */
import type { Sharp } from 'sharp';
import { loadBitmap } from '../engine/index.js';
import type { Bitmap, StoredPlane } from '../engine/index.js';
import { Problem } from '../platform/index.js';
import { MAX_LOGO_HEIGHT_DOTS } from './terminal-schemas.js';

export interface LogoShape {
  /** In dots. Without it the picture keeps its size, unless the paper is narrower. */
  width?: number;
  paperWidth: number;
  dither: boolean;
}

const MAX_PIXELS = 50_000_000;
const DECODE_SECONDS = 10;
const WHITE = 255;

export async function logoFromPicture(picture: Buffer, { width, paperWidth, dither }: LogoShape): Promise<Bitmap> {
  if (width !== undefined && width > paperWidth) {
    throw new Problem(400, 'invalid-option', `The width ${width} is more than the paper's ${paperWidth} dots.`);
  }
  const { default: sharp } = await import('sharp');
  const open = (): Sharp => sharp(picture, { limitInputPixels: MAX_PIXELS, autoOrient: true });
  const size = (await decoding(() => open().metadata())).autoOrient;
  const widthDots = width ?? Math.min(size.width, paperWidth);
  const heightDots = Math.max(1, Math.round((size.height * widthDots) / size.width));
  if (heightDots > MAX_LOGO_HEIGHT_DOTS) {
    const message = `The logo would be ${heightDots} dots long, and the limit is ${MAX_LOGO_HEIGHT_DOTS}. Give a smaller width.`;
    throw new Problem(413, 'limit-exceeded', message);
  }
  const greys = await decoding(() =>
    open()
      .timeout({ seconds: DECODE_SECONDS })
      .flatten({ background: 'white' })
      .resize(widthDots, heightDots, { fit: 'fill' })
      .toColourspace('b-w')
      .raw()
      .toBuffer(),
  );
  return toDots(greys, widthDots, heightDots, dither);
}

/** A grey PNG. The planes of a multi-tone picture add up, each half as dark as the one before. */
export async function pictureOfLogo(planes: StoredPlane[], multiTone: boolean): Promise<Buffer> {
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

async function decoding<T>(step: () => Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    const cause = (error as Error).message.split('\n')[0];
    const message = `The body cannot be read as a PNG, JPEG, GIF, WebP, TIFF or SVG picture: ${cause}.`;
    throw new Problem(422, 'bad-picture', message);
  }
}

/** Floyd-Steinberg error diffusion, which leaves a black-and-white picture as it is. */
function toDots(greys: Uint8Array, width: number, height: number, dither: boolean): Bitmap {
  const rowBytes = Math.ceil(width / 8);
  const data = new Uint8Array(rowBytes * height);
  // Errors owed to this row and the next, with a spare cell at each end.
  let owed = new Float32Array(width + 2);
  let owedBelow = new Float32Array(width + 2);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const grey = greys[y * width + x] + owed[x + 1];
      const inked = grey < WHITE / 2;
      if (inked) data[y * rowBytes + (x >> 3)] |= 0x80 >> (x & 7);
      if (!dither) continue;
      const error = (inked ? grey : grey - WHITE) / 16;
      owed[x + 2] += error * 7;
      owedBelow[x] += error * 3;
      owedBelow[x + 1] += error * 5;
      owedBelow[x + 2] += error;
    }
    [owed, owedBelow] = [owedBelow, owed.fill(0)];
  }
  return { width, height, data };
}
