import type { Document, Sheet } from '../document.js';
import type { RenderOptions } from '../options.js';
import type { Roll } from './roll.js';

export function renderJson(document: Document, { sheets }: Roll, { receipt, journalRecord }: RenderOptions): string {
  const isRecord = journalRecord !== undefined;
  const receipts = (isRecord ? [] : sheets).map((sheet, index) => ({
    width: sheet.width,
    height: sheet.height,
    cut: document.receipts[(receipt ?? index + 1) - 1].cut,
    lines: textLines(sheet),
    barcodes: sheet.barcodes.map(({ format, text }) => ({ format, text })),
  }));
  const journalRecords = isRecord
    ? [{ number: document.journalRecords[journalRecord - 1].number, lines: textLines(sheets[0]) }]
    : document.journalRecords.map((record) => ({ number: record.number, lines: textLines(record) }));
  const { language, profile, events, diagnostics } = document;
  return `${JSON.stringify({ language, profile, receipts, journalRecords, events, diagnostics })}\n`;
}

function textLines({ lines }: Sheet): { text: string }[] {
  return lines.filter(({ text }) => text !== '').map(({ text }) => ({ text }));
}
