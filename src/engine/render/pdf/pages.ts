/** Decides which part of which sheet goes where. Lengths on a page are points, from its top left corner. */
import type { Paper, Sheet } from '../../document.js';
import type { Page } from '../../options.js';
import { sliceSheet, type Slice } from './slices.js';

export interface PageLayout {
  width: number;
  height: number;
  pieces: Piece[];
}

/** A slice with blank paper around it. `x` and `y` are the corner of that paper. */
export interface Piece {
  slice: Slice;
  /** The sheet's width and the blank paper, in dots. */
  width: number;
  margin: number;
  x: number;
  y: number;
  dot: DotSize;
  /** The edge of the paper is drawn. */
  isFramed: boolean;
}

interface DotSize {
  width: number;
  height: number;
}

const POINTS_PER_INCH = 72;
/** Common viewers show no page with a side outside this range. */
const SIDE = { min: 3, max: 200 * POINTS_PER_INCH };
const OFFICE_PAPER = { a4: { width: 595.28, height: 841.89 }, letter: { width: 612, height: 792 } };
const OFFICE_MARGIN = 36;
const OFFICE_GAP = 14;

export function layOutPages(sheets: Sheet[], paper: Paper, page: Page): PageLayout[] {
  if (page === 'roll') return sheets.flatMap((sheet) => rollPages(sheet, paper));
  return officePages(sheets, paper, OFFICE_PAPER[page]);
}

function rollPages(sheet: Sheet, paper: Paper): PageLayout[] {
  return piecesOf(sheet, paper, SIDE.max, SIDE.max).map((piece) => ({
    width: Math.max(SIDE.min, widthOf(piece)),
    height: Math.max(SIDE.min, heightOf(piece)),
    pieces: [piece],
  }));
}

/** Receipts follow one another down the middle. One that does not fit in the rest of a page starts the next. */
function officePages(sheets: Sheet[], paper: Paper, size: { width: number; height: number }): PageLayout[] {
  const [roomAcross, roomDown] = [size.width - 2 * OFFICE_MARGIN, size.height - 2 * OFFICE_MARGIN];
  const pages: PageLayout[] = [];
  let used = Infinity;
  for (const piece of sheets.flatMap((sheet) => piecesOf(sheet, paper, roomAcross, roomDown))) {
    if (used + heightOf(piece) > roomDown) {
      pages.push({ ...size, pieces: [] });
      used = 0;
    }
    const place = { x: (size.width - widthOf(piece)) / 2, y: OFFICE_MARGIN + used };
    pages.at(-1)!.pieces.push({ ...piece, ...place, isFramed: piece.margin > 0 });
    used += heightOf(piece) + OFFICE_GAP;
  }
  return pages;
}

/** At real size, unless the paper is wider than the room or its margins would take over half of the length. */
function piecesOf(sheet: Sheet, { dpiX, dpiY, margin }: Paper, roomAcross: number, roomDown: number): Piece[] {
  const [realWidth, realHeight] = [POINTS_PER_INCH / dpiX, POINTS_PER_INCH / dpiY];
  const shrink = Math.min(
    1,
    roomAcross / ((sheet.width + 2 * margin) * realWidth),
    roomDown / (4 * margin * realHeight),
  );
  const dot = { width: realWidth * shrink, height: realHeight * shrink };
  const slices = sliceSheet(sheet, Math.floor(roomDown / dot.height) - 2 * margin);
  // The feed before a cut is not worth a page of its own.
  while (slices.length > 1 && slices.at(-1)!.items.length === 0) slices.pop();
  return slices.map((slice) => ({ slice, width: sheet.width, margin, x: 0, y: 0, dot, isFramed: false }));
}

function widthOf({ width, margin, dot }: Piece): number {
  return (width + 2 * margin) * dot.width;
}

function heightOf({ slice, margin, dot }: Piece): number {
  return (slice.bottom - slice.top + 2 * margin) * dot.height;
}
