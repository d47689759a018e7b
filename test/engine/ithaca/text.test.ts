import { describe, expect, it } from 'vitest';
import { dotsOf, job, pcos } from '../../support/notation.js';

describe('motion', () => {
  it('has 44 columns, and feeds once for a full line with its CR LF', () => {
    expect(pcos(`"${'a'.repeat(44)}" CR LF "${'b'.repeat(45)}" LF CR`).text).toBe(
      `${'a'.repeat(44)}\n${'b'.repeat(44)}\nb\n`,
    );
  });

  it('does not drift over many lines or fine feeds', () => {
    expect(pcos(`${'LF '.repeat(800)} "x"`).run('x').y).toBe(20_300);
    expect(pcos(`${'ESC J 1 '.repeat(2160)} "x"`).run('x').y).toBe(2030);
  });

  it('enlarges only the line that holds a tall character, even after its CR', () => {
    expect(pcos('ESC W 2 "a" CR LF ESC W 0 "b" CR LF "c"').runs.map(({ y }) => y)).toEqual([0, 48, 73]);
  });

  it.each([
    ['"TOTAL" CR "TOTAL" CR', 'TOTAL'],
    ['"Net due" CR "_______"', 'Net due'],
    ['"___" CR "Sum"', 'Sum'],
    ['"a" BS "a" "_" BS "b"', 'ab'],
    ['"cafe" BS "\'"', 'café'],
    ['"Tea" CR "        1.00"', 'Tea     1.00'],
    ['"4.00" CR "----"', '4.00'],
    ['ESC W 1 "A B" CR "A B"', 'A B'],
    ['"Sign ____" CR "Sign"', 'Sign ____'],
    ['BS BS "a"', 'a'],
  ])('reads %s as a person would', (bytes, line) => {
    expect(pcos(`${bytes} LF`).lines).toEqual([line]);
  });

  it('keeps both strikes on the paper', () => {
    expect(pcos('"a" BS "b" LF').runs.map(({ x, y }) => [x, y])).toEqual([
      [0, 0],
      [0, 0],
    ]);
  });

  it('tabs to every eighth column at any pitch, or to set columns', () => {
    expect(pcos('"a" HT "b" LF SI "a" HT "b" LF').lines).toEqual(['a       b', 'a       b']);
    expect(pcos('ESC D 5 NUL HT "a" HT "b" LF ESC R HT "c" LF').lines).toEqual(['    ab', '        c']);
    expect(pcos('ESC D 60 NUL "a" HT "b" LF').lines).toEqual(['a', 'b']);
  });

  it('moves in 196ths of an inch, and wraps between margins', () => {
    expect(pcos('ESC n 196 0 "a" LF').run('a').x).toBe(203);
    expect(pcos('ESC X 2 5 "abcd" LF').lines).toEqual(['  abc', '  d']);
  });

  it('prints waiting text with the old justification, on a new line or the same', () => {
    expect(pcos('"a" ESC a 2 "b" LF').runs.map(({ x, y }) => [x, y])).toEqual([
      [0, 0],
      [563, 25],
    ]);
    expect(pcos('"a" ESC a 10 "b" LF').lines).toEqual([`a${' '.repeat(42)}b`]);
  });

  it('applies ESC A only at ESC 2', () => {
    expect(pcos('ESC A 72 LF "a" ESC "2" LF "b"').runs.map(({ y }) => y)).toEqual([25, 228]);
  });

  it('makes CR feed with auto-LF', () => {
    expect(pcos('ESC "5" 1 "a" CR "b" CR').lines).toEqual(['a', 'b']);
  });

  it('feeds back, but never above the last cut', () => {
    expect(pcos('"a" LF ESC v ESC ] ESC ] "b" LF').run('b').y).toBe(0);
    expect(pcos('"a" LF "b" LF ESC ] ESC ] "  c" LF').lines).toEqual(['a c', 'b']);
  });

  it('feeds to vertical tabs and to the top of the form, which is no cut', () => {
    expect(pcos('ESC B 9 NUL "a" VT "b" VT "c"').runs.map(({ y }) => y)).toEqual([0, 203, 228]);
    const form = pcos('ESC C NUL 2 "a" LF FF "b" FF "c"');
    expect([form.runs.map(({ y }) => y), form.document.receipts.length]).toEqual([[0, 406, 812], 1]);
    expect(pcos('"a" FF FF "b"').run('b').y).toBe(25);
  });

  it('prints waiting text at a cut and a reset, but throws it away at CAN', () => {
    expect(pcos('"a" ESC v "b" ESC @ "c" CAN "d"').text).toBe('a\n\f\nb\nd\n');
  });
});

describe('pitch, size and attributes', () => {
  it.each([
    ['DC2', 27],
    ['ESC :', 33],
    ['SI', 48],
    ['ESC SI', 64],
    ['ESC [ P 1', 2],
    ['ESC [ P 20', 57],
    ['ESC [ P 30', 82],
  ])('fits the columns of %s', (pitch, columns) =>
    expect(pcos(`${pitch} ESC I 2 "${'x'.repeat(100)}"`).lines[0]).toHaveLength(columns),
  );

  it('adds letter spacing to the base width of each font', () => {
    expect(pcos('ESC V 1 ESC I 0 "a" ESC I 1 "b" ESC I 2 "c"').runs.map(({ width }) => width)).toEqual([13, 15, 17]);
  });

  it('ends SO at the line end, and does not multiply it with ESC W', () => {
    expect(pcos('SO "a" CR LF "b" ESC W 1 SO "c" DC4 "d"').runs.map(({ text, style }) => [text, style.scaleX])).toEqual(
      [
        ['a', 2],
        ['b', 1],
        ['cd', 2],
      ],
    );
  });

  it('sets size, italics and spacing with ESC [ @, leaving zero fields alone', () => {
    const printed = pcos('ESC [ @ 4 0 1 0 0x20 3 "a" LF ESC [ @ 4 0 0 0 4 0 "b"');
    expect(printed.run('b')).toMatchObject({ y: 51, style: { italic: true, scaleX: 3, scaleY: 4 } });
  });

  it.each([
    ['ESC - 1', { underline: 1 }],
    ['ESC _ "1"', { overline: true }],
    ['ESC E ESC G ESC H', { bold: true }],
    ['ESC S 0', { script: 'super' }],
    ['ESC S 1 ESC T', { script: 'normal' }],
    ['ESC % G', { italic: true }],
    ['ESC c 3', { ink: 'red' }],
    ['ESC P 6', { glyphRotation: 270 }],
  ])('applies %s', (command, style) => expect(pcos(`${command} "a"`).run('a').style).toMatchObject(style));
});

describe('characters', () => {
  it('selects pages high byte first, and undoes the euro with each', () => {
    expect(pcos('ESC [ T 3 0x52 0xd5 "&%EU" 0xd5 "&%CP0850" 0xd5 ESC [ C "x" "x"').lines).toEqual(['ı€ı€']);
  });

  it('selects national sets, and warns of an unknown one', () => {
    const printed = pcos('ESC ! 66 "#" "&%CS067{" "&%CP9999{"');
    expect([printed.lines, printed.codes]).toEqual([['£ää'], ['unknown-code-page']]);
  });

  it('prints control codes as glyphs, and remaps bytes until ESC y 12', () => {
    expect(pcos('ESC ^ 3 ESC [ S 3 0 "a" 0x16 0x04 "a" ESC y 12 "a"').lines).toEqual(['♥Жa']);
  });

  it('draws user glyphs stretched to the cell, and keeps their character in text', () => {
    const rows = dotsOf(pcos('ESC = 2 "AA" 1 255 255 ESC > 1 "A"').run('A').glyphs![0]);
    expect(rows).toEqual(Array(24).fill('#'.padEnd(13, '.')));
  });

  it('decodes commands and parameters too in the Unicode modes', () => {
    expect(pcos(job('ESC + M ESC J 0xc3 0x88', Buffer.from('Děkuji 合'), 'ESC + A 0x82')).runs).toMatchObject([
      { y: 188, text: 'Děkuji ' },
      { text: '合' },
      { text: 'é' },
    ]);
    const wide = Buffer.from(`${'Привет '.repeat(30)}\n&%FC😀\x1b+A`, 'utf16le');
    for (const bytes of [job('ESC + L', wide), job('ESC + H', Buffer.from(wide).swap16())]) {
      const printed = pcos(job(bytes, '"end"'));
      expect([printed.lines.join('').replaceAll(' ', ''), printed.document.receipts.length]).toEqual([
        `${'Привет'.repeat(30)}😀end`,
        2,
      ]);
    }
  });

  it('leaves parameters raw under ESC + T, and replaces what is malformed', () => {
    const printed = pcos(job('ESC + T ESC J 200', Buffer.from('é'), '0xc3 "!"'));
    expect([printed.runs[0].y, printed.lines, printed.codes]).toEqual([188, ['é\ufffd!'], ['invalid-text']]);
  });
});

describe('rotated print and page mode', () => {
  it('turns a block, as long as its longest line', () => {
    const clockwise = pcos('ESC r 1 "abcd" CR LF "ef" CR LF "up" ESC r 0 LF');
    expect(clockwise.runs).toMatchObject([
      { x: 552, y: 0, rotation: 90 },
      { x: 527, y: 0 },
      { text: 'up', y: 52, rotation: 0 },
    ]);
    expect(pcos('ESC r 3 "abcd" LF "ef" LF ESC r 0').runs).toMatchObject([
      { x: 0, y: 0, rotation: 270 },
      { x: 25, y: 26 },
    ]);
  });

  it('wraps a block of fixed length', () => {
    const printed = pcos('ESC s 3 ESC r 5 "abcd" LF ESC r 0');
    expect([printed.lines, printed.height]).toEqual([['abc', 'd'], 39]);
  });

  it('prints lines upside down in the order sent', () => {
    expect(pcos('ESC r 2 "a" LF "b" LF ESC r 0 "c"').runs.map(({ x, rotation }) => [x, rotation])).toEqual([
      [563, 180],
      [563, 180],
      [0, 0],
    ]);
  });

  it('positions in a page, feeds only to its last ink, and holds a cut until it has printed', () => {
    const printed = pcos('ESC u 0 0 64 2 200 0 ESC t 0 ESC o 50 0 100 0 0 "a" ESC v ESC t 3 "b" FF "c"');
    expect(printed.document.receipts.map(({ height, cut }) => [height, cut])).toEqual([
      [124, 'partial'],
      [25, null],
    ]);
    expect([printed.run('a'), printed.run('b')]).toMatchObject([
      { x: 50, y: 100 },
      { x: 552, y: 0, rotation: 90 },
    ]);
  });

  it('reads ESC u outside a page as a list of spacings', () => {
    expect(pcos('ESC u 1 "x" 2 "y" NUL "a"').lines).toEqual(['a']);
  });

  it('abandons a page at ESC @, and prints one that is left open', () => {
    expect(pcos('ESC t 0 "a" LF ESC @ ESC t 0 "b"').lines).toEqual(['b']);
  });
});

describe('commands that leave no mark', () => {
  it.each([
    'ENQ LF',
    'ENQ HT',
    'SOH "A"',
    'ESC BEL "abc"',
    'ESC q "Z"',
    'ESC "p3x"',
    'ESC "p5x"',
    'ESC "px"',
    'ESC "~Tx"',
    'ESC "~Wabc"',
    'ESC "~Lx"',
    'ESC "wx"',
    'ESC EM "Px"',
    'ESC EM "Cx"',
    'ESC "8" ESC "9"',
    'ESC "x1"',
    'BEL',
    'ESC "Ux"',
    'ESC y 9',
    'ESC "+1ab"',
    'ESC "+Pab"',
    'ESC "+Cfile" NUL',
    'ESC < 2 "POLE" ESC v ESC < 1',
    '"&%PT0POLE&%FC&%PT1"',
    'ESC US "t" NUL',
  ])('consumes %s exactly', (command) => {
    const printed = pcos(`${command} "ok" LF`);
    expect([printed.text, printed.height, printed.codes]).toEqual(['ok\n', 25, []]);
  });
});
