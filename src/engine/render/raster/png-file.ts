/** Writes PNG files. sharp would take several times as long, as it unpacks every dot to a byte first. */
import { constants, crc32, deflateRawSync, deflateSync, type ZlibOptions } from 'node:zlib';
import type { Paper } from '../../document.js';
import { Canvas } from './canvas.js';
import { scanlinesOf, type PixelFormat } from './pixel-format.js';

export interface PngImage {
  width: number;
  height: number;
  format: PixelFormat;
  resolution: Pick<Paper, 'dpiX' | 'dpiY'>;
  /** Paints the rows from `top` on. A tall picture is painted in bands, so that memory stays flat. */
  paintBand(canvas: Canvas, top: number): void;
}

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const ZLIB_HEADER = Buffer.from([0x78, 0x01]);
const BAND_DOTS = 4_000_000;
const INCHES_PER_METRE = 1 / 0.0254;
/** On receipts, level 2 is as quick as level 1 and a little smaller. */
const COMPRESSION: ZlibOptions = { level: 2, chunkSize: 64 * 1024 };

export function encodePng(image: PngImage): Buffer {
  const { width, height, format, resolution } = image;
  const colourType = format.palette ? 3 : 0;
  const dotsPerMetre = [resolution.dpiX, resolution.dpiY].map((dpi) => Math.round(dpi * INCHES_PER_METRE));
  return Buffer.concat([
    SIGNATURE,
    ...chunk('IHDR', [words(width, height), Buffer.from([format.bitDepth, colourType, 0, 0, 0])]),
    ...(format.palette ? chunk('PLTE', [Buffer.from(format.palette.flat())]) : []),
    ...chunk('pHYs', [words(...dotsPerMetre), Buffer.from([1])]),
    ...chunk('IDAT', compressBands(image)),
    ...chunk('IEND', []),
  ]);
}

function compressBands(image: PngImage): Buffer[] {
  const bandHeight = Math.ceil(BAND_DOTS / image.width);
  const scanlinesFrom = (top: number): Uint8Array => {
    const canvas = new Canvas(image.width, Math.min(bandHeight, image.height - top));
    image.paintBand(canvas, top);
    return scanlinesOf(canvas, image.format);
  };
  if (image.height <= bandHeight) return [deflateSync(scanlinesFrom(0), COMPRESSION)];

  // Raw deflate blocks that end on a flush can be joined into one zlib stream.
  const parts: Buffer[] = [ZLIB_HEADER];
  let checksum = 1;
  for (let top = 0; top < image.height; top += bandHeight) {
    const scanlines = scanlinesFrom(top);
    const finishFlush = top + bandHeight < image.height ? constants.Z_SYNC_FLUSH : constants.Z_FINISH;
    parts.push(deflateRawSync(scanlines, { ...COMPRESSION, finishFlush }));
    checksum = adler32(scanlines, checksum);
  }
  return [...parts, words(checksum)];
}

function adler32(bytes: Uint8Array, previous: number): number {
  const modulus = 65521;
  // The most bytes that can be summed without passing 31 bits.
  const block = 3800;
  let low = previous & 0xffff;
  let high = previous >>> 16;
  for (let at = 0; at < bytes.length; low %= modulus, high %= modulus) {
    for (const end = Math.min(at + block, bytes.length); at < end; at++) {
      low = (low + bytes[at]) | 0;
      high = (high + low) | 0;
    }
  }
  return ((high << 16) | low) >>> 0;
}

function chunk(type: string, parts: Buffer[]): Buffer[] {
  const body = [Buffer.from(type, 'latin1'), ...parts];
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return [words(length), ...body, words(body.reduce((crc, part) => crc32(part, crc), 0))];
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(values.length * 4);
  values.forEach((value, at) => bytes.writeUInt32BE(value, at * 4));
  return bytes;
}
