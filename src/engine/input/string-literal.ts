/** A job as Python, C, PHP or a shell writes a string: `b'\x1b@Total\n'`, with or without its quotes. */
import { stringLayer } from './json.js';
import type { Reading } from './layer.js';
import { replaceEach } from './replace-each.js';

const OPENING = /^(?:[b$]?(["'])|(?=\\(?:x[01]|0|u00[01]|e)))/i;
const ESCAPE = /\\(?:x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|(\r?\n)|([^]))/g;
const NAMED: Record<string, string> = { a: '\x07', b: '\b', e: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

export function readStringLiteral(source: string): Reading | undefined {
  const text = source.trim();
  const opening = OPENING.exec(text);
  if (!opening) return undefined;
  const [{ length: start }, quote] = opening;
  const closed = !quote || (text.length > start && text.endsWith(quote));

  const value = replaceEach(text.slice(start, quote && closed ? -1 : undefined), ESCAPE, unescaped);
  const layer = { ...stringLayer('a string with escapes', value), certain: false };
  if (/^b/i.test(text)) Object.assign(layer, { bytes: Buffer.from(value, 'latin1'), unicodeText: false });
  // Quoted lines with a backslash in them are a receipt, unless they hold a command.
  if (!/[\x1b\x1d]/.test(value) && /[\r\n]/.test(text)) return undefined;
  if (closed) return layer;
  const damage = 'The string has no closing quote, so the job was probably cut short.';
  return { problem: 'the string has no closing quote', start: layer.bytes, remainder: { ...layer, damage } };
}

function unescaped([whole, hex, unicode, octal, lineEnd, other]: RegExpExecArray): string {
  if (hex || unicode) return String.fromCharCode(parseInt(hex || unicode, 16));
  if (octal) return String.fromCharCode(parseInt(octal, 8));
  if (lineEnd) return '';
  return NAMED[other] ?? (/["'\\/]/.test(other) ? other : whole);
}
