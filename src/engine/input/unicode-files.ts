/** Text files as editors and shells save them: with a byte-order mark, as UTF-16 or as UTF-32. */
import { isUtf8 } from 'node:buffer';
import { asBuffer, type Layer } from './layer.js';

const SAMPLE_UNITS = 512;
const FEWEST_UNMARKED_UNITS = 4;

/** The file as UTF-8 without its mark, or undefined if it is none of these. */
export function decodeUnicodeFile(file: Uint8Array): Layer | undefined {
  const bytes = asBuffer(file);
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) {
    const rest = bytes.subarray(3);
    return { name: 'UTF-8 with a byte-order mark', bytes: rest, certain: true, unicodeText: isUtf8(rest) };
  }
  if (bytes.length < 2) return undefined;
  const utf32 = decodeUtf32(bytes);
  if (utf32) return utf32;

  const mark = bytes.readUInt16BE(0);
  if (mark === 0xfffe || mark === 0xfeff) return decodeUtf16(bytes.subarray(2), mark === 0xfeff);
  if (readsAsUtf16(bytes, 0)) return decodeUtf16(bytes, false);
  return readsAsUtf16(bytes, 1) ? decodeUtf16(bytes, true) : undefined;
}

function decodeUtf16(bytes: Buffer, bigEndian: boolean): Layer {
  const whole = bytes.subarray(0, bytes.length - (bytes.length % 2));
  const text = (bigEndian ? Buffer.from(whole).swap16() : whole).toString('utf16le');
  // A lone line feed is what `echo >> file` leaves, and loses nothing.
  const cutShort = whole.length < bytes.length && bytes.at(-1) !== 0x0a;
  const damage = cutShort
    ? 'The UTF-16 file ends in the middle of a character, so it was probably cut short.'
    : undefined;
  return { name: 'UTF-16', bytes: Buffer.from(text), certain: true, unicodeText: true, damage };
}

function decodeUtf32(bytes: Buffer): Layer | undefined {
  const mark = bytes.length % 4 === 0 ? bytes.readUInt32BE(0) : 0;
  if (mark !== 0x0000feff && mark !== 0xfffe0000) return undefined;
  const utf8 = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  for (let at = 4; at < bytes.length; at += 4) {
    const codePoint = mark === 0xfeff ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
    if (codePoint > 0x10ffff) return undefined;
    length += utf8.write(String.fromCodePoint(codePoint), length);
  }
  return { name: 'UTF-32', bytes: utf8.subarray(0, length), certain: true, unicodeText: true };
}

/** Without a mark, UTF-16 shows as text that is mostly ASCII with a zero beside each character. */
function readsAsUtf16(bytes: Buffer, lowByte: 0 | 1): boolean {
  const units = Math.min(bytes.length >> 1, SAMPLE_UNITS);
  if (units < FEWEST_UNMARKED_UNITS) return false;
  let ascii = 0;
  for (let unit = 0; unit < units; unit++) {
    const low = bytes[2 * unit + lowByte];
    const high = bytes[2 * unit + 1 - lowByte];
    if (high === 0x1b || high === 0x1d) return false;
    if (high !== 0) continue;
    if (low < 0x09) return false;
    if (low < 0x7f) ascii += 1;
  }
  return ascii >= units * 0.6;
}
