import type { BarcodeSymbol, Picture, Sheet } from '../document.js';
import { continuesPicture } from './geometry.js';
import { harmless } from './harmless.js';
import type { Roll } from './roll.js';

export function renderText({ sheets }: Roll): string {
  return sheets.map(sheetText).join('\f\n');
}

/** The `txt` form of one receipt or journal record. */
export function sheetText(sheet: Sheet): string {
  const rows: string[] = [];
  let lastPicture: Picture | undefined;
  for (const line of sheet.lines) {
    for (let blank = 0; blank < line.blankLinesBefore; blank++) rows.push('');
    let isGraphic = false;
    for (const item of line.items) {
      if (item.kind === 'picture') {
        if (!lastPicture || !continuesPicture(lastPicture, item)) rows.push('[image]');
        lastPicture = item;
        isGraphic = true;
      } else if (item.kind === 'symbol') {
        rows.push(`[${symbolLabel(item)}]`);
        isGraphic = true;
      }
    }
    if (line.text !== '' || !isGraphic) rows.push(line.text);
  }
  rows.push('');
  return rows.join('\n');
}

export function symbolLabel({ format, text }: BarcodeSymbol): string {
  return `${format} ${harmless(text)}`;
}
