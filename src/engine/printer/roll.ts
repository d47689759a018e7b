import type { Barcode, Cut, Item, Line, Receipt } from '../document.js';
import type { SetLine } from './line-buffer.js';
import { lineText } from './line-text.js';

/** The paper: takes finished lines, moves, and is cut into receipts. */
export class Roll {
  readonly receipts: Receipt[] = [];
  /** From the last cut. It keeps its fraction, or lines of 1/8 inch would drift. */
  position = 0;
  /** The paper that earlier cuts took away. */
  lengthCut = 0;
  private lines: Line[] = [];
  private barcodes: Barcode[] = [];
  /** What has printed since the paper last moved, upright. */
  private printed: SetLine | undefined;
  private blankLines = 0;
  private inkBottom = 0;
  private hasGoneBack = false;

  constructor(
    readonly width: number,
    private readonly columnWidth: number,
  ) {}

  get hasInk(): boolean {
    return this.lines.length > 0;
  }

  /** Something has printed here and the paper has not moved since. */
  get isOnPrintedLine(): boolean {
    return this.printed !== undefined;
  }

  /** The row that the head is on. Half a dot rounds down. */
  private get row(): number {
    return Math.ceil(this.position - 0.500001) + 0;
  }

  /** Prints without feeding. A second line printed in the same place joins the first. */
  print(set: SetLine, upsideDown = false): void {
    const top = this.row;
    const placed = upsideDown ? set.items.map((item) => this.turned(item, set.height)) : set.items;
    for (const item of placed) item.y += top;
    const line = this.lines.at(-1);
    if (!this.printed || !line) {
      this.printed = set;
      this.lines.push({ top, height: set.height, text: '', blankLinesBefore: 0, items: placed });
      return;
    }
    if (upsideDown && line.items === this.printed.items) line.items = line.items.slice();
    for (const item of set.items) this.printed.items.push(item);
    if (line.items !== this.printed.items) for (const item of placed) line.items.push(item);
    line.height = Math.max(line.height, set.height);
    if (set.align !== this.printed.align) this.printed.align = 0;
    this.printed.clearance = Math.max(this.printed.clearance, set.clearance);
  }

  /** Takes the lines of a page, and feeds the page's rows from `firstRow` up to `endRow`. */
  printPage(lines: readonly Line[], firstRow: number, endRow: number): void {
    this.settle();
    const top = this.row - firstRow;
    for (const line of lines) {
      line.top += top;
      for (const item of line.items) {
        item.y += top;
        if (item.clip) item.clip = { ...item.clip, y: item.clip.y + top };
      }
      this.lines.push(line);
      this.keep(line);
    }
    this.position += endRow - firstRow;
  }

  /** Moves the paper past the printed line and at least `dots`, which is `lines` lines of text. */
  feed(dots: number, lines: number): void {
    const clearance = this.printed?.clearance ?? 0;
    const hadInk = this.settle();
    this.blankLines += hadInk ? Math.max(0, lines - 1) : lines;
    this.position += Math.max(dots, clearance);
  }

  /** Never above the last cut. */
  feedBack(dots: number): void {
    this.settle();
    this.position = Math.max(0, this.position - dots);
    this.blankLines = 0;
    this.hasGoneBack = true;
  }

  /** Ends the receipt below all of its ink. Paper with nothing on it makes no receipt. */
  cut(cut: Cut | null): void {
    this.settle();
    if (this.hasInk) {
      const lines = this.hasGoneBack ? this.inPaperOrder() : this.lines;
      const height = Math.max(1, this.row, this.inkBottom);
      this.receipts.push({ width: this.width, height, cut, lines, barcodes: this.barcodes });
      this.lines = [];
      this.barcodes = [];
    }
    this.lengthCut += this.position;
    this.position = this.blankLines = this.inkBottom = 0;
    this.hasGoneBack = false;
  }

  /** Finishes the printed line, and tells whether it left any ink. */
  private settle(): boolean {
    const { printed } = this;
    if (!printed) return false;
    this.printed = undefined;
    const line = this.lines[this.lines.length - 1];
    line.text = lineText(printed.items, printed.align, this.columnWidth);
    if (line.text === '' && !line.items.some(leavesInk)) {
      this.lines.pop();
      return false;
    }
    this.keep(line);
    return true;
  }

  private keep(line: Line): void {
    line.blankLinesBefore = Math.floor(this.blankLines + 0.25);
    this.blankLines = 0;
    this.inkBottom = Math.max(this.inkBottom, line.top + line.height);
    for (const item of line.items)
      if (item.kind === 'symbol') this.barcodes.push({ format: item.format, text: item.text });
  }

  /** After a reverse feed, lines are read top to bottom, and two in one place are one line. */
  private inPaperOrder(): Line[] {
    const groups: Line[][] = [];
    const isUpright = (line: Line): boolean => line.items.every(({ rotation }) => rotation === 0);
    for (const line of this.lines.toSorted((a, b) => a.top - b.top)) {
      const group = groups.at(-1);
      if (group && line.top - group[0].top <= 2 && isUpright(line) && isUpright(group[0])) group.push(line);
      else groups.push([line]);
    }
    return groups.map((group) => {
      if (group.length === 1) return group[0];
      const [first] = group;
      const items = group.flatMap((line) => line.items);
      const height = group.reduce((most, line) => Math.max(most, line.top + line.height - first.top), 0);
      return { ...first, height, items, text: lineText(items, 0, this.columnWidth) };
    });
  }

  /** An upside-down line turns across the whole printable width. */
  private turned(item: Item, lineHeight: number): Item {
    const rotation = ((item.rotation + 180) % 360) as Item['rotation'];
    return { ...item, x: this.width - item.x - item.width, y: lineHeight - item.y - item.height, rotation };
  }
}

export function leavesInk(item: Item): boolean {
  if (item.kind !== 'text') return true;
  const { reverse, underline, overline } = item.style;
  return reverse || underline > 0 || overline || item.glyphs !== undefined || item.text.trim() !== '';
}
