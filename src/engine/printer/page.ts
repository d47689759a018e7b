import type { Item, Line, Rect, Rotation } from '../document.js';
import type { Budget } from './budget.js';
import type { SetLine } from './line-buffer.js';
import { lineText } from './line-text.js';
import { leavesInk } from './roll.js';

/** As `ESC T` numbers them: text runs right, up, left, down. */
export type Direction = 0 | 1 | 2 | 3;

const ROTATIONS: readonly Rotation[] = [0, 270, 180, 90];

/** An item on the page, with what is needed to read it in line with its neighbours. */
interface Mark {
  item: Item;
  direction: Direction;
  /** Where it starts along its line, and where that line lies across the page. Both grow in reading order. */
  along: number;
  across: number;
}

/** Page mode: lines are laid out upright in an area, along `u` and across `v`, then turned onto the paper. */
export class Page {
  /** Across the lines, from the area's start corner. */
  v = 0;
  /** The lowest edge of any area that was used. */
  bottom = 0;
  hasUnprintedInk = false;
  /** Whether the justification setting applies. */
  justifies = false;
  /** Each erasure that only partly covers something starts a layer, since painting order then matters. */
  private layers: Mark[][] = [[]];
  private clearance = 0;

  constructor(
    public area: Rect,
    public direction: Direction,
    /** ESC/POS positions a line by its baseline, which starts this far in. PcOS (undefined) positions its top. */
    private readonly firstBaseline: number | undefined,
    private readonly budget: Budget,
  ) {
    this.enter(area, direction);
  }

  /** The area's size along and across the lines. */
  get width(): number {
    return this.isSideways ? this.area.height : this.area.width;
  }

  get depth(): number {
    return this.isSideways ? this.area.width : this.area.height;
  }

  get isSideways(): boolean {
    return this.direction % 2 === 1;
  }

  /** A page whose lines hang from their top is filled like the roll, with room for each line. */
  get hangsLines(): boolean {
    return this.firstBaseline === undefined;
  }

  get isOnPrintedLine(): boolean {
    return this.clearance > 0;
  }

  /** Moves to the start corner. Ink in earlier areas stays. */
  enter(area: Rect, direction: Direction): void {
    this.area = area;
    this.direction = direction;
    this.moveAcross(this.firstBaseline ?? 0);
  }

  /** Returns false if some text fell wholly outside the area. */
  print({ items, ascent, clearance }: SetLine): boolean {
    const top = Math.round(this.v) - (this.hangsLines ? 0 : ascent);
    if (this.hangsLines) this.clearance = Math.max(this.clearance, clearance);
    let isWhole = true;
    for (const item of items) {
      item.y += top;
      if (leavesInk(item) && !this.draw(item, top + ascent)) isWhole = false;
    }
    return isWhole;
  }

  /** Stacks rows of items. Where lines stand on a baseline, so does `anchorRow`, and the position stays. */
  printBlock(rows: readonly Item[][], heights: readonly number[], anchorRow: number): boolean {
    const aboveBaseline = heights.slice(0, anchorRow + 1).reduce((sum, height) => sum + height, 0);
    let top = Math.round(this.v) - (this.hangsLines ? 0 : aboveBaseline);
    let isWhole = true;
    for (const [index, items] of rows.entries()) {
      for (const item of items) isWhole = this.draw({ ...item, y: top }, top + heights[index]) && isWhole;
      top += heights[index];
    }
    if (this.hangsLines) this.v = top;
    return isWhole;
  }

  /** Adds an item whose rectangle is in `u` and `v`. Returns false if it lies outside the area. */
  draw(upright: Item, baseline: number): boolean {
    const { area, direction } = this;
    const rect = this.onPaper(upright);
    if (!overlaps(rect, area)) return false;
    // The turned copy and its mark are kept until the page ends.
    this.budget.spend('items', 2);
    const rotation = ((upright.rotation + ROTATIONS[direction]) % 360) as Rotation;
    const item = { ...upright, ...rect, rotation, ...(!contains(area, rect) && { clip: area }) };
    const [right, foot] = [area.x + area.width, area.y + area.height];
    const along = upright.x + [area.x, -foot, -right, area.y][direction];
    const across = baseline + [area.y, area.x, -foot, -right][direction];
    this.layers[this.layers.length - 1].push({ item, direction, along, across });
    this.bottom = Math.max(this.bottom, foot);
    this.hasUnprintedInk = true;
    return true;
  }

  feed(dots: number): void {
    this.moveAcross(this.v + Math.max(dots, this.clearance));
  }

  moveAcross(v: number): void {
    this.v = v;
    this.clearance = 0;
  }

  /** Erases the current area, ink from earlier areas included. */
  erase(offset: number, end: number): void {
    const { area } = this;
    const visible = ({ item }: Mark): Rect => (item.clip ? intersection(item, item.clip) : item);
    const all = this.layers.reduce((count, marks) => count + marks.length, 0);
    this.budget.spend('items', 1 + all / 8);
    this.layers = this.layers.map((marks) => marks.filter((mark) => !contains(area, visible(mark))));
    this.hasUnprintedInk &&= this.layers.some((marks) => marks.length > 0);
    if (!this.layers.some((marks) => marks.some((mark) => overlaps(visible(mark), area)))) return;
    const item: Item = { kind: 'box', ink: 'paper', ...area, rotation: 0, offset, end };
    this.layers = [
      ...this.layers.filter((marks) => marks.length > 0),
      [{ item, direction: 0, along: 0, across: 0 }],
      [],
    ];
  }

  /** A copy of the page as lines in reading order, and the rows that hold its ink. */
  compose(columnWidth: number): { lines: Line[]; inkTop: number; inkBottom: number } {
    this.hasUnprintedInk = false;
    const lines = this.layers.flatMap((marks) => {
      this.budget.spend('items', marks.length);
      const starts = [0, Infinity, Infinity, Infinity];
      for (const { direction, along } of marks) starts[direction] = Math.min(starts[direction], along);
      return rowsOf(marks).map((row) => lineOf(row, starts[row[0].direction], columnWidth));
    });
    return {
      lines,
      inkTop: lines.reduce((least, { top }) => Math.min(least, top), Infinity),
      inkBottom: lines.reduce((most, { top, height }) => Math.max(most, top + height), 0),
    };
  }

  private onPaper({ x: u, y: v, width, height }: Rect): Rect {
    const { area } = this;
    const [right, foot] = [area.x + area.width, area.y + area.height];
    if (this.direction === 0) return { x: area.x + u, y: area.y + v, width, height };
    if (this.direction === 1) return { x: area.x + v, y: foot - u - width, width: height, height: width };
    if (this.direction === 2) return { x: right - u - width, y: foot - v - height, width, height };
    return { x: right - v - height, y: area.y + u, width: height, height: width };
  }
}

/** Marks on one baseline, or within a few dots of it, are read together. */
function rowsOf(marks: readonly Mark[]): Mark[][] {
  const rows: Mark[][] = [];
  for (const mark of marks.toSorted((a, b) => a.direction - b.direction || a.across - b.across)) {
    const row = rows.at(-1);
    if (row && row[0].direction === mark.direction && mark.across - row[0].across <= 4) row.push(mark);
    else rows.push([mark]);
  }
  return rows;
}

function lineOf(row: readonly Mark[], start: number, columnWidth: number): Line {
  const items = row.map(({ item }) => ({ ...item }));
  const inked = items.map((item) => (item.clip ? intersection(item, item.clip) : item));
  const top = inked.reduce((least, { y }) => Math.min(least, y), Infinity);
  const bottom = inked.reduce((most, { y, height }) => Math.max(most, y + height), 0);
  const upright = row.map(({ item, direction, along }) => {
    return { ...item, x: along - start, width: direction % 2 === 1 ? item.height : item.width };
  });
  return { top, height: bottom - top, text: lineText(upright, 0, columnWidth), blankLinesBefore: 0, items };
}

function intersection(a: Rect, b: Rect): Rect {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  return {
    x,
    y,
    width: Math.min(a.x + a.width, b.x + b.width) - x,
    height: Math.min(a.y + a.height, b.y + b.height) - y,
  };
}

function overlaps(a: Rect, b: Rect): boolean {
  const { width, height } = intersection(a, b);
  return width > 0 && height > 0;
}

function contains(outer: Rect, inner: Rect): boolean {
  const { width, height } = intersection(outer, inner);
  return width === inner.width && height === inner.height;
}
