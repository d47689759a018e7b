import { drawDots, inkBounds, widthOf, type Dots } from './dots.js';

/** A glyph as its font has it, before it is fitted to a cell. */
export interface Shape {
  dots: Dots;
  /** Rows above the baseline. */
  ascent: number;
}

/** Marks that would stack higher than this many rows are left out. */
const MAX_ASCENT = 40;

/** Lays a combining mark over a glyph. One that belongs above is moved to just clear the ink, so that marks stack. */
export function addMark(base: Shape, mark: Shape): Shape {
  const ink = inkBounds(mark.dots);
  if (!ink || base.ascent > MAX_ASCENT) return base;
  const left = (widthOf(base.dots) - widthOf(mark.dots)) >> 1;
  const isAbove = ink.y + ink.height <= mark.ascent * 0.45;
  const under = inkBounds(base.dots);
  const top = isAbove && under ? under.y - 1 - ink.y - ink.height : base.ascent - mark.ascent;

  const headroom = Math.max(0, -(top + ink.y));
  const height = headroom + Math.max(base.dots.length, top + ink.y + ink.height);
  const isInk = (x: number, y: number): unknown =>
    base.dots[y - headroom]?.[x] || mark.dots[y - headroom - top]?.[x - left];
  return { dots: drawDots(widthOf(base.dots), height, isInk), ascent: base.ascent + headroom };
}
