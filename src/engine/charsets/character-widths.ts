/** Blocks whose East Asian Width is Wide or Fullwidth, in order. */
const WIDE_RANGES: readonly (readonly [first: number, last: number])[] = [
  [0x1100, 0x115f], // Hangul initial consonants
  [0x2329, 0x232a], // Angle brackets
  [0x2e80, 0x303e], // Radicals and CJK punctuation
  [0x3041, 0xa4cf], // Kana, Bopomofo, enclosed letters, ideographs, Yi
  [0xa960, 0xa97f], // More Hangul initial consonants
  [0xac00, 0xd7a3], // Hangul syllables
  [0xf900, 0xfaff], // Compatibility ideographs
  [0xfe10, 0xfe19], // Vertical forms
  [0xfe30, 0xfe6f], // Compatibility and small forms
  [0xff01, 0xff60], // Full-width ASCII
  [0xffe0, 0xffe6], // Full-width signs
  [0x16fe0, 0x1b2ff], // Tangut, Khitan, historic kana, Nushu
  [0x1f200, 0x1f2ff], // Enclosed ideographs
  [0x20000, 0x3fffd], // Rare ideographs
];
const FIRST_WIDE = WIDE_RANGES[0][0];
const FIRST_MARK = 0x300;
const EMOJI = /(?!\p{Regional_Indicator})\p{Emoji_Presentation}/u;
const MARK = /[\p{Mn}\p{Me}]/u;

/** Whether the character takes the double cell of a Kanji. */
export function isWide(codePoint: number): boolean {
  if (codePoint < FIRST_WIDE) return false;
  return (
    WIDE_RANGES.some(([first, last]) => codePoint >= first && codePoint <= last) ||
    EMOJI.test(String.fromCodePoint(codePoint))
  );
}

/** Whether the character is drawn over the cell before it: a Thai mark, a Hebrew point, an accent. */
export function isCombining(codePoint: number): boolean {
  return codePoint >= FIRST_MARK && MARK.test(String.fromCodePoint(codePoint));
}
