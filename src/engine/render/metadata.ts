import type { Document, Line } from '../document.js';
import type { RenderOptions } from '../options.js';
import { harmless } from './harmless.js';
import { selectSheets } from './roll.js';

export interface Metadata {
  title: string;
  date?: Date;
}

const TITLE_LENGTH = 80;
const DATED_LINES = 200;
const DATE = /(?<![\d./-])(\d{4}|\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d?)(?![./-]?\d)/;

/** The title and date that were asked for, or else those printed on the first sheet. */
export function describe(document: Document, options: Omit<RenderOptions, 'format'>): Metadata {
  const lines = selectSheets(document, options)[0]?.lines ?? [];
  return { title: harmless(options.title || printedTitle(lines)), date: options.date ?? printedDate(lines) };
}

function printedTitle(lines: Line[]): string {
  const line = lines.find(({ text }) => /[\p{L}\p{N}]/u.test(text));
  return line ? [...line.text.trim().replace(/\s+/g, ' ')].slice(0, TITLE_LENGTH).join('') : 'Receipt';
}

/** Only the first date counts, and only if it can be read in just one way. Noon UTC is that day almost everywhere. */
function printedDate(lines: Line[]): Date | undefined {
  const line = lines.slice(0, DATED_LINES).find(({ text }) => DATE.test(text));
  if (!line) return undefined;
  const [, first, separator, middle, last] = DATE.exec(line.text)!;
  const readings = [
    [first, middle, last],
    [last, middle, first],
    ...(separator === '.' ? [] : [[last, first, middle]]),
  ];
  const times = new Set<number>();
  for (const [year, month, day] of readings.map((reading) => reading.map(Number))) {
    const date = new Date(Date.UTC(year, month - 1, day, 12));
    const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
    if (exists && year >= 1970 && year < 2200) times.add(date.getTime());
  }
  return times.size === 1 ? new Date([...times][0]) : undefined;
}
