import type { Document, Paper, Sheet } from '../document.js';
import { OptionError } from '../errors.js';
import { DEFAULT_LIMITS, limitExceeded, type Limits } from '../limits.js';
import type { RenderOptions } from '../options.js';
import { withCopyMark } from './copy-mark.js';

/** The sheets that one output shows, and the paper that they are on. */
export interface Roll {
  sheets: Sheet[];
  /** With the margin that was asked for, and exact resolutions. */
  paper: Paper;
  limits: Limits;
}

/** The longest paper may still be covered in both colours. */
const MAX_LAYERS = 2;

export function selectRoll(document: Document, options: Omit<RenderOptions, 'format'>): Roll {
  const { dpiX, dpiY, margin } = document.paper;
  const paper = { ...document.paper, dpiX: exactDpi(dpiX), dpiY: exactDpi(dpiY), margin: options.margin ?? margin };
  const sheets = selectSheets(document, options);
  return {
    sheets: options.copyMark ? withCopyMark(sheets, options.copyMark, paper) : sheets,
    paper,
    limits: options.limits ? { ...DEFAULT_LIMITS, ...options.limits } : DEFAULT_LIMITS,
  };
}

/** The sheets for a format that shows paper: at least one, and no more than the limit allows. */
export function sheetsToDraw({ sheets, paper, limits }: Roll, enlargement = 1): Sheet[] {
  const length = sheets.reduce((sum, sheet) => sum + sheet.height + 2 * paper.margin, 0);
  if (length > limits.paperDots) {
    throw limitExceeded(
      limits,
      'paperDots',
      'Render one receipt at a time with the option "receipt", or ask for text.',
    );
  }
  if (length * enlargement ** 2 > limits.paperDots) {
    throw limitExceeded(limits, 'paperDots', 'An enlarged picture counts by its area: use a smaller "scale".');
  }
  checkOverprinting(sheets, limits);
  return sheets.length > 0 ? sheets : [{ width: paper.width, height: paper.rowHeight, lines: [], barcodes: [] }];
}

/** A job can print in one place again and again, which takes time but no paper. */
function checkOverprinting(sheets: Sheet[], limits: Limits): void {
  let rows = 0;
  for (const { width, height, lines } of sheets) {
    for (const { items } of lines) {
      for (const item of items) rows += (Math.min(item.width, width) * Math.min(item.height, height)) / width;
    }
  }
  if (rows > MAX_LAYERS * limits.paperDots) {
    throw limitExceeded(limits, 'paperDots', 'Print that lies over other print counts too. Ask for text instead.');
  }
}

export function selectSheets(document: Document, { receipt, journalRecord }: Omit<RenderOptions, 'format'>): Sheet[] {
  if (journalRecord !== undefined)
    return [pick(document.journalRecords, journalRecord, 'journalRecord', 'journal record')];
  if (receipt !== undefined) return [pick(document.receipts, receipt, 'receipt', 'receipt')];
  return document.receipts;
}

function pick(sheets: Sheet[], number: number, option: string, noun: string): Sheet {
  const sheet = sheets[number - 1];
  if (sheet) return sheet;
  const count = `${sheets.length} ${noun}${sheets.length === 1 ? '' : 's'}`;
  throw new OptionError(option, `There is no ${noun} ${number}: the job has ${count}.`);
}

/** A "203 dpi" head has 8 dots to the millimetre. */
function exactDpi(dpi: number): number {
  return dpi === 203 ? 203.2 : dpi;
}
