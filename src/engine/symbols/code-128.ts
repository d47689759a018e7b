import {
  characterIn,
  CODE_SETS,
  FNC1,
  FNC4,
  SHIFT_VALUE,
  shiftedSet,
  START_VALUES,
  SWITCH_VALUES,
  type CodeSet,
} from './code-128-sets.js';
import { bracketed, FIELD_SEPARATOR, splitFields } from './gs1.js';
import { drawBars } from './modules.js';
import { noData, type BarWidths, type SymbolResult } from './symbol.js';

const ELEMENTS = `
  212222 222122 222221 121223 121322 131222 122213 122312 132212 221213 221312 231212 112232 122132 122231 113222
  123122 123221 223211 221132 221231 213212 223112 312131 311222 321122 321221 312212 322112 322211 212123 212321
  232121 111323 131123 131321 112313 132113 132311 211313 231113 231311 112133 112331 132131 113123 113321 133121
  313121 211331 231131 213113 213311 213131 311123 311321 331121 312113 312311 332111 314111 221411 431111 111224
  111422 121124 121421 141122 141221 112214 112412 122114 122411 142112 142211 241211 221114 413111 241112 134111
  111242 121142 121241 114212 124112 124211 411212 421112 421211 212141 214121 412121 111143 111341 131141 114113
  114311 411113 411311 113141 114131 311141 411131 211412 211214 211232`
  .trim()
  .split(/\s+/);
const STOP = '2331112';

/** A function character, or the text of one symbol: a character, or two digits. */
type Element = number | string;

/** Draws symbol values exactly as given, the start value first, and adds the check value and the stop. */
export function encodeCode128(values: readonly number[], widths: BarWidths): SymbolResult {
  const content = readValues(values);
  if (content.length === 0) return noData('Code 128');
  const check = values.reduce((sum, value, position) => sum + value * Math.max(position, 1), 0) % 103;
  const elements = [...values, check].map((value) => ELEMENTS[value]).join('') + STOP;
  const hri = content.map((element) => (typeof element === 'string' ? element.replace(/\p{Cc}/u, ' ') : ' ')).join('');
  return { format: 'Code128', text: transmittedText(content), hri, modules: drawBars(elements, widths) };
}

/** Follows shifts, switches and FNC4, which adds 128 to the next character, or when doubled to all that follow. */
function readValues([start, ...values]: readonly number[]): Element[] {
  const content: Element[] = [];
  let set = CODE_SETS[start - START_VALUES.A];
  let isShifted = false;
  let extendsNext = false;
  let extendsAll = false;
  for (const value of values) {
    const current: CodeSet = isShifted ? shiftedSet(set) : set;
    const character = characterIn(current, value);
    isShifted = character === undefined && value === SHIFT_VALUE;
    if (character === undefined) {
      set = CODE_SETS.find((next) => SWITCH_VALUES[next] === value) ?? set;
    } else if (character >= FNC1) {
      content.push(character);
      if (character !== FNC4) continue;
      if (extendsNext) extendsAll = !extendsAll;
      extendsNext = !extendsNext;
    } else if (current === 'C') {
      content.push(String(character).padStart(2, '0'));
    } else {
      content.push(String.fromCharCode(extendsNext === extendsAll ? character : character + 0x80));
      extendsNext = false;
    }
  }
  return content;
}

/** FNC1 marks GS1 data when first, an industry's own format after one letter or digit pair, and else ends a field. */
function transmittedText(content: readonly Element[]): string {
  const [first, second] = content;
  const marksIndustry = second === FNC1 && typeof first === 'string' && /^(?:[a-z]|\d\d)$/i.test(first);
  const firstSeparator = marksIndustry ? 2 : 1;
  const text = content
    .map((element, i) => {
      if (typeof element === 'string') return element;
      return element === FNC1 && i >= firstSeparator ? FIELD_SEPARATOR : '';
    })
    .join('');
  const fields = first === FNC1 ? splitFields(text) : undefined;
  return fields ? bracketed(fields) : text;
}
