/** How text is spelt for searching. Records store their terms and verification compares them, so the spelling is fixed. */
import type { Content } from '../format/record.js';

/** Latin, Greek and Cyrillic accents, Hebrew and Arabic points, and invisible marks. Thai vowels and the like stay. */
const IGNORED = /[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670\ufe00-\ufe0f]|[\u0640\p{Cf}]/gu;
/** Letters and quotation marks that Unicode does not decompose, but people type plainly. */
const PLAIN: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ı: 'i',
  ł: 'l',
  ς: 'σ',
  '‘': "'",
  '’': "'",
  '“': '"',
  '”': '"',
};
const NOT_PLAIN = new RegExp(`[${Object.keys(PLAIN).join('')}]`, 'g');
const NOT_ASCII = /[^\0-\x7f]/;
const RIGHT_TO_LEFT = /[\u0590-\u06ff]/;

/** Scripts in which one or two characters make a word. */
export const CJK = String.raw`[\u2e80-\u9fff\uac00-\ud7af]`;
/** Receipts space these characters out to align them. */
const CJK_GAP = new RegExp(`(?<=${CJK}) +(?=${CJK})`, 'g');

const UNINDEXED = new RegExp(String.raw`[^\p{L}\p{Nd} ]|${CJK}`, 'gu');
const SHORT_CODES: Record<string, string> = { '.': 'Q', ',': 'R', '-': 'S', ':': 'T', '/': 'U', '*': 'V', '=': 'W' };
const NIBBLES = 'ABCDEFGHIJKLMNOP';

/** Text without case, accents and width. */
export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(IGNORED, '')
    .replace(NOT_PLAIN, (letter) => PLAIN[letter])
    .normalize('NFC');
}

/** The distinct folded words of a query. */
export function queryWords(query: string): string[] {
  return distinctWords(fold(query));
}

/** Printers get Hebrew and Arabic from left to right, and people type them the other way. */
export function spellings(word: string): string[] {
  return RIGHT_TO_LEFT.test(word) ? [word, [...word].toReversed().join('')] : [word];
}

/** What a record is found by: the distinct words of its text and of its bar codes. */
export function termsOf({ text, barcodes }: Content): string | null {
  if (text === null) return null;
  const folded = fold([text, ...(barcodes ?? []).map((barcode) => barcode.text)].join('\n'));
  const words = NOT_ASCII.test(folded)
    ? distinctWords(folded.replace(CJK_GAP, '')).flatMap(spellings)
    : distinctWords(folded);
  return spell(words.join(' '));
}

/**
 * pg_trgm indexes only runs of three letters or digits, which would leave `12.90` and `茶` to a full scan.
 * So punctuation and CJK characters become capitals, which folded text never holds. Q to Z start a code and A to P
 * continue it, so a match cannot begin inside one. The result holds no character that is special to LIKE.
 */
export function spell(folded: string): string {
  return folded.replace(UNINDEXED, (character) => SHORT_CODES[character] ?? character.replace(/[^]/g, codeOf));
}

function codeOf(unit: string): string {
  const code = unit.charCodeAt(0);
  const low = NIBBLES[(code >> 4) & 15] + NIBBLES[code & 15];
  return code < 0x100 ? `X${low}` : `Z${NIBBLES[code >> 12]}${NIBBLES[(code >> 8) & 15]}${low}`;
}

function distinctWords(folded: string): string[] {
  return [...new Set(folded.match(/[^\s\p{Cc}]+/gu))];
}
