import sharp from 'sharp';
import { expect } from 'vitest';
import { convert, interpret } from '../../../src/engine/index.js';
import { scan } from '../../support/scan.js';

const WIDTH = 64;
const HEIGHT = 56;
/** Framed, so that its ink has its size, and unlike itself when flipped, shifted or cut into stripes. */
const isInk = (x: number, y: number) => x % (WIDTH - 1) === 0 || y % (HEIGHT - 1) === 0 || (x * x + 3 * y) % 7 < 2;
const GREYS = Buffer.from(
  Array.from({ length: WIDTH * HEIGHT }, (_, at) => (isInk(at % WIDTH, Math.floor(at / WIDTH)) ? 0 : 255)),
);

export const PICTURE = {
  width: WIDTH,
  height: HEIGHT,
  data: Uint8ClampedArray.from([...GREYS].flatMap((grey) => [grey, grey, grey, 255])),
};

export const picturePng = () =>
  sharp(PICTURE.data, { raw: { width: WIDTH, height: HEIGHT, channels: 4 } })
    .png()
    .toBuffer();

/** The lines that hold text, with runs of blanks as one. The job must convert without a warning. */
export function linesIn(job: Uint8Array, options = {}) {
  const { receipts, diagnostics } = interpret(job, options);
  expect(diagnostics.filter(({ severity }) => severity === 'warning')).toEqual([]);
  return receipts.flatMap(({ lines }) => lines.map(({ text }) => text.replace(/\s+/g, ' ').trim())).filter(Boolean);
}

/** What ZXing reads in the picture of the job. It gives UPC numbers as 13 digits. */
export async function codesIn(job: Uint8Array, options = {}) {
  return (await scan(await convert(job, { ...options, format: 'png' }))).map(({ text }) => text);
}

export async function expectOnlyPicture(job: Uint8Array, options = {}) {
  const png = await convert(job, { ...options, format: 'png', margin: 8 });
  const { data, info } = await sharp(png).toColourspace('b-w').raw().toBuffer({ resolveWithObject: true });
  const corner = data.indexOf(0);
  const rows = Array.from({ length: HEIGHT }, (_, y) => data.subarray(corner + y * info.width).subarray(0, WIDTH));
  expect(Buffer.concat(rows).equals(GREYS)).toBe(true);
  expect(data.filter((grey) => grey < 255).length).toBe(GREYS.filter((grey) => grey < 255).length);
}
