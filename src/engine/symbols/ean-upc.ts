/** Printers encode a check digit as the job sent it, even a wrong one, which bar code libraries refuse to do. */
import { checkDigit } from './gs1.js';
import { drawBars } from './modules.js';
import type { BarWidths, EncodedSymbol, SymbolError, SymbolResult } from './symbol.js';

const DIGITS = ['3211', '2221', '2122', '1411', '1132', '1231', '1114', '1312', '1213', '3112'];
const GUARD = '111';
const CENTRE_GUARD = '11111';
const UPC_E_END_GUARD = '111111';
/** A digit with no bars of its own is told by which others are mirrored (G): EAN-13's first and UPC-E's last. */
const EAN_13_PARITIES = 'LLLLLL LLGLGG LLGGLG LLGGGL LGLLGG LGGLLG LGGGLL LGLGLG LGLGGL LGGLGL'.split(' ');
const UPC_E_PARITIES = 'GGGLLL GGLGLL GGLLGL GGLLLG GLGGLL GLLGGL GLLLGG GLGLGL GLGLLG GLLGLG'.split(' ');

/** The four ways to drop zeros from the ten digits after a UPC-A number's leading 0. The first that fits is used. */
const UPC_E_COMPRESSIONS: readonly (readonly [upcA: RegExp, upcE: string])[] = [
  [/^(..)([012])0000(...)$/, '$1$3$2'],
  [/^(...)00000(..)$/, '$1$23'],
  [/^(....)00000(.)$/, '$1$24'],
  [/^(.....)0000([5-9])$/, '$1$2'],
];

/** Takes 12 digits, or 13 with the check digit. */
export function encodeEan13(digits: string, widths: BarWidths): SymbolResult {
  if (!/^\d{12,13}$/.test(digits)) return { error: 'EAN-13 takes 12 or 13 digits.' };
  const number = checked('EAN-13', digits.slice(0, 12), digits[12]);
  const elements = twoHalves(number.text.slice(1), EAN_13_PARITIES[Number(digits[0])]);
  return { format: 'EAN13', ...number, modules: drawBars(elements, widths) };
}

/** Takes 7 digits, or 8 with the check digit. */
export function encodeEan8(digits: string, widths: BarWidths): SymbolResult {
  if (!/^\d{7,8}$/.test(digits)) return { error: 'EAN-8 takes 7 or 8 digits.' };
  const number = checked('EAN-8', digits.slice(0, 7), digits[7]);
  return { format: 'EAN8', ...number, modules: drawBars(twoHalves(number.text), widths) };
}

/** Takes 11 digits, or 12 with the check digit. */
export function encodeUpcA(digits: string, widths: BarWidths): SymbolResult {
  if (!/^\d{11,12}$/.test(digits)) return { error: 'UPC-A takes 11 or 12 digits.' };
  const number = checked('UPC-A', digits.slice(0, 11), digits[11]);
  return { format: 'UPCA', ...number, modules: drawBars(twoHalves(number.text), widths) };
}

/** Takes the six digits alone, those with a leading 0, or a UPC-A number; the last two may end in a check digit. */
export function encodeUpcE(digits: string, widths: BarWidths): SymbolResult {
  const six = upcEDigits(digits);
  if (typeof six !== 'string') return six;
  const sent = digits.length === 8 || digits.length === 12 ? digits.at(-1) : undefined;
  const number = checked('UPC-E', `0${six}`, sent, expandUpcE(six));
  const elements = GUARD + digitElements(six, UPC_E_PARITIES[Number(number.text[7])]) + UPC_E_END_GUARD;
  return { format: 'UPCE', ...number, modules: drawBars(elements, widths) };
}

function upcEDigits(digits: string): string | SymbolError {
  if (!/^(?:\d{6,8}|\d{11,12})$/.test(digits)) return { error: 'UPC-E takes 6, 7, 8, 11 or 12 digits.' };
  if (digits.length === 6) return digits;
  if (digits[0] !== '0') return { error: 'A UPC-E number of more than 6 digits must begin with 0.' };
  if (digits.length <= 8) return digits.slice(1, 7);
  const ten = digits.slice(1, 11);
  const compression = UPC_E_COMPRESSIONS.find(([upcA]) => upcA.test(ten));
  return compression ? ten.replace(...compression) : { error: 'The number has too few zeros to be printed as UPC-E.' };
}

function expandUpcE(six: string): string {
  const last = Number(six[5]);
  if (last <= 2) return `0${six.slice(0, 2)}${last}0000${six.slice(2, 5)}`;
  if (last <= 4) return `0${six.slice(0, last)}00000${six.slice(last, 5)}`;
  return `0${six.slice(0, 5)}0000${last}`;
}

function checked(
  symbology: string,
  body: string,
  sent: string | undefined,
  checkedDigits = body,
): Pick<EncodedSymbol, 'text' | 'hri' | 'warning'> {
  const right = String(checkDigit(checkedDigits));
  const text = body + (sent ?? right);
  if (sent === undefined || sent === right) return { text, hri: text };
  return {
    text,
    hri: text,
    warning: `The ${symbology} check digit is wrong. It is printed as sent and will not scan.`,
  };
}

function twoHalves(digits: string, leftParities = ''): string {
  const half = digits.length / 2;
  const left = digitElements(digits.slice(0, half), leftParities);
  return GUARD + left + CENTRE_GUARD + digitElements(digits.slice(half), '') + GUARD;
}

function digitElements(digits: string, parities: string): string {
  return Array.from(digits, (digit, i) => {
    const elements = DIGITS[Number(digit)];
    return parities[i] === 'G' ? [...elements].reverse().join('') : elements;
  }).join('');
}
