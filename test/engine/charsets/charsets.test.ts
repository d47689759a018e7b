import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import {
  CODE_PAGE_MAPS,
  CODE_PAGES,
  codePageTable,
  findCharset,
  isCombining,
  isWide,
  ithacaCodePage,
  ithacaEposSet,
  nationalSet,
  readMultibyte,
} from '../../../src/engine/charsets/index.js';

const SINGLE_BYTE = CODE_PAGES.filter((name) => findCharset(name)!.kind === 'single');
const UPPER_HALF = Array.from({ length: 128 }, (_, at) => 0x80 + at);

describe('single-byte pages', () => {
  test.each(SINGLE_BYTE.filter((name) => name !== 'cp3041'))(
    '%s keeps ASCII and prints one character for every byte',
    (name) => {
      const table = codePageTable(name)!;
      expect(table.slice(0x20, 0x7f).join('')).toBe(
        String.fromCharCode(...UPPER_HALF.slice(0x20, 0x7f).map((b) => b - 0x80)),
      );
      expect(table.join('')).toMatch(/^[^\p{Cc}\p{Cs}\ufffd]{256}$/u);
      expect(table[0x7f]).toBe(' ');
      expect(table.slice(0x80).join('').trim() === '').toBe(name === 'blank');
    },
  );

  test.each(SINGLE_BYTE.filter((name) => iconv.encodingExists(name)))('%s agrees with iconv-lite', (name) => {
    const table = codePageTable(name)!;
    const differences = UPPER_HALF.map((byte) => [
      byte.toString(16),
      table[byte],
      iconv.decode(Buffer.of(byte), name),
    ]).filter(([, ours, theirs]) => ours !== theirs && !/[\p{Cc}\p{Cf}\ufffd]/u.test(theirs));
    // The printers' table of CP1125 has ÷ and ± where iconv-lite repeats CP866.
    expect(differences.map(([byte]) => byte)).toEqual(name === 'cp1125' ? ['fa', 'fb'] : []);
  });

  test('the Maltese page puts its letters among ASCII', () => {
    expect([...'A[]{}'].map((sign) => codePageTable('cp3041')![sign.charCodeAt(0)]).join('')).toBe('AġħĠĦ');
  });

  test('the Katakana page has the graphics that receipts draw rules with', () => {
    const row = (from, count) =>
      codePageTable('katakana')!
        .slice(from, from + count)
        .join('');
    expect(row(0x80, 32)).toBe('▁▂▃▄▅▆▇█▏▎▍▌▋▊▉┼┴┬┤├¯─│▕┌┐└┘╭╮╰╯');
    expect(row(0xa1, 63)).toBe(iconv.decode(Buffer.from(UPPER_HALF.slice(0x21, 0x60)), 'shift-jis'));
    expect(row(0xe0, 32)).toBe('═╞╪╡◢◣◥◤♠♥♦♣●○╱╲╳円年月日時分秒〒市区町村人▓ ');
  });
});

describe('numbers of code pages', () => {
  test.each(Object.entries(CODE_PAGE_MAPS))('each page of the %s map is a table or is named in words', (_, map) => {
    expect(Object.values(map).filter((name) => !codePageTable(name) && !/[A-Z]/.test(name))).toEqual([]);
    expect([0, 2, 16, 19].map((n) => map[n])).toEqual(['cp437', 'cp850', 'windows-1252', 'cp858']);
  });

  test.each([
    ['epson', 17, 0x8f, 'П'],
    ['rongta', 17, 0xd0, 'Π'],
    ['epson', 39, 0xa3, 'Ł'],
    ['epson', 21, 0xa1, 'ก'],
    ['xprinter', 23, 0xcf, 'П'],
    ['zjiang', 72, 0xa3, 'Ł'],
    ['bixolon', 21, 0x80, 'א'],
    ['citizen', 8, 0xa6, 'Ğ'],
  ])('on %s, page %i prints byte %i as %s', (vendor, n, byte, character) => {
    expect(codePageTable(CODE_PAGE_MAPS[vendor][n])![byte]).toBe(character);
  });

  test("Ithaca's numbers select pages and national sets", () => {
    expect(ithacaCodePage(850)).toEqual({ page: 'cp850', nationalSet: 0, euroSlot: 0xd5 });
    expect(ithacaCodePage(1022)).toEqual({ page: 'windows-1251', nationalSet: 0, euroSlot: 0x88 });
    expect(ithacaCodePage(866)?.page).toBe('cp866');
    expect(nationalSet(ithacaCodePage(66)!.nationalSet)).toEqual({ 0x23: '£' });
    expect(ithacaCodePage(999)).toBeUndefined();
    expect([2, 13, 52, 40].map(ithacaEposSet)).toEqual([
      { nationalSet: 2 },
      { nationalSet: 0 },
      { page: 'windows-1251', nationalSet: 0 },
      undefined,
    ]);
  });

  test('every page that an Ithaca number selects has a table', () => {
    const pages = Array.from({ length: 1100 }, (_, n) => [ithacaCodePage(n)?.page, ithacaEposSet(n)?.page]).flat();
    expect(pages.filter((page) => page && !codePageTable(page))).toEqual([]);
  });
});

test.each([
  [0, '#$@[\\]^`{|}~'],
  [1, '#$à°ç§^`éùè¨'],
  [2, '#$§ÄÖÜ^`äöüß'],
  [3, '£$@[\\]^`{|}~'],
  [5, '#¤ÉÄÖÅÜéäöåü'],
  [7, '₧$@¡Ñ¿^`¨ñ}~'],
  [8, '#$@[¥]^`{|}~'],
  [14, '#$ŽŠĐĆČžšđćč'],
  [15, '#¥@[\\]^`{|}~'],
])('national set %i prints %s', (n, expected) => {
  const printed = Array.from('#$@[\\]^`{|}~', (character) => nationalSet(n)![character.charCodeAt(0)] ?? character);
  expect(printed.join('')).toBe(expected);
});

test.each([
  ['PC858', 'cp858'],
  ['ibm-437', 'cp437'],
  ['CP1252', 'windows-1252'],
  ['Latin1', 'iso-8859-1'],
  ['ISO8859_15', 'iso-8859-15'],
  ['GBK', 'gb18030'],
  ['Shift_JIS', 'shift-jis'],
  ['UTF8', 'utf-8'],
  ['klingon', undefined],
  ['constructor', undefined],
])('the name %s finds %s', (spelling, name) => {
  expect(findCharset(spelling)?.name).toBe(name);
});

describe('multibyte text', () => {
  const read = (encoding, bytes: Uint8Array) => {
    let text = '';
    for (let at = 0; at < bytes.length;) {
      const character = readMultibyte(encoding, bytes, at, bytes.length);
      text += character ? character.text || '□' : String.fromCharCode(bytes[at]);
      at += character?.length ?? 1;
    }
    return text;
  };

  test.each([
    ['gb18030', '牛肉麵 28.00 雞湯 € 𠀀 ß'],
    ['big5', '許功蓋 合計 56'],
    ['euc-kr', '영수증 합계 5,600'],
    ['shift-jis', '領収書 ソ表 合計 560'],
  ])('%s reads what iconv-lite wrote', (encoding, text) => {
    expect(read(encoding, iconv.encode(text, encoding))).toBe(text);
  });

  test('JIS takes every pair as a Kanji', () => {
    expect(
      read(
        'jis',
        iconv.encode('領収書', 'euc-jp').map((byte) => byte & 0x7f),
      ),
    ).toBe('領収書');
  });

  test('a first byte without a second costs one cell, and the next byte is read afresh', () => {
    expect(read('gb18030', Buffer.from('c5200ac5', 'hex'))).toBe('□ \n□');
    expect(read('gb18030', Buffer.from('813081', 'hex'))).toBe('□0□');
  });

  test('an unassigned or private code is one replacement character', () => {
    expect(read('gb18030', Buffer.from('fea1', 'hex'))).toBe('\ufffd');
    expect(read('euc-kr', Buffer.from('c9a1', 'hex'))).toBe('\ufffd');
  });
});

test('East Asian characters are wide, and marks take no cell', () => {
  const where = (check) => [...'Aé€─ｱ合한Ａ。😀ก\u0e48\u05b8\u0301'].filter((c) => check(c.codePointAt(0))).join('');
  expect(where(isWide)).toBe('合한Ａ。😀');
  expect(where(isCombining)).toBe('\u0e48\u05b8\u0301');
});
