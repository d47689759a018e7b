import { interleave, TWO_OF_FIVE } from './itf.js';
import { drawBars } from './modules.js';
import { noData, type BarWidths, type SymbolResult } from './symbol.js';

/** In each group of ten the bars count 1 to 9 and 0 in the two-of-five code, and the wide space names the group. */
const GROUPS = { '1234567890': '1w11', ABCDEFGHIJ: '11w1', KLMNOPQRST: '111w', 'UVWXYZ-. *': 'w111' };
const WIDE_SPACES_ONLY = { $: 'www1', '/': 'ww1w', '+': 'w1ww', '%': '1www' };

const ELEMENTS = new Map([
  ...Object.entries(GROUPS).flatMap(([characters, spaces]) =>
    Array.from(characters, (character, i) => [character, interleave(TWO_OF_FIVE[(i + 1) % 10], spaces)] as const),
  ),
  ...Object.entries(WIDE_SPACES_ONLY).map(([character, spaces]) => [character, interleave('11111', spaces)] as const),
]);

/** What follows `%` for the letters A to W. */
const PERCENT_SHIFTED = '\x1b\x1c\x1d\x1e\x1f;<=>?[\\]^_{|}~\x7f\x00@`';

/** Takes the text between the `*` marks. Adds no check character. */
export function encodeCode39(text: string, widths: BarWidths): SymbolResult {
  if (text === '') return noData('Code 39');
  if (!/^[0-9A-Z $%+\-./]+$/.test(text)) {
    return { error: 'Code 39 takes only digits, capital letters, the space and $ % + - . /.' };
  }
  const elements = Array.from(`*${text}*`, (character) => ELEMENTS.get(character)).join('1');
  return { format: 'Code39', text, hri: text, modules: drawBars(elements, widths) };
}

/** Takes any ASCII text. */
export function encodeFullAsciiCode39(text: string, widths: BarWidths): SymbolResult {
  const symbol = encodeCode39(text.replace(/[^0-9A-Z .-]/g, fullAsciiPair), widths);
  return 'error' in symbol ? symbol : { ...symbol, text, hri: text.replace(/\p{Cc}/gu, ' ') };
}

/** The shift and the letter that stand for an ASCII character which Code 39 and Code 93 lack. */
export function fullAsciiPair(character: string): string {
  const code = character.charCodeAt(0);
  const letter = (index: number): string => String.fromCharCode(0x41 + index);
  if (PERCENT_SHIFTED.includes(character)) return `%${letter(PERCENT_SHIFTED.indexOf(character))}`;
  if (code < 0x20) return `$${letter(code - 0x01)}`;
  return code < 0x61 ? `/${letter(code - 0x21)}` : `+${letter(code - 0x61)}`;
}
