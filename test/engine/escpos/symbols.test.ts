import { describe, expect, it } from 'vitest';
import { convert } from '../../../src/engine/index.js';
import { counted, escpos, job } from '../../support/notation.js';
import { scan } from '../../support/scan.js';

const symbol = (cn: number, data: string, ...settings: string[]) =>
  job(...[...settings, `80 48 ${data}`, '81 48'].map((payload) => counted('GS ( k', `${cn} ${payload}`)));

describe('bar codes', () => {
  it('adds the check digit of EAN-13', () => {
    const printed = escpos('GS k 67 12 "590123412345"');
    expect([printed.barcodes, printed.items[0]]).toMatchObject([['EAN13 5901234123457'], { width: 285, height: 162 }]);
  });

  it('compresses UPC-E', () => {
    expect(escpos('GS H 2 GS k 66 11 "04210000526"').lines.map((line) => line.trim())).toEqual(['04252614']);
  });

  it('ends UPC and EAN at their full length, with or without a NUL', () => {
    expect(escpos('GS k 3 "12345670" "a" LF GS k 3 "12345670" NUL "b" LF').lines).toEqual(['a', 'b']);
  });

  it('centres the readable text on the bars, above and below', () => {
    const printed = escpos('ESC a 1 GS h 50 GS H 3 GS f 1 GS k 68 7 "1234567"');
    expect(printed.items.map(({ x, y }) => [x, y])).toEqual([
      [251, 0],
      [187, 17],
      [251, 67],
    ]);
  });

  it.each([
    ['too wide', 'GS w 6 GS k 69 20 "ABCDEFGHIJKLMNOPQRST"'],
    ['invalid', 'GS k 67 3 "abc"'],
  ])('feeds the paper for a code that is %s, and warns', (_, code) => {
    const printed = escpos(`${code} "x" LF`);
    expect([printed.barcodes, printed.run('x').y, printed.codes]).toEqual([[], 162, ['barcode-not-printed']]);
  });

  it('skips a symbology that the profile lacks', () => {
    const printed = escpos('GS k 75 13 "0123456789012" "x" LF', { profile: 'ec-80' });
    expect([printed.text, printed.codes]).toEqual(['x\n', ['unsupported-command']]);
  });

  it('loses no later text to a missing NUL', () => {
    expect(escpos(`GS k 4 ${'"line" LF '.repeat(100)}`).lines).toHaveLength(100);
  });
});

describe('2D symbols', () => {
  it('uses the smallest QR version, with no quiet zone', () => {
    expect(escpos(symbol(49, '"NETUM-QR-TEST"', '67 4', '69 48')).items[0]).toMatchObject({ width: 84, height: 84 });
  });

  it.each([
    ['QRCode', symbol(49, '"Till 7"')],
    ['MicroQRCode', symbol(49, '"Till 7"', '65 51 0')],
    ['PDF417', symbol(48, '"Till 7"', '65 2', '69 48 50')],
    ['Aztec', symbol(53, '"Till 7"')],
    ['DataMatrix', symbol(54, '"Till 7"', '67 5')],
    ['QRCode', job('ESC Z 0 "M" 4 6 0 "Till 7"')],
    ['PDF417', job('GS Z 0 ESC Z 3 1 3 6 0 "Till 7"')],
    ['QRCode', job('GS k 97 0 2 6 0 "Till 7"')],
    ['DataMatrix', job('GS k 33 0 0 "Till 7" NUL')],
  ])('prints a %s that scans', async (format, bytes) => {
    expect(await scan(await convert(bytes, { format: 'png', language: 'escpos' }))).toEqual([
      { format, text: 'Till 7' },
    ]);
  });

  it('prints MaxiCode, stacked DataBar and a composite of two stores', () => {
    const linear = counted('GS ( k', '52 80 48 48 66 "590123412345"');
    const printed = escpos(
      job(symbol(50, '"Till 7"', '65 52'), symbol(51, '72 "0123456789012"'), linear, symbol(52, '49 65 "(10)AB12"')),
    );
    expect([printed.barcodes.length, printed.codes]).toEqual([3, []]);
  });

  it('keeps the stored data after printing, until a reset', () => {
    const again = counted('GS ( k', '49 81 48');
    const printed = escpos(job(symbol(49, '"a"'), again, 'ESC @', again));
    expect([printed.barcodes, printed.codes]).toEqual([['QRCode a', 'QRCode a'], ['barcode-not-printed']]);
  });
});
