/** Joins the pieces of a sheet's text, so that a number can be found across styles and lines. */
import type { Line, Sheet, TextRun } from '../document.js';
import { FULL_LINE_END } from './card-numbers.js';

/** Lines or runs in order, with the text that stands between them. */
export type Passage = (Line | TextRun | string)[];

/** What follows a line, as it is read and as it is drawn. They differ because `Line.text` drops trailing blanks. */
export interface LineEnd {
  read: string;
  drawn: string;
}

/** A till that wraps its own text may use as few as 32 of 48 columns. */
const FULL_SHARE = 0.6;
const WIDEST_GAP = 16;

export function lineEnds({ lines, width }: Sheet): LineEnd[] {
  const runs = lines.map(runsOf);
  return lines.map((line, index) => {
    const last = runs[index].at(-1);
    const next = runs[index + 1]?.[0];
    if (!last || !next || lines[index + 1].blankLinesBefore > 0) return { read: '\n\n', drawn: '\n\n' };
    // With no byte between them, it was the printer that broke the line.
    if (last.end === next.offset) return { read: last.text.endsWith(' ') ? ' ' : '', drawn: '' };
    const reach = last.rotation === 180 ? width - last.x : last.x + last.width;
    const end =
      reach >= width * FULL_SHARE || last.rotation % 180 !== 0 || line.text.length >= 32 ? FULL_LINE_END : '\n';
    return { read: end, drawn: end };
  });
}

/** The runs in the order they were sent and, if a job moved back within a line, in the order they lie on the paper. */
export function runsAsText({ lines }: Sheet, ends: LineEnd[]): Passage[] {
  const sent = lines.map(runsOf);
  const movesBack = sent.some((runs) =>
    runs.some((run, index) => index > 0 && startOf(run) < startOf(runs[index - 1])),
  );
  const orders = movesBack ? [sent, sent.map((runs) => runs.toSorted((a, b) => startOf(a) - startOf(b)))] : [sent];
  return orders.map((order) => {
    const parts: Passage = [];
    order.forEach((runs, line) => {
      runs.forEach((run, index) => parts.push(index > 0 ? gapBetween(runs[index - 1], run) : '', run));
      parts.push(ends[line].drawn);
    });
    return parts;
  });
}

function runsOf(line: Line): TextRun[] {
  return line.items.filter((item) => item.kind === 'text');
}

/** Measured along the direction of writing. */
function startOf({ rotation, x, y, width, height }: TextRun): number {
  if (rotation === 0) return x;
  if (rotation === 90) return y;
  return rotation === 180 ? -x - width : -y - height;
}

function gapBetween(before: TextRun, after: TextRun): string {
  const length = before.rotation % 180 === 0 ? before.width : before.height;
  const cells = Math.round((startOf(after) - startOf(before) - length) / before.style.advance);
  return ' '.repeat(cells < 0 ? WIDEST_GAP : Math.min(cells, WIDEST_GAP));
}
