import { fullAsciiPair } from './code-39.js';
import { drawBars } from './modules.js';
import { noData, type BarWidths, type SymbolResult } from './symbol.js';

const CHARACTERS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-. $/+%';
/** The four shift characters have the values after those. */
const SHIFTS = '$%/+';
const ELEMENTS = `
  131112 111213 111312 111411 121113 121212 121311 111114 131211 141111 211113 211212 211311 221112 221211 231111
  112113 112212 112311 122112 132111 111123 111222 111321 121122 131121 212112 212211 211122 211221 221121 222111
  112122 112221 122121 123111 121131 311112 311211 321111 112131 113121 211131 121221 312111 311121 122211`
  .trim()
  .split(/\s+/);
const START_AND_STOP = '111141';
const TERMINATION_BAR = '1';

/** Takes any ASCII text, and adds the two check characters. */
export function encodeCode93(text: string, widths: BarWidths): SymbolResult {
  if (text === '') return noData('Code 93');
  if (/[^\0-\x7f]/.test(text)) return { error: 'Code 93 takes only bytes from 0 to 127.' };
  const values = [...text].flatMap(valuesOf);
  values.push(checkValue(values, 20));
  values.push(checkValue(values, 15));
  const elements = START_AND_STOP + values.map((value) => ELEMENTS[value]).join('') + START_AND_STOP + TERMINATION_BAR;
  return { format: 'Code93', text, hri: text, modules: drawBars(elements, widths) };
}

function valuesOf(character: string): number[] {
  if (CHARACTERS.includes(character)) return [CHARACTERS.indexOf(character)];
  const [shift, letter] = fullAsciiPair(character);
  return [CHARACTERS.length + SHIFTS.indexOf(shift), CHARACTERS.indexOf(letter)];
}

function checkValue(values: readonly number[], greatestWeight: number): number {
  return values.reduce((sum, value, i) => sum + value * (((values.length - 1 - i) % greatestWeight) + 1), 0) % 47;
}
