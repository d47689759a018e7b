import { describe, expect, it } from 'vitest';
import { counted, escpos, job } from '../../support/notation.js';

const AREA = 'ESC L ESC W 10 0 20 0 200 0 100 0';

describe('page mode', () => {
  it.each([
    [0, { x: 10, y: 20, width: 24, height: 24, rotation: 0 }],
    [1, { x: 10, y: 96, width: 24, height: 24, rotation: 270 }],
    [2, { x: 186, y: 96, width: 24, height: 24, rotation: 180 }],
    [3, { x: 186, y: 20, width: 24, height: 24, rotation: 90 }],
  ])('starts direction %i in its corner, and reads its lines in order', (direction, place) => {
    const printed = escpos(`${AREA} ESC T ${direction} "ab" LF "cd" FF`);
    expect(printed.run('ab')).toMatchObject(place);
    expect([printed.lines.map((line) => line.trim()), printed.height]).toEqual([['ab', 'cd'], 120]);
  });

  it('positions by the baseline, and reads top to bottom whatever the order sent', () => {
    const printed = escpos(`${AREA} GS $ 90 0 "low" GS $ 30 0 ESC $ 0 0 "high" FF`);
    expect([printed.run('low').y, printed.run('high').y, printed.lines]).toEqual([89, 29, [' high', ' low']]);
  });

  it('reads areas that lie side by side as one line', () => {
    expect(escpos('ESC L ESC W 0 0 0 0 100 0 30 0 "a" ESC W 120 0 0 0 100 0 30 0 "b" FF').lines).toEqual([
      'a         b',
    ]);
  });

  it('wraps at the area and clips to it', () => {
    const printed = escpos('ESC L ESC W 0 0 0 0 24 0 100 0 GS ! 1 "abc" FF');
    expect(printed.run('ab')).toMatchObject({ y: -21, clip: { x: 0, y: 0, width: 24, height: 100 } });
    expect(printed.lines).toEqual(['ab', 'c']);
  });

  it('warns of text that falls outside the area', () => {
    expect(escpos('ESC L ESC W 0 0 0 0 200 0 24 0 "in" LF LF "out" FF').codes).toEqual(['outside-page']);
  });

  it('erases what lies in the area at CAN, and covers what lies partly in it', () => {
    const printed = escpos(`${AREA} "gone" CAN ESC $ 0 0 "half" ESC W 34 0 20 0 100 0 100 0 CAN FF`);
    expect(printed.items.map((item) => (item.kind === 'text' ? item.text : item.kind))).toEqual(['half', 'box']);
  });

  it('keeps the page at ESC FF, and discards it at ESC S', () => {
    expect(escpos(`${AREA} "a" ESC FF ESC FF ESC S`).runs.map(({ y }) => y)).toEqual([20, 140]);
    const discarded = escpos(`${AREA} "a" ESC S "b" LF`);
    expect([discarded.lines, discarded.codes]).toEqual([['b'], ['discarded-text']]);
  });

  it('keeps spacing apart for each mode, and justification for later', () => {
    const printed = escpos(`ESC "3" 50 ${AREA} ESC a 2 "a" LF "b" FF "c" LF "d" LF`);
    expect(printed.runs.map(({ x, y }) => [x, y])).toEqual([
      [10, 20],
      [10, 50],
      [564, 120],
      [564, 170],
    ]);
  });

  it('stands a bar code on the baseline, with its text below', () => {
    const printed = escpos('ESC L GS $ 100 0 GS h 40 GS H 2 GS k 3 "1234567" NUL "x" FF');
    expect(printed.items.find(({ kind }) => kind === 'symbol')).toMatchObject({ x: 0, y: 60, width: 201 });
    expect([printed.run('12345670').y, printed.run('x').x]).toEqual([100, 201]);
  });

  it('draws rectangles', () => {
    const { items } = escpos(job('ESC L', counted('GS ( Q', '49 0 0 0 0 9 0 19 0 1 2 48 48 0'), 'FF'));
    expect(items.map(({ x, y, width, height }) => [x, y, width, height])).toEqual([
      [0, 0, 10, 2],
      [0, 0, 2, 20],
      [0, 18, 10, 2],
      [8, 0, 2, 20],
    ]);
  });

  it('prints a page that the job leaves open, and warns', () => {
    const printed = escpos('ESC L "a"');
    expect([printed.lines, printed.codes]).toEqual([['a'], ['unfinished-job']]);
  });
});
