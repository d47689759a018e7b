import { FNC1, FNC3 } from './code-128-sets.js';
import { encodeCode128 } from './code-128.js';
import { checkDigit } from './gs1.js';
import { shortestCode128 } from './shortest-code-128.js';
import { noData, type BarWidths, type SymbolError, type SymbolResult } from './symbol.js';

export interface Gs1Code128Data {
  /** Bytes and function characters, without the FNC1 that opens the symbol. */
  characters: number[];
  hri: string;
}

const WELL_FORMED = /^(?:[\0-z|-\x7f]|\{[13()*{])*$/;

export function encodeGs1Code128(notation: string, widths: BarWidths): SymbolResult {
  const data = parseGs1Code128(notation);
  if ('error' in data) return data;
  const symbol = encodeCode128(shortestCode128([FNC1, ...data.characters]), widths);
  return 'error' in symbol ? symbol : { ...symbol, hri: data.hri };
}

/**
 * Brackets and spaces show only in the readable line, and the first `)` or space of a field ends its AI.
 * `*` is the check digit of the digits since then. `{1` and `{3` are FNC1 and FNC3; `{` makes `( ) * {` literal.
 */
export function parseGs1Code128(notation: string): Gs1Code128Data | SymbolError {
  if (!WELL_FORMED.test(notation)) {
    return { error: 'GS1-128 takes bytes from 0 to 127, and after a brace only 1, 3, a bracket, * or another brace.' };
  }
  const characters: number[] = [];
  let hri = '';
  let digits = '';
  let isInAi = true;
  for (const [token] of notation.matchAll(/\{?./gs)) {
    if (token === '{1') {
      characters.push(FNC1);
      digits = '';
      isInAi = true;
    } else if (token === '{3') {
      characters.push(FNC3);
      hri += ' ';
    } else if (token === '(' || token === ')' || token === ' ') {
      hri += token;
      if (isInAi && token !== '(') [digits, isInAi] = ['', false];
    } else {
      const character = token === '*' ? String(checkDigit(digits)) : token.slice(-1);
      characters.push(character.charCodeAt(0));
      hri += character.replace(/\p{Cc}/u, ' ');
      if (/\d/.test(character)) digits += character;
    }
  }
  return characters.length > 0 ? { characters, hri } : noData('GS1-128');
}
