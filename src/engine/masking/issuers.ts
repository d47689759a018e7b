/** The leading digits and the lengths of the numbers that each card scheme issues. */
const SCHEMES: [name: string, prefix: RegExp, lengths: number[]][] = [
  ['Visa', /^4/, [13, 16, 19]],
  ['Mastercard', /^(5[1-5]|222[1-9]|22[3-9]|2[3-6]|27[01]|2720)/, [16]],
  ['American Express', /^3[47]/, [15]],
  ['Diners Club', /^(30[0-5]|3095|3[689])/, [14, 15, 16, 17, 18, 19]],
  ['JCB', /^(352[89]|35[3-8])/, [16, 17, 18, 19]],
  ['Discover, UnionPay', /^(6011|62|64[4-9]|65|81[0-7])/, [16, 17, 18, 19]],
  ['Maestro', /^(5018|5020|5038|5893|6304|6759|676[1-3])/, [12, 13, 14, 15, 17]],
  ['Maestro, Dankort, Elo, Hipercard, RuPay, Verve', /^(50|5[6-8]|6)/, [16, 18, 19]],
  ['Mir', /^220[0-4]/, [16, 17, 18, 19]],
  ['RuPay, Troy', /^(8[12]|9792)/, [16]],
];

const SHORTEST_CARD = 12;

/** EAN-8, UPC-A, EAN-13, GTIN-14 and the serial shipping container code. */
const PRODUCT_CODE_LENGTHS = [8, 12, 13, 14, 18];

export function isCardNumber(digits: string): boolean {
  if (digits.length < SHORTEST_CARD || !passesLuhn(digits)) return false;
  return SCHEMES.some(([, prefix, lengths]) => lengths.includes(digits.length) && prefix.test(digits));
}

export function isProductCode(digits: string): boolean {
  return PRODUCT_CODE_LENGTHS.includes(digits.length) && checkSum(digits, (digit) => 3 * digit) === 0;
}

function passesLuhn(digits: string): boolean {
  return checkSum(digits, (digit) => (digit > 4 ? 2 * digit - 9 : 2 * digit)) === 0;
}

/** Both checks weigh every second digit from the right. */
function checkSum(digits: string, weigh: (digit: number) => number): number {
  let sum = 0;
  for (let place = 0; place < digits.length; place++) {
    const digit = digits.charCodeAt(digits.length - 1 - place) - 0x30;
    sum += place % 2 === 1 ? weigh(digit) : digit;
  }
  return sum % 10;
}
