import type { Bitmap } from '../document.js';
import { OptionError } from '../errors.js';

/** Twice the widest receipt paper, and about a metre of it. */
const MAX_WIDTH = 2048;
const MAX_HEIGHT = 8192;
const MAX_SOURCE_PIXELS = 50_000_000;
/** Checked before the decoder sees the file, since vector formats can refer to other files. */
const RASTER_SIGNATURE = /^(\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|RIFF[^]{4}WEBP)/;

/** A PNG, JPEG, GIF, TIFF or WebP picture as printer dots, one for each pixel. One wider than `maxWidth` is shrunk. */
export async function bitmapFromPicture(picture: Uint8Array, maxWidth = MAX_WIDTH): Promise<Bitmap> {
  const { data, info } = await decodeGrey(picture, maxWidth);
  const { width, height } = info;
  const stride = (width + 7) >> 3;
  const dots = new Uint8Array(stride * height);
  // Floyd–Steinberg error diffusion, which leaves pure black and white as they are.
  let errors = new Float32Array(width + 2);
  for (let y = 0; y < height; y++) {
    const below = new Float32Array(width + 2);
    for (let x = 0; x < width; x++) {
      const grey = data[y * width + x] + errors[x + 1];
      if (grey < 128) dots[y * stride + (x >> 3)] |= 0x80 >> (x & 7);
      const error = (grey < 128 ? grey : grey - 255) / 16;
      errors[x + 2] += 7 * error;
      below[x] += 3 * error;
      below[x + 1] += 5 * error;
      below[x + 2] += error;
    }
    errors = below;
  }
  return { width, height, data: dots };
}

async function decodeGrey(
  picture: Uint8Array,
  maxWidth: number,
): Promise<{ data: Buffer; info: { width: number; height: number } }> {
  if (!RASTER_SIGNATURE.test(String.fromCharCode(...picture.subarray(0, 12)))) {
    throw new OptionError('logo', 'A logo must be a PNG, JPEG, GIF, TIFF or WebP picture.');
  }
  const { default: sharp } = await import('sharp');
  try {
    return await sharp(picture, { limitInputPixels: MAX_SOURCE_PIXELS })
      .rotate()
      .resize({ width: maxWidth, height: MAX_HEIGHT, fit: 'inside', withoutEnlargement: true })
      .flatten({ background: 'white' })
      .toColourspace('b-w')
      .raw()
      .toBuffer({ resolveWithObject: true });
  } catch (error) {
    throw new OptionError('logo', `The logo cannot be read: ${(error as Error).message.split('\n')[0]}.`);
  }
}
