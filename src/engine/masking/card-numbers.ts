import { isCardNumber, isProductCode } from './issuers.js';

export const MASK = '*';
/** Stands for the end of a line that is so long that a till may have broken it inside a word. */
export const FULL_LINE_END = '\v';

const KEPT_DIGITS = 4;
const MAX_DIGITS = 19;

/** Full-width, Arabic and Thai digits, whose low four bits are their value. */
const OTHER_DIGITS = /[\uff10-\uff19\u0660-\u0669\u06f0-\u06f9\u0e50-\u0e59]/g;
const BLANK = '[ \\t\\xa0\\u202f\\u3000]';
const MARK = '[-._/\\u2010-\\u2015\\u2212\\uff0d\\xb7]';
const SEPARATOR = `(?:${BLANK}{1,8}|${BLANK}{0,2}${MARK}${BLANK}{0,2}|${MARK}?${BLANK}{0,8}\\r?[\\n\\v]${BLANK}{0,64}${MARK}?)`;
/** Twelve digits that could open a card number. */
const OPENING = new RegExp(`(?<!\\d)[2-689](?=(?:${SEPARATOR}?\\d){11})`, 'g');
const NEXT_GROUP = new RegExp(`(${SEPARATOR}?)(\\d{1,${MAX_DIGITS}})(?!\\d)`, 'y');

/** The sizes of the groups that card numbers are written in. Any other row of numbers is a table, not a card. */
const LAYOUT = /^((4 ){2,4}[1-7]|4 6 [45]|4 3 3 3|4 5 6|4 4 5 6|6 6 4|6 10|6 13|8 8|12 4|(1 )+1|(2 )+[12])$/;
const CARD_WORD = /card|\bpan\b|acc(oun)?t|visa|diners|maestro|karte|carte|tarjeta/i;

interface Group {
  separator: string;
  digits: string;
  start: number;
}

/** The text with all but the last four digits of each payment card number replaced. Its length stays. */
export function maskCardText(source: string): string {
  const text = source.replace(OTHER_DIGITS, (digit) => String(digit.charCodeAt(0) & 0xf));
  let units: Buffer | undefined;
  // Numbers may overlap, as when a code stands before a card and passes the check with part of it. Both are hidden.
  for (const { index } of text.matchAll(OPENING)) {
    const card = cardAt(text, index);
    if (!card) continue;
    units ??= Buffer.from(source, 'utf16le');
    let toHide = card.reduce((count, { digits }) => count + digits.length, -KEPT_DIGITS);
    for (const { digits, start } of card) {
      for (let at = start; at < start + digits.length && toHide > 0; at++, toHide--) {
        units.writeUInt16LE(MASK.charCodeAt(0), 2 * at);
      }
    }
  }
  return units?.toString('utf16le') ?? source;
}

/** The groups of the longest card number that starts here. */
function cardAt(text: string, start: number): Group[] | undefined {
  const groups: Group[] = [];
  let digits = '';
  let card: Group[] | undefined;
  NEXT_GROUP.lastIndex = start;
  for (let match = NEXT_GROUP.exec(text); match; match = NEXT_GROUP.exec(text)) {
    digits += match[2];
    if (digits.length > MAX_DIGITS) break;
    groups.push({ separator: match[1], digits: match[2], start: match.index + match[1].length });
    if (isCardNumber(digits) && isWrittenAsCard(groups, text, NEXT_GROUP.lastIndex)) card = [...groups];
  }
  return card;
}

function isWrittenAsCard(groups: Group[], text: string, end: number): boolean {
  const { start } = groups[0];
  // One product code in ten passes the Luhn check too, so only a label can make it a card.
  if (groups.length <= 2 && groups.some(({ digits }) => isProductCode(digits))) {
    if (!CARD_WORD.test(labelBefore(text, start))) return false;
  }
  if (groups.length === 1) return true;

  const before = text.slice(Math.max(0, start - 2), start);
  const isPartOfAmount = /\d[.,]$/.test(before) || /^[.,]\d\d(?!\d)/.test(text.slice(end, end + 4));
  return !isPartOfAmount && (fitsLayout(groups) || fitsLayout(joinBrokenGroups(groups)));
}

function fitsLayout(groups: Group[]): boolean {
  if (groups.length === 1) return true;
  if (!LAYOUT.test(groups.map(({ digits }) => digits.length).join(' '))) return false;
  const withinLines = groups.slice(1).filter(({ separator }) => !/[\n\v]/.test(separator));
  // Short groups with changing separators are prices and dates; one group to a line is a list.
  if (groups[0].digits.length > 2) return withinLines.length > 0;
  return withinLines.length >= groups.length - 2 && new Set(withinLines.map(({ separator }) => separator)).size === 1;
}

function joinBrokenGroups(groups: Group[]): Group[] {
  const joined: Group[] = [];
  for (const group of groups) {
    if (group.separator.replaceAll(' ', '') === FULL_LINE_END) joined[joined.length - 1].digits += group.digits;
    else joined.push({ ...group });
  }
  return joined;
}

function labelBefore(text: string, start: number): string {
  return /[^\n\v]*$/.exec(text.slice(Math.max(0, start - 48), start))?.[0] ?? '';
}
