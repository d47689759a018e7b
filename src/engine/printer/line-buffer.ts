import type { Item } from '../document.js';
import type { Clearance } from './settings.js';

/** A finished line, laid out upright: items are placed from the paper's left edge and from the line's top. */
export interface SetLine {
  items: Item[];
  /** From the top to the baseline, and to the bottom. */
  ascent: number;
  height: number;
  /** The least that the next feed moves the paper. */
  clearance: number;
  align: number;
}

/** The line being collected. Until it is set, an item's `x` counts from the left margin and its `y` from the baseline. */
export class LineBuffer {
  items: Item[] = [];
  /** The print position, from the left margin. */
  x = 0;
  /** The print area, which is fixed once the line has begun. */
  left = 0;
  width = 0;
  /** The furthest position reached. Gaps count as content for justification. */
  private used = 0;
  private begun = false;

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  get isAtStart(): boolean {
    return !this.begun;
  }

  /** Sets the print area of a line that has not begun. */
  frame(left: number, width: number): void {
    if (this.begun) return;
    this.left = left;
    this.width = width;
  }

  /** A print area too narrow for one item grows to the right, and then into the margin. */
  widenTo(width: number, paperWidth: number): void {
    if (width <= this.width) return;
    this.width = Math.min(width, paperWidth);
    this.left = Math.min(this.left, paperWidth - this.width);
    this.begun = true;
  }

  moveTo(x: number): void {
    this.x = x;
    this.begun = true;
    if (x > this.used) this.used = x;
  }

  put(item: Item): void {
    this.items.push(item);
    this.moveTo(item.x + item.width);
  }

  clear(): void {
    if (this.items.length > 0) this.items = [];
    this.x = 0;
    this.used = 0;
    this.begun = false;
  }

  /** Justifies the items, stands them on one baseline and hands them over. The position stays. */
  set(align: number, clears: Clearance): SetLine {
    // The copy has no spare capacity, which counts in a job of a million lines.
    const items = this.items.slice();
    this.items.length = 0;
    let ascent = 0;
    let descent = 0;
    let mustClear = clears === 'everything';
    for (const item of items) {
      ascent = Math.max(ascent, -item.y);
      descent = Math.max(descent, item.y + item.height);
      mustClear ||= item.kind === 'text' && (clears === 'text' || item.style.scaleY > 1);
    }
    const left = this.left + Math.floor(Math.max(0, this.width - this.used) * align);
    for (const item of items) {
      item.x += left;
      item.y += ascent;
    }
    const height = ascent + descent;
    const clearance = mustClear ? height : 0;
    return { items, ascent, height, clearance, align };
  }
}
