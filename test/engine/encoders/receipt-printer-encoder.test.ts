import Encoder from '@point-of-sale/receipt-printer-encoder';
import { expect, test } from 'vitest';
import { interpret } from '../../../src/engine/index.js';
import { codesIn, expectOnlyPicture, linesIn, PICTURE } from './read-back.js';

const start = (options = {}) => new Encoder({ columns: 48, ...options }).initialize();

test('styles, tables, boxes and cuts keep their text', () => {
  const job = start()
    .align('center')
    .size(2)
    .bold()
    .line('CORNER SHOP')
    .bold()
    .size(1)
    .align('left')
    .table(
      [
        { width: 38, align: 'left' },
        { width: 10, align: 'right' },
      ],
      [
        ['Oat biscuits', '1.80'],
        ['TOTAL', '11.80'],
      ],
    )
    .font('B')
    .underline()
    .line('Small print')
    .underline()
    .font('A')
    .invert()
    .line('PAID')
    .invert()
    .box({ width: 12, style: 'single' }, 'Table 4')
    .pulse()
    .cut('partial')
    .line('Copy')
    .cut()
    .encode();
  expect(linesIn(job)).toEqual([
    'CORNER SHOP',
    'Oat biscuits 1.80',
    'TOTAL 11.80',
    'Small print',
    'PAID',
    '┌──────────┐',
    '│Table 4 │',
    '└──────────┘',
    'Copy',
  ]);
  const { receipts, events } = interpret(job, {});
  expect(receipts[0].lines.find(({ text }) => text.startsWith('TOTAL'))!.text).toBe(`${'TOTAL'.padEnd(43)}11.80`);
  expect(receipts.map(({ cut }) => cut)).toEqual(['partial', 'full']);
  expect(events.map(({ type }) => type)).toEqual(['drawer', 'cut', 'cut']);
});

const TEXTS = ['Crème brûlée', 'Żółć čšř', 'Итого', 'Σύνολο', 'Teşekkür ğİ', 'Ačiū ļņ', 'הדות', '4,20 €'];

test.each([
  ['epson-tm-t88vi', 'epson-tm-t88', [...TEXTS, 'ｱﾘｶﾞﾄｳ', 'ขอบคุณ', 'Cảm ơn', 'Рақмет']],
  ['epson-tm-t20iii', 'epson-tm-t20', TEXTS],
  ['bixolon-srp350iii', 'bixolon-srp-350', TEXTS],
  ['xprinter-xp-t80q', 'xprinter-80', TEXTS.filter((text) => !text.startsWith('Te'))],
  ['pos-5890', 'zjiang-58', TEXTS],
  // It takes Citizen's page 2 for CP858 where we have CP850, so its euro sign does not come back.
  ['citizen-ct-s310ii', 'citizen-80', ['Crème brûlée', 'Żółć čšř', 'Итого', 'Teşekkür ğİ']],
])('the code pages that it picks for %s read back under the profile %s', (printerModel, profile, texts) => {
  const encoder = new Encoder({ printerModel }).initialize().codepage('auto');
  for (const text of texts) encoder.line(text);
  expect(linesIn(encoder.encode(), { profile })).toEqual(texts);
});

test.each([
  ['upca', '04210000526', '0042100005264'],
  ['upce', '04210000526', '0042100005264'],
  ['ean13', '400638133393', '4006381333931'],
  ['ean8', '9638507', '96385074'],
  ['code39', 'BAY-17', 'BAY-17'],
  ['itf', '30481726', '30481726'],
  ['codabar', 'A40156B', 'A40156B'],
  ['code93', 'Bay 17', 'Bay 17'],
  ['code128', 'Order 4471', 'Order 4471'],
  ['gs1-128', '(01)09501101530003', '(01)09501101530003'],
  ['gs1-databar-omni', '0950110153000', '(01)09501101530003'],
  ['gs1-databar-truncated', '0950110153000', '(01)09501101530003'],
  ['gs1-databar-limited', '0950110153000', '(01)09501101530003'],
  ['gs1-databar-expanded', '(01)09501101530003', '(01)09501101530003'],
] as const)('its %s bar code scans', async (symbology, data, text) => {
  expect(await codesIn(start().barcode(data, symbology, { height: 80, width: 2, text: true }).encode())).toEqual([
    text,
  ]);
});

test('its QR Code and PDF417 scan', async () => {
  const job = start().qrcode('https://shop.example/r/4471').newline(2).pdf417('Order 4471').encode();
  expect((await codesIn(job)).sort()).toEqual(['Order 4471', 'https://shop.example/r/4471']);
});

test.each(['column', 'raster'])('its picture in %s mode comes back dot for dot', (imageMode) =>
  expectOnlyPicture(start({ imageMode }).image(PICTURE, PICTURE.width, PICTURE.height, 'threshold').encode()),
);
