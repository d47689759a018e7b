import { drawBars } from './modules.js';
import type { BarWidths, SymbolResult } from './symbol.js';

/** Each digit as five elements, two of them wide. */
export const TWO_OF_FIVE = ['11ww1', 'w111w', '1w11w', 'ww111', '11w1w', 'w1w11', '1ww11', '111ww', 'w11w1', '1w1w1'];
const START = '1111';
const STOP = 'w11';

/** Interleaved 2 of 5, with no check digit. */
export function encodeItf(digits: string, widths: BarWidths): SymbolResult {
  if (!/^(?:\d\d)+$/.test(digits)) return { error: 'ITF takes an even number of digits, at least two.' };
  const pairs = digits.replace(/(.)(.)/g, (_, bars, spaces) => interleave(TWO_OF_FIVE[bars], TWO_OF_FIVE[spaces]));
  return { format: 'ITF', text: digits, hri: digits, modules: drawBars(START + pairs + STOP, widths) };
}

export function interleave(bars: string, spaces: string): string {
  return Array.from(bars, (bar, i) => bar + spaces.charAt(i)).join('');
}
