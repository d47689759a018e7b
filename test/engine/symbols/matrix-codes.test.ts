import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  encodeAztec,
  encodeComposite,
  encodeDataMatrix,
  encodeMaxiCode,
  encodePdf417,
  encodeQr,
  encodeStackedDataBar,
} from '../../../src/engine/symbols/index.js';
import { bytesOf, encoded, readSymbol, SEEDED } from './read-symbol.js';

const PDF417 = { columns: 0, rows: 0, truncated: false, maxWidthModules: 192 };
const AZTEC = { compact: false, layers: 0, errorPercent: 23 };
const DATA_MATRIX = { rectangular: false, rows: 0, columns: 0 };
const TALL_ROWS = { scaleX: 2, scaleY: 6 };
const URL = bytesOf('https://shop.example/r/4471');

const sizeOf = (result) => [encoded(result).modules.width, encoded(result).modules.height];

test.each([
  ['QRCode', (data) => encodeQr(data, { level: 'M' }), {}],
  ['PDF417', (data) => encodePdf417(data, PDF417), TALL_ROWS],
  ['Aztec', (data) => encodeAztec(data, AZTEC), {}],
  ['DataMatrix', (data) => encodeDataMatrix(data, DATA_MATRIX), {}],
])('%s gives back any bytes', (format, encode, scale) => {
  const data = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 120 }),
    fc.stringMatching(/^[0-9]{1,60}$|^[A-Z0-9 $:]{1,60}$|^[ -~]{1,60}$|^(\^0[0-9]{2}|\^FNC1){1,5}$/).map(bytesOf),
  );
  return fc.assert(
    fc.asyncProperty(data, async (bytes) => {
      const read = await readSymbol(encode(bytes), scale);
      expect([read.format, [...read.bytes]]).toEqual([format, [...bytes]]);
    }),
    { ...SEEDED, numRuns: 40 },
  );
});

describe('QR Code', () => {
  test.each(['L', 'M', 'Q', 'H'] as const)('keeps level %s even where a higher one fits', async (level) => {
    expect((await readSymbol(encodeQr(bytesOf('A'), { level }))).ecLevel).toBe(level);
  });

  test.each([
    ['1', 41],
    ['A', 25],
    ['a', 17],
  ])('version 1 at level L holds "%s" %i times and no more', (character, count) => {
    expect(sizeOf(encodeQr(bytesOf(character.repeat(count)), { level: 'L' }))).toEqual([21, 21]);
    expect(sizeOf(encodeQr(bytesOf(character.repeat(count + 1)), { level: 'L' }))).toEqual([25, 25]);
  });

  test('holds 7,089 digits and no more', async () => {
    const digits = '1234567890'.repeat(709);
    expect((await readSymbol(encodeQr(bytesOf(digits.slice(1)), { level: 'L' }))).text).toBe(digits.slice(1));
    expect(encodeQr(bytesOf(digits), { level: 'L' })).toHaveProperty('error');
  });

  test('mixes modes for data that fits in no single one', async () => {
    const text = `a${'1'.repeat(3200)}`;
    expect((await readSymbol(encodeQr(bytesOf(text), { level: 'L' }))).text).toBe(text);
  });

  test('takes a requested version, and grows one that is too small', () => {
    expect(sizeOf(encodeQr(URL, { level: 'L', minVersion: 5 }))).toEqual([37, 37]);
    expect(sizeOf(encodeQr(URL, { level: 'L', minVersion: 1 }))).toEqual([25, 25]);
  });

  test('has a micro form', async () => {
    const symbol = encodeQr(bytesOf('12345'), { level: 'L', micro: true });
    expect(await readSymbol(symbol)).toMatchObject({ format: 'MicroQRCode', text: '12345' });
  });

  test.each([
    ['UTF-8', Buffer.from('Café 合计'), 'Café 合计'],
    ['Latin-1', bytesOf('Café crème'), 'Café crème'],
    ['Shift JIS', Buffer.from('97cc8efb8f91', 'hex'), '領収書'],
  ])('reports %s text as a scanner shows it', async (_, data, text) => {
    const symbol = encodeQr(data, { level: 'M' });
    expect([encoded(symbol).text, (await readSymbol(symbol)).text]).toEqual([text, text]);
  });
});

describe('PDF417', () => {
  test.each([
    [{ columns: 3 }, 17 * 3 + 69],
    [{ columns: 3, truncated: true }, 17 * 3 + 35],
    [{ maxWidthModules: 192 }, 17 * 7 + 69],
    [{ columns: 1, level: 0 }, 17 + 69],
  ])('with %j is %i modules wide and scans', async (settings, width) => {
    const symbol = encodePdf417(URL, { ...PDF417, ...settings });
    expect(sizeOf(symbol)[0]).toBe(width);
    expect((await readSymbol(symbol, TALL_ROWS)).text).toBe(URL.toString());
  });

  // Forty capitals are 20 codewords, and with one column each codeword is a row.
  test.each([
    [{ ratio: 1 }, 1],
    [{ ratio: 2 }, 2],
    [{ ratio: 10 }, 3],
    [{ ratio: 20 }, 4],
    [{ level: 5 }, 5],
  ])('with %j has error correction level %i', (settings, level) => {
    const [, rows] = sizeOf(encodePdf417(bytesOf('A'.repeat(40)), { ...PDF417, columns: 1, ...settings }));
    expect(rows - 2 ** (level + 1)).toBe(1 + 20);
  });

  test('keeps a requested number of rows, and refuses data that overflows them', () => {
    expect(sizeOf(encodePdf417(URL, { ...PDF417, columns: 4, rows: 20 }))[1]).toBe(20);
    expect(encodePdf417(URL, { ...PDF417, columns: 1, rows: 3 })).toHaveProperty('error');
  });

  test('holds a thousand bytes', async () => {
    const data = Uint8Array.from({ length: 1000 }, (_, at) => 0x80 + (at % 128));
    const symbol = encodePdf417(data, { ...PDF417, level: 2, maxWidthModules: 600 });
    expect((await readSymbol(symbol, TALL_ROWS)).bytes).toEqual(data);
  });
});

test.each([
  [{ rows: 32, columns: 32 }, [32, 32]],
  [{ rectangular: true, rows: 12, columns: 36 }, [36, 12]],
  [{ rectangular: true, rows: 16 }, [36, 16]],
  [{ rectangular: true }, [32, 8]],
])('Data Matrix with %j has that size and scans', async (settings, size) => {
  const symbol = encodeDataMatrix(bytesOf('Order 4471'), { ...DATA_MATRIX, ...settings });
  expect(sizeOf(symbol)).toEqual(size);
  expect((await readSymbol(symbol)).text).toBe('Order 4471');
});

test.each([
  [{ compact: true, layers: 2 }, 19],
  [{ compact: true }, 15],
  [{ layers: 4 }, 31],
  [{ errorPercent: 5 }, 19],
])('Aztec with %j is %i modules wide and scans', async (settings, side) => {
  const symbol = encodeAztec(bytesOf('Order 4471'), { ...AZTEC, ...settings });
  expect(sizeOf(symbol)).toEqual([side, side]);
  expect((await readSymbol(symbol)).text).toBe('Order 4471');
});

test.each([
  [4, 'Parcel 4471'],
  [5, 'Parcel 4471'],
  [2, '152382802\x1d840\x1d001\x1dParcel'],
  [3, 'B1050A\x1d056\x1d999\x1dParcel'],
])('MaxiCode mode %i is about an inch wide and scans', async (mode, text) => {
  const symbol = encodeMaxiCode(bytesOf(text), { mode, dpi: 203 });
  expect(sizeOf(symbol)).toEqual([223, 215]);
  const read = await readSymbol(symbol, { scaleX: 1, isPure: true, formats: ['MaxiCode'], textMode: 'Plain' });
  expect(read.text).toBe(text);
});

test.each([
  [72, '0950110153000', '(01)09501101530003', 13],
  [73, '0950110153000', '(01)09501101530003', 69],
  [76, '(01)98898765432106(3202)012345(15)991231', '(01)98898765432106(3202)012345(15)991231', 71],
])('stacked DataBar type %i scans', async (type, data, text, height) => {
  const symbol = encodeStackedDataBar(type, bytesOf(data), { maxWidthModules: 110 });
  expect(sizeOf(symbol)[1]).toBe(height);
  expect(await readSymbol(symbol)).toMatchObject({ format: encoded(symbol).format, text });
});

// ZXing reads only the linear part of a composite symbol.
test.each([
  [65, '9638507', '96385074'],
  [66, '400638133393', '4006381333931'],
  [67, '04210000526', '0042100005264'],
  [68, '425261', '0042100005264'],
  [69, '04210000526', '0042100005264'],
  ...[70, 71, 72, 73, 74].map((type) => [type, '0950110153000', '(01)09501101530003'] as const),
  [75, '(01)98898765432106(3202)012345', '(01)98898765432106(3202)012345'],
  [76, '(01)98898765432106(3202)012345', '(01)98898765432106(3202)012345'],
  [77, '(01)09501101530003', '(01)09501101530003'],
])('a composite symbol with linear type %i scans', async (type, data, text) => {
  const upper = { type: 65, data: bytesOf('(17)261231(10)AB12') };
  const symbol = encodeComposite({ type, data: bytesOf(data) }, upper, { maxWidthModules: 110 });
  expect(encoded(symbol).text).toMatch(/\|\(17\)261231\(10\)AB12$/);
  expect((await readSymbol(symbol)).text).toBe(text);
});

test('only GS1-128 carries a CC-C part', async () => {
  const upper = { type: 66, data: bytesOf('(10)AB12') };
  const withLinear = (type, data) => encodeComposite({ type, data: bytesOf(data) }, upper, { maxWidthModules: 200 });
  expect(await readSymbol(withLinear(77, '(01)09501101530003'), { formats: ['Code128'] })).toMatchObject({
    text: '(01)09501101530003',
  });
  expect(withLinear(66, '400638133393')).toHaveProperty('error');
});

test.each([
  ['no data', () => encodeQr(new Uint8Array(), { level: 'L' })],
  ['Micro QR at level H', () => encodeQr(URL, { level: 'H', micro: true })],
  ['a Data Matrix size that does not exist', () => encodeDataMatrix(URL, { ...DATA_MATRIX, rows: 11, columns: 11 })],
  ['a Data Matrix that is too small', () => encodeDataMatrix(URL, { ...DATA_MATRIX, rows: 10, columns: 10 })],
  ['a compact Aztec of five layers', () => encodeAztec(URL, { ...AZTEC, compact: true, layers: 5 })],
  ['a carrier MaxiCode without an address', () => encodeMaxiCode(URL, { mode: 2, dpi: 203 })],
])('%s is an error that does not quote the data', (_, encode) => {
  expect(encode()).toEqual({ error: expect.not.stringContaining('shop.example') });
});
