import { describe, expect, it } from 'vitest';
import { epos, pcos } from '../../support/notation.js';

describe("Ithaca's EPOS mode", () => {
  it('has its own fonts and units', () => {
    expect(epos(`"${'a'.repeat(60)}" LF ESC M 1 "${'b'.repeat(60)}" LF`).lines.map(({ length }) => length)).toEqual([
      44, 16, 57, 3,
    ]);
    expect(epos('ESC J 144 ESC SP 160 "a" LF').run('a')).toMatchObject({ y: 203, width: 216 });
    expect(epos('GS h 180 GS k 4 "A" NUL').height).toBe(203);
  });

  it('takes italics without a parameter, margins in characters, and overprints', () => {
    expect(epos('ESC "4" "a" ESC "5" "b" LF').runs.map(({ style }) => style.italic)).toEqual([true, false]);
    expect(epos('ESC l 2 ESC Q 5 "abcd" LF').lines).toEqual(['  abc', '  d']);
    expect(epos('"M" BS "M" CR "_V" LF').lines).toEqual(['MV']);
  });

  it('lets the last of ESC t and ESC R choose the page', () => {
    expect(epos('ESC t 1 0x9b ESC R 52 0xc6 ESC t 0 0x9b GS # "e" "e" LF').lines).toEqual(['øЖ¢€']);
  });

  it('stores and prints a named image', () => {
    const printed = epos('GS - "OK" NUL 1 1 255 0x81 0x81 0x81 0x81 0x81 0x81 255 GS "0OK" NUL 3 GS "0OK" NUL "x" LF');
    expect(printed.items).toMatchObject([{ width: 16, height: 16 }, { width: 8 }, { text: 'x' }]);
    expect(printed.pictures[0]).toEqual(['########', ...Array(6).fill('#......#'), '########']);
  });

  it('chooses Code 128 sets itself when the job names none', () => {
    expect(epos('GS k 73 3 "abc" GS k 73 3 "{Bd"').barcodes).toEqual(['Code128 abc', 'Code128 d']);
  });

  it('takes ESC v for a request and ESC x for print quality', () => {
    expect(epos('"a" LF ESC v ESC x 1').document.events).toEqual([]);
  });

  it('is entered and left in mid-job, printing the buffer and starting afresh', () => {
    const printed = pcos('ESC W 3 "a" ESC y 3 ESC E 1 "b" LF ESC @ ESC ! 32 "c" ESC y 2 "d" ESC v');
    expect(printed.runs.map(({ text, style }) => [text, style.scaleX, style.bold])).toEqual([
      ['a', 2, false],
      ['b', 1, true],
      ['c', 2, false],
      ['d', 1, false],
    ]);
    expect([printed.lines.length, printed.document.receipts[0].cut, printed.codes]).toEqual([4, 'partial', []]);
  });
});
