import { isUtf8 } from 'node:buffer';
import { readMultibyte } from '../charsets/index.js';

/** Fewer double-byte characters in a row are more likely accented Latin letters. */
const SHIFT_JIS_RUN = 3;

/** The bytes of a 2D symbol name no encoding, so guess as scanners do: UTF-8, else Shift JIS, else Latin-1. */
export function scannedText(data: Uint8Array): string {
  if (isUtf8(data)) return asBuffer(data).toString('utf8');
  return shiftJisText(data) ?? latin1(data);
}

/** One character for each byte, of the same value. */
export function latin1(data: Uint8Array): string {
  return asBuffer(data).toString('latin1');
}

function shiftJisText(data: Uint8Array): string | undefined {
  let text = '';
  let run = 0;
  let longestRun = 0;
  for (let at = 0; at < data.length;) {
    const pair = readMultibyte('shift-jis', data, at, data.length);
    const character = pair ? pair.text : shiftJisSingle(data[at]);
    if (character === '' || character === '\ufffd') return undefined;
    text += character;
    run = pair ? run + 1 : 0;
    longestRun = Math.max(longestRun, run);
    at += pair?.length ?? 1;
  }
  return longestRun >= SHIFT_JIS_RUN ? text : undefined;
}

function shiftJisSingle(byte: number): string {
  if (byte < 0x80) return String.fromCharCode(byte);
  return byte >= 0xa1 && byte <= 0xdf ? String.fromCharCode(0xff61 + byte - 0xa1) : '';
}

function asBuffer(data: Uint8Array): Buffer {
  return Buffer.from(data.buffer, data.byteOffset, data.length);
}
