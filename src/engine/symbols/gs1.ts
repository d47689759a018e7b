/** GS1 element strings: application identifiers (AIs), each followed by its value. */
import type { SymbolError } from './symbol.js';

/** How a scanner passes on an FNC1 that ends a field. */
export const FIELD_SEPARATOR = '\x1d';

export interface Gs1Field {
  ai: string;
  value: string;
}

export interface Gs1Data {
  fields: Gs1Field[];
  /** As the job wrote it, brackets included. */
  hri: string;
}

/** The first two digits tell the length of the AI. */
const AI = /^(?:(?:2[345]|4[012]|71)\d|(?:3[1-69]|43|7[02]|8[012])\d\d|\d\d)/;
/** Fields that need no separator, with the length of AI and value together. */
const FIXED_LENGTHS: readonly (readonly [prefix: RegExp, length: number])[] = [
  [/^00/, 20],
  [/^(?:0[123]|41)/, 16],
  [/^04/, 18],
  [/^1[1-9]/, 8],
  [/^20/, 4],
  [/^3[1-6]/, 10],
];
const ENCODABLE = /^(?:[ !"%-?A-Z_a-z]|\{[1()])*$/;

/** The modulo-10 check digit of UPC, EAN and GS1 numbers. */
export function checkDigit(digits: string): number {
  let sum = 0;
  for (let i = 0; i < digits.length; i++) sum += Number(digits[i]) * ((digits.length - i) % 2 === 1 ? 3 : 1);
  return (10 - (sum % 10)) % 10;
}

/** Reads the notation of DataBar Expanded and composite data: `{1` is FNC1, and only `{(` and `{)` encode brackets. */
export function parseGs1(notation: string, symbology: string): Gs1Data | SymbolError {
  if (!ENCODABLE.test(notation)) return { error: `The ${symbology} data holds a character that GS1 does not allow.` };
  const fields = splitFields(
    notation.replace(/\{(.)|[()]/g, (_, code = '') => (code === '1' ? FIELD_SEPARATOR : code)),
  );
  if (!fields) return { error: `The ${symbology} data is not a series of GS1 application identifiers and values.` };
  return { fields, hri: notation.replace(/\{1?/g, '') };
}

/** Undefined if a field has no AI or no value, or is too short for its AI. */
export function splitFields(elements: string): Gs1Field[] | undefined {
  const fields: Gs1Field[] = [];
  for (let rest of elements.split(FIELD_SEPARATOR)) {
    while (rest !== '') {
      const ai = AI.exec(rest)?.[0];
      if (ai === undefined) return undefined;
      const length = FIXED_LENGTHS.find(([prefix]) => prefix.test(ai))?.[1] ?? rest.length;
      if (length > rest.length || length === ai.length) return undefined;
      fields.push({ ai, value: rest.slice(ai.length, length) });
      rest = rest.slice(length);
    }
  }
  return fields.length > 0 ? fields : undefined;
}

/** The form that scanners show, such as `(01)09501101530003(10)AB`. */
export function bracketed(fields: readonly Gs1Field[]): string {
  return fields.map(({ ai, value }) => `(${ai})${value}`).join('');
}
