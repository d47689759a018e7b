import { drawBars } from './modules.js';
import type { BarWidths, SymbolResult } from './symbol.js';

const CHARACTERS = '0123456789-$:/.+ABCD';
const ELEMENTS = `
  11111ww 1111ww1 111w11w ww11111 11w11w1 w1111w1 1w1111w 1w11w11 1ww1111 w11w111
  111ww11 11ww111 w111w1w w1w111w w1w1w11 11w1w1w 11ww1w1 1w1w11w 111w1ww 111www1`
  .trim()
  .split(/\s+/);

/** Takes the data with its start and stop letters, in either case. */
export function encodeCodabar(data: string, widths: BarWidths): SymbolResult {
  if (!/^[A-D][0-9$+\-./:]*[A-D]$/i.test(data)) {
    return { error: 'Codabar takes a letter from A to D at each end, and only digits and $ + - . / : between them.' };
  }
  const text = data.toUpperCase();
  const elements = Array.from(text, (character) => ELEMENTS[CHARACTERS.indexOf(character)]).join('1');
  return { format: 'Codabar', text, hri: data, modules: drawBars(elements, widths) };
}
