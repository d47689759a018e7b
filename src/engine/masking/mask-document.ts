import type { Barcode, Bitmap, Document, Item, Line, Sheet, TextRun } from '../document.js';
import { MASK, maskAt, maskCardText, secretPositions } from './card-numbers.js';
import { linesAsText, runsAsText, type Passage } from './passages.js';

/** Symbols whose content is a product code by definition. */
const PRODUCT_FORMAT = /^(EAN|UPC|DataBar(Limited|Omni|Stacked)*$)/;
const SOLID_INK: Bitmap = { width: 1, height: 1, data: Uint8Array.of(0x80) };

/** A copy of the document in which no text, symbol or message holds a payment card number. Pictures are not read. */
export function maskCards(document: Document): Document {
  return {
    ...document,
    receipts: document.receipts.map(maskSheet),
    journalRecords: document.journalRecords.map(maskSheet),
    diagnostics: document.diagnostics.map((item) => ({ ...item, message: maskCardText(item.message) })),
  };
}

/** What is read (`Line.text`) and what is drawn (the runs) are searched apart, since an overprint makes them differ. */
function maskSheet<Kind extends Sheet>(sheet: Kind): Kind {
  const read = secretsIn([linesAsText(sheet)]);
  const drawn = secretsIn(runsAsText(sheet));
  const barcodes = sheet.barcodes.map(maskBarcode);
  if (read.size + drawn.size === 0 && barcodes.every((code, index) => code === sheet.barcodes[index])) return sheet;

  const maskItem = (item: Item): Item => {
    if (item.kind === 'text') return maskRun(item, drawn.get(item));
    if (item.kind !== 'symbol') return item;
    const masked = maskBarcode(item);
    // The bars would still scan, so they are inked over.
    return masked === item ? item : { ...masked, modules: SOLID_INK };
  };
  const lines = sheet.lines.map((line) => ({
    ...line,
    text: maskAt(line.text, read.get(line) ?? []),
    items: line.items.map(maskItem),
  }));
  return { ...sheet, lines, barcodes };
}

/** The positions to hide in each line or run, in rising order. */
function secretsIn(passages: Passage[]): Map<Line | TextRun, number[]> {
  const secrets = new Map<Line | TextRun, number[]>();
  for (const pieces of passages) {
    const positions = secretPositions(pieces.map(({ text }) => text).join(''));
    let next = 0;
    let end = 0;
    for (const { text, owner } of pieces) {
      end += text.length;
      if (!owner || !(positions[next] < end)) continue;
      const own = new Set(secrets.get(owner));
      while (positions[next] < end) own.add(owner.text.length - (end - positions[next++]));
      secrets.set(
        owner,
        [...own].sort((a, b) => a - b),
      );
    }
  }
  return secrets;
}

function maskRun(run: TextRun, positions: number[] | undefined): TextRun {
  if (!positions) return run;
  const text = maskAt(run.text, positions);
  let from = 0;
  const cells = run.cells?.map((cell) => text.slice(from, (from += cell.length)));
  // A user-defined shape may well be the digit itself.
  const glyphs = run.glyphs?.map((glyph, index) => {
    const isHidden = (cells ?? text)[index].startsWith(MASK) && !(run.cells ?? run.text)[index].startsWith(MASK);
    return isHidden ? { ...glyph, data: new Uint8Array(glyph.data.length) } : glyph;
  });
  return { ...run, text, ...(cells && { cells }), ...(glyphs && { glyphs }) };
}

function maskBarcode<Code extends Barcode>(code: Code): Code {
  const text = PRODUCT_FORMAT.test(code.format) ? code.text : maskCardText(code.text);
  return text === code.text ? code : { ...code, text };
}
