import { PrinterTypes, ThermalPrinter } from 'node-thermal-printer';
import { expect, test } from 'vitest';
import { interpret } from '../../../src/engine/index.js';
import { codesIn, expectOnlyPicture, linesIn, picturePng } from './read-back.js';

/** It has no interface, so it only fills its buffer. */
async function jobOf(write: (printer: ThermalPrinter) => unknown, characterSet = 'PC437_USA') {
  const printer = new ThermalPrinter({ type: PrinterTypes.EPSON, width: 48, characterSet });
  await write(printer);
  return printer.getBuffer();
}

test('styles, tables, the drawer and the cut keep their text', async () => {
  const job = await jobOf((printer) => {
    printer.alignCenter();
    printer.setTextQuadArea();
    printer.println('CORNER SHOP');
    printer.setTextNormal();
    printer.alignLeft();
    printer.leftRight('Oat biscuits', '1.80');
    printer.tableCustom([
      { text: 'TOTAL', width: 0.5, bold: true },
      { text: '11.80', width: 0.5, align: 'RIGHT' },
    ]);
    printer.underlineThick(true);
    printer.upsideDown(true);
    printer.println('Thank you');
    printer.openCashDrawer();
    printer.beep();
    printer.cut();
  });
  expect(linesIn(job)).toEqual(['CORNER SHOP', 'Oat biscuits 1.80', 'TOTAL 11.80', 'Thank you']);
  // It sends two pulses without their times, so the second serves as the times of the first.
  expect(interpret(job, {}).events.map(({ type }) => type)).toEqual(['drawer', 'buzzer', 'cut']);
});

test.each([
  ['PC437_USA', 'Crème ½ £'],
  ['PC850_MULTILINGUAL', 'Øl Ã ©'],
  ['PC860_PORTUGUESE', 'Pão Ô'],
  ['PC863_CANADIAN_FRENCH', 'Île À'],
  ['PC865_NORDIC', 'Smørrebrød'],
  ['PC857_TURKISH', 'Teşekkür ğİ'],
  ['PC737_GREEK', 'Σύνολο'],
  ['ISO8859_7_GREEK', 'Σύνολο'],
  ['WPC1252', '“Œuf” 4 €'],
  ['PC866_CYRILLIC2', 'Итого'],
  ['PC852_LATIN2', 'Żółć čšř'],
  ['PC858_EURO', '4,20 €'],
  ['TIS11_THAI', 'ขอบคุณ'],
  ['WPC775_BALTIC_RIM', 'Ačiū ļņ'],
  ['PC855_CYRILLIC', 'Укупно ђ'],
  ['PC861_ICELANDIC', 'Þakka þér'],
  ['PC862_HEBREW', 'הדות'],
  ['PC869_GREEK', 'Σύνολο'],
  ['ISO8859_2_LATIN2', 'Żółć čšř'],
  ['ISO8859_15_LATIN9', 'Œuf 4 €'],
  ['PC1125_UKRANIAN', 'Дякуємо ї ґ'],
  ['WPC1250_LATIN2', 'Żółć čšř'],
  ['WPC1251_CYRILLIC', 'Итого №'],
  ['WPC1253_GREEK', 'Σύνολο'],
  ['WPC1254_TURKISH', 'Teşekkür ğİ'],
  ['WPC1255_HEBREW', 'הדות ₪'],
  ['WPC1256_ARABIC', 'اركش'],
  ['WPC1257_BALTIC_RIM', 'Ačiū ļņ'],
  ['WPC1258_VIETNAMESE', 'ơn đ ₫'],
  ['KZ1048_KAZAKHSTAN', 'Рақмет'],
])('its character set %s reads back', async (characterSet, text) => {
  expect(linesIn(await jobOf((printer) => printer.println(text), characterSet))).toEqual([text]);
});

test.each([
  ['CHINA', 'gb18030', '牛肉面 28'],
  ['HK_TW', 'big5', '牛肉麵 28'],
  ['KOREA', 'euc-kr', '합계 28'],
])('its character set %s reads back on a printer that starts in %s', async (characterSet, codePage, text) => {
  expect(linesIn(await jobOf((printer) => printer.println(text), characterSet), { codePage })).toEqual([text]);
});

test.each([
  ['Code 128', (printer) => printer.code128('Order 4471'), 'Order 4471'],
  ['EAN-13', (printer) => printer.printBarcode('4006381333931', 67, { hriPos: 2 }), '4006381333931'],
  ['Code 39', (printer) => printer.printBarcode('BAY-17', 69), 'BAY-17'],
  ['GS1-128', (printer) => printer.printBarcode('(01)09501101530003', 74), '(01)09501101530003'],
  [
    'QR Code',
    (printer) => printer.printQR('https://shop.example', { cellSize: 5, correction: 'H' }),
    'https://shop.example',
  ],
  ['Micro QR', (printer) => printer.printQR('4471', { model: 3 }), '4471'],
  ['PDF417', (printer) => printer.pdf417('Order 4471', { truncated: true }), 'Order 4471'],
  ['MaxiCode', (printer) => printer.maxiCode('Order 4471'), 'Order 4471'],
])('its %s scans', async (_, write, text) => {
  expect(await codesIn(await jobOf(write))).toEqual([text]);
});

test('its picture comes back dot for dot', async () => {
  await expectOnlyPicture(await jobOf(async (printer) => printer.printImageBuffer(await picturePng())));
});
