import { describe, expect, it } from 'vitest';
import { counted, escpos, job } from '../../support/notation.js';

describe('the line model', () => {
  it('feeds once for an exactly full line, and wraps at the next character', () => {
    expect(escpos(`"${'A'.repeat(48)}" LF`).height).toBe(30);
    const wrapped = escpos(`"${'A'.repeat(49)}" LF`);
    expect([wrapped.lines, wrapped.height]).toEqual([['A'.repeat(48), 'A'], 60]);
  });

  it('centres a line', () => {
    expect(escpos('ESC a 1 "ABC" LF').run('ABC').x).toBe(270);
  });

  it('counts a tab as content when justifying', () => {
    expect(escpos('ESC a 2 HT "A" LF').run('A').x).toBe(564);
  });

  it('stands characters of different sizes and fonts on one baseline', () => {
    const sized = escpos('"a" GS ! 17 "B" LF');
    expect([sized.run('a').y, sized.run('B').y, sized.height]).toEqual([21, 0, 48]);
    expect(escpos('"a" ESC M 1 "b" LF').run('b').y).toBe(5);
  });

  it.each([
    ['generic-80', 60],
    ['epson-tm-t88', 30],
    ['epson-tm-t20', 30],
    ['ec-80', 33],
  ])('converts ESC 3 60 with the motion unit of %s', (profile, dots) => {
    expect(escpos('ESC "3" 60 LF "x" LF', { profile }).run('x').y).toBe(dots);
  });

  it('adds up half dots instead of losing them', () => {
    expect(escpos(`${'ESC J 1 '.repeat(100)} "x" LF`, { profile: 'epson-tm-t88' }).run('x').y).toBe(50);
  });

  it('never overlaps thermal lines, but lets an impact printer', () => {
    expect(escpos('ESC "3" 0 "a" LF "b" LF').run('b').y).toBe(24);
    expect(escpos('ESC "3" 4 "a" LF "b" LF', { profile: 'epson-tm-u220' }).run('b').y).toBe(4);
  });

  it('makes room for tall characters on an impact printer too', () => {
    expect(escpos('GS ! 1 "a" LF "b" LF', { profile: 'epson-tm-u220' }).run('b').y).toBe(36);
  });

  it('grows only the first line of ESC d', () => {
    expect(escpos('GS ! 1 "a" ESC d 3').height).toBe(48 + 60);
    expect(escpos('"a" ESC d 0').height).toBe(24);
  });

  it('throws away the unprinted line at ESC @, and says so', () => {
    const printed = escpos('"abc" ESC @ "d" LF');
    expect([printed.lines, printed.codes]).toEqual([['d'], ['discarded-text']]);
  });

  it('ignores a line-start command in mid-line, also for the next line', () => {
    const printed = escpos('"abc" ESC a 1 LF "def" LF');
    expect([printed.run('abc').x, printed.run('def').x, printed.codes]).toEqual([0, 0, ['ignored-command']]);
  });

  it('wraps within the margin and width, and restores the width with the margin', () => {
    const printed = escpos('GS L 0 2 GS W 120 0 "0123456789" LF GS L 0 0 "0123456789a" LF');
    expect(printed.runs.map(({ x, text }) => [x, text])).toEqual([
      [512, '01234'],
      [512, '56789'],
      [0, '0123456789'],
      [0, 'a'],
    ]);
  });

  it('shrinks the margin for a character that would not fit', () => {
    expect(escpos('GS L 255 255 "a" LF').run('a').x).toBe(564);
  });

  it('ignores a position outside the print area', () => {
    const printed = escpos('ESC $ 100 0 "a" ESC $ 0 3 "b" ESC \\ 0 255 "c" ESC \\ 12 0 "d" LF');
    expect(printed.runs.map(({ x, text }) => [x, text])).toEqual([
      [100, 'abc'],
      [148, 'd'],
    ]);
  });

  it('converts a value when it arrives, whatever GS P does later', () => {
    expect(escpos('GS P 100 0 GS L 100 0 GS P 0 0 "a" LF').run('a').x).toBe(203);
  });

  it('sets tab stops with the advance of the moment', () => {
    expect(escpos('ESC ! 32 ESC D 2 5 NUL ESC ! 0 HT "a" HT "b" HT "c" LF').runs.map(({ x }) => x)).toEqual([48, 120]);
  });

  it('ends ESC D at a value that does not rise, and reads that value as input', () => {
    expect(escpos('ESC D 70 "AB" LF').lines).toEqual(['AB']);
  });

  it('wraps after a tab stop beyond the print area', () => {
    expect(escpos('ESC D 60 NUL "a" HT "b" LF').lines).toEqual(['a', 'b']);
  });

  it('takes CR LF as one line end', () => {
    expect(escpos('"a" CR LF "b" CR LF').text).toBe('a\nb\n');
  });

  it('prints a last line that has no line feed, and warns', () => {
    const printed = escpos('"a" LF "b"');
    expect([printed.lines, printed.codes]).toEqual([['a', 'b'], ['unfinished-job']]);
  });

  it('reads a line that a reverse feed returned to as one line', () => {
    expect(escpos('"left" LF ESC e 1 ESC $ 120 0 "right" LF').lines).toEqual(['left      right']);
  });
});

describe('styles', () => {
  it('lets the last command win', () => {
    expect(escpos('GS ! 0x33 ESC E 1 ESC ! 0 "a" LF').run('a').style).toMatchObject({
      scaleX: 1,
      scaleY: 1,
      bold: false,
    });
  });

  it('keeps double strike apart from bold', () => {
    expect(escpos('ESC G 1 ESC E 1 ESC E 0 "a" LF').run('a').style.bold).toBe(true);
  });

  it('remembers the underline thickness, and hides the underline in reverse', () => {
    const printed = escpos('ESC - 2 ESC - 0 ESC ! 128 "a" GS B 1 "b" GS B 0 "c" LF');
    expect(printed.runs.map(({ style }) => style.underline)).toEqual([2, 0, 2]);
  });

  it('multiplies character spacing with the width', () => {
    expect(escpos('ESC SP 3 GS ! 16 "a" LF').run('a').width).toBe(30);
  });

  it('scales a character before turning it', () => {
    expect(escpos('ESC V 1 GS ! 16 "a" LF').run('a')).toMatchObject({ width: 24, height: 24 });
    expect(escpos('ESC V 1 "a" LF').run('a')).toMatchObject({ width: 24, height: 12 });
  });

  it('turns each upside-down line across the paper, keeping their order', () => {
    const printed = escpos('ESC { 1 "ab" LF "c" LF');
    expect(printed.runs.map(({ x, y, rotation }) => [x, y, rotation])).toEqual([
      [552, 0, 180],
      [564, 30, 180],
    ]);
    expect(printed.lines).toEqual(['ab', 'c']);
  });

  it('prints red only on two-colour profiles', () => {
    expect(escpos('ESC r 1 "a" LF').run('a').style.ink).toBe('black');
    expect(escpos(job(counted('GS ( N', '48 50'), '"a" LF'), { profile: 'epson-tm-u220' }).run('a').style.ink).toBe(
      'red',
    );
  });

  it('ends ESC SO with the line', () => {
    expect(escpos('ESC SO "a" LF "b" LF').runs.map(({ width }) => width)).toEqual([24, 12]);
  });

  it('leaves a setting alone when its parameter is out of range', () => {
    const printed = escpos('ESC a 2 ESC a 7 GS ! 0x88 "a" LF');
    expect([printed.run('a').x, printed.codes]).toEqual([564, ['invalid-parameter', 'invalid-parameter']]);
  });
});

describe('plain text', () => {
  it('keeps prices in their column, whatever the size', () => {
    const row = (name: string, width: number) => `"${name}${'1.00'.padStart(width - name.length)}" LF`;
    const { lines } = escpos(`${row('Tea', 48)} GS ! 16 ${row('TOTAL', 24)} "A" GS ! 0 ESC $ 16 2 "1.00" LF`);
    expect(lines.map((line) => line.indexOf('1.00'))).toEqual([44, 44, 44]);
  });

  it('keeps large centred text centred, and words whole across styles', () => {
    expect(escpos('ESC a 1 GS ! 16 "AB" GS ! 0 "CD" LF').lines).toEqual([`${' '.repeat(22)}ABCD`]);
  });

  it('shows blank lines, pictures, symbols and cuts', () => {
    expect(escpos('"a" LF LF GS v "0" 0 1 0 1 0 255 GS k 4 "B" NUL GS V 1 "c" LF').text).toBe(
      'a\n\n[image]\n[Code39 B]\n\f\nc\n',
    );
  });
});
