import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dotsOf, job, pcos } from '../../support/notation.js';

const scanLine = (packed: number[], colour = 0) => job('ESC h', [colour, packed.length], packed);
const rowsOf = (...rows: number[][]) =>
  dotsOf({ width: rows[0].length * 8, height: rows.length, data: Uint8Array.from(rows.flat()) });

function runsOf<Value>(values: Value[], longest: number): [number, Value][] {
  const runs: [number, Value][] = [];
  for (const value of values) {
    const last = runs.at(-1);
    if (last && last[1] === value && last[0] < longest) last[0] += 1;
    else runs.push([1, value]);
  }
  return runs;
}

const PACKERS: Record<string, (row: number[], before: number[]) => number[]> = {
  raw: (row) => [0x00, ...row],
  'bit runs': (row) => [
    0x01,
    ...runsOf([...rowsOf(row)[0]], 127).map(([count, dot]) => count | (dot === '#' ? 0x80 : 0)),
  ],
  'byte runs': (row) => [0x08, ...runsOf(row, 255).flat()],
  difference: (row, before) => [
    0xfe,
    ...row.flatMap((byte, index) => (byte === (before[index] ?? 0) ? [] : [index, byte])),
  ],
  repeat: (row, before) => (String(row) === String(before) ? [0xff] : [0x00, ...row]),
};

describe('scan lines', () => {
  const ROW = [0x00, 0xff, 0xff, 0xf0, 0x00, 0x0f];
  const CHANGED = [0x00, 0x81, 0xff, 0xf0, 0x3c, 0x0f];

  it('unpacks a row in each format', () => {
    const lines = [
      [0, ...ROW],
      [1, 0x08, 0x94, 0x10, 0x84],
      [8, 1, 0, 2, 0xff, 1, 0xf0, 1, 0, 1, 0x0f],
      [0xfe, 1, 0x81, 4, 0x3c],
      [0xff],
    ];
    expect(pcos(job(...lines.map((line) => scanLine(line)))).pictures).toEqual([
      rowsOf(ROW, ROW, ROW, CHANGED, CHANGED),
    ]);
  });

  it('joins bit runs across bytes', () => {
    expect(pcos(scanLine([1, 0xff, 0xc9])).pictures).toEqual([['#'.repeat(200)]]);
  });

  it.each(Object.keys(PACKERS))('gives back any picture sent as %s', (format) => {
    const row = (width: number) =>
      fc.array(fc.oneof(fc.constant(0), fc.constant(255), fc.nat(255)), { minLength: width, maxLength: width });
    const pictures = fc
      .integer({ min: 1, max: 30 })
      .chain((width) =>
        fc.array(fc.tuple(row(width), fc.integer({ min: 1, max: 3 })), { minLength: 1, maxLength: 12 }),
      );
    fc.assert(
      fc.property(pictures, (bands) => {
        // The last column has ink, so that the picture's width is known.
        const rows = bands.flatMap(([bytes, times]) => Array<number[]>(times).fill([...bytes, 1]));
        const printed = pcos(job(...rows.map((bytes, y) => scanLine(PACKERS[format](bytes, rows[y - 1] ?? []))), 'LF'));
        expect(printed.pictures).toEqual([rowsOf(...rows)]);
      }),
      { seed: 8000, numRuns: 60 },
    );
  });

  it.each([
    [10, 16, 2],
    [11, 8, 2],
    [12, 16, 1],
    [13, 8, 1],
  ])('scales mode %i', (mode, width, height) => {
    const printed = pcos(job(`ESC a 1 ESC * ${mode} 0 0`, scanLine([0, 0xff]), 'LF "x"'));
    expect([printed.items[0], printed.run('x').y]).toMatchObject([{ x: 0, width, height }, height + 25]);
  });

  it.each([
    [1, 2, 4],
    [1, 2, 3],
  ])('mixes planes %i, %i and %i into black, red and white', (...colours) => {
    const printed = pcos(job(...[0x3f, 0x0f, 0x0f].map((bits, index) => scanLine([0, bits], colours[index]))));
    expect(printed.pictures).toEqual([['##......'], ['..##....']]);
    expect(printed.items).toMatchObject([
      { ink: 'black', y: 0 },
      { ink: 'red', y: 0 },
    ]);
  });

  it('ends a row of planes when a plane comes twice, and counts the missing as white', () => {
    expect(pcos(job(scanLine([0, 0x0f], 6), scanLine([1, 0x02], 6))).pictures).toEqual([['####....', '##......']]);
  });

  it('takes length 0 as a blank row, and skips an unknown format', () => {
    const printed = pcos(job(scanLine([]), scanLine([5, 0x41]), scanLine([0, 0x80]), '"x"'));
    expect([printed.pictures, printed.lines]).toEqual([[['........', '#.......']], ['x']]);
  });
});

describe('column graphics', () => {
  it.each([
    ['ESC K', 203],
    ['ESC L', 102],
    ['ESC Z', 51],
    ['ESC * 5', 169],
    ['ESC ? "K" 7 ESC K', 85],
  ])('draws 60 columns of %s at their size', (command, width) => {
    expect(pcos(job(`${command} 60 0`, Buffer.alloc(60, 0x80))).items[0]).toMatchObject({ width, height: 23 });
  });

  it('leaves no seam between bands', () => {
    const { items, pictures } = pcos('ESC K 1 0 255 ESC J 24 '.repeat(20));
    expect(items.every((band, index) => index === 0 || band.y <= items[index - 1].y + items[index - 1].height)).toBe(
      true,
    );
    expect(new Set(pictures.flat())).toEqual(new Set(['###']));
  });
});

describe('bar codes', () => {
  it.each([
    ['ESC b 2 5 "AB123"', 'Code128 AB123'],
    ['ESC b 2 0x88 "AB123" ETX', 'Code128 AB123'],
    ['"&%2805AB123"', 'Code128 AB123'],
    ['ESC b 2 0x89 0x2c 0x42 ETX', 'Code128 1234'],
    ['ESC b 2 3 "abc" ETX', 'Code128 abc'],
    ['ESC b 0 "123" CR', 'ITF 0123'],
    ['"&%39ab&%CR"', 'Code39 AB'],
    ['ESC b 8 "12" ETX', 'Codabar A12A'],
    ['"&%E81234567" CR', 'EAN8 12345670'],
    ['ESC b 9 3 0 "a" ETX "b"', 'PDF417 a\x03b'],
  ])('prints %s on rows of its own', (bytes, barcode) => {
    const printed = pcos(`"before" ${bytes} "after"`);
    expect([printed.barcodes, printed.lines, printed.codes]).toEqual([[barcode], ['before', 'after'], []]);
  });

  it('is centred and 96 dots high until told otherwise, whatever ESC a says', () => {
    expect(pcos('ESC a 2 ESC b 6 "1234567" ETX').items).toMatchObject([{ x: 187, width: 201, height: 96 }]);
    expect(pcos('"&%BH2&%BW2&%BJ32" ESC b 6 "1234567" ETX').items).toMatchObject([
      { x: 0, width: 134, height: 48 },
      { text: '12345670', y: 48 },
    ]);
    expect(pcos('ESC EM J 96 ESC b 6 "1234567" ETX').items).toMatchObject([{ width: 96, height: 201, rotation: 90 }]);
  });

  it('narrows the bars until the symbol fits', () => {
    expect(pcos('ESC b 1 "ABCDEFGHIJKLMNOPQ" ETX').items[0].width).toBe(549);
  });
});
