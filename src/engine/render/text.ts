import type { BarcodeSymbol, Picture, Sheet } from '../document.js';
import { continuesPicture } from './geometry.js';
import { harmless } from './harmless.js';
import type { Roll } from './roll.js';

export function renderText({ sheets }: Roll): string {
  return sheets.map(sheetText).join('\f\n');
}

/** The `txt` form of one receipt or journal record. */
export function sheetText(sheet: Sheet): string {
  let text = '';
  let lastPicture: Picture | undefined;
  for (const line of sheet.lines) {
    if (line.blankLinesBefore > 0) text += '\n'.repeat(line.blankLinesBefore);
    let isGraphic = false;
    for (const item of line.items) {
      if (item.kind === 'picture') {
        if (!lastPicture || !continuesPicture(lastPicture, item)) text += '[image]\n';
        lastPicture = item;
        isGraphic = true;
      } else if (item.kind === 'symbol') {
        text += `[${symbolLabel(item)}]\n`;
        isGraphic = true;
      }
    }
    if (line.text !== '' || !isGraphic) text += `${line.text}\n`;
  }
  return text;
}

export function symbolLabel({ format, text }: BarcodeSymbol): string {
  return `${format} ${harmless(text)}`;
}
