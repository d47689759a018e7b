import type { Placement, Rect, TextStyle } from '../document.js';

/** Stripes sent at a line spacing a little too wide are still one picture. */
const STRIPE_GAP = 10;
const STRIPE_HEIGHT = 48;

/** Its width or height is 0 if the rectangles do not meet. */
export function intersection(a: Rect, b: Rect): Rect {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const width = Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x);
  const height = Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y);
  return { x, y, width, height };
}

export function isEmpty({ width, height }: Rect): boolean {
  return width <= 0 || height <= 0;
}

/** The part of an item that is printed and lies in the window. */
export function visiblePart(item: Placement, window: Rect): Rect {
  return intersection(item.clip ? intersection(item, item.clip) : item, window);
}

/** The size of an item's content before it is turned. */
export function uprightSize({ width, height, rotation }: Placement): [number, number] {
  return rotation % 180 === 0 ? [width, height] : [height, width];
}

/** Where a rectangle of an item's upright content lies once the item is turned and placed. */
export function onPaper(item: Placement, { x, y, width, height }: Rect): Rect {
  const [right, bottom] = [item.x + item.width, item.y + item.height];
  if (item.rotation === 0) return { x: item.x + x, y: item.y + y, width, height };
  if (item.rotation === 180) return { x: right - x - width, y: bottom - y - height, width, height };
  if (item.rotation === 90) return { x: right - y - height, y: item.y + x, width: height, height: width };
  return { x: item.x + y, y: bottom - x - width, width: height, height: width };
}

/** Whether a picture is another stripe, tile or colour plane of the one before. */
export function continuesPicture(before: Rect, next: Rect): boolean {
  const gapX = Math.max(next.x - before.x - before.width, before.x - next.x - next.width);
  const gapY = Math.max(next.y - before.y - before.height, before.y - next.y - next.height);
  const isStripe = before.height <= STRIPE_HEIGHT && next.x === before.x && next.width === before.width;
  return gapX <= 0 && gapY <= (isStripe ? STRIPE_GAP : 0);
}

/** The thickness of the line along a cell's top rows; 0 for none. */
export function overlineOf({ overline, underline }: TextStyle): number {
  return overline ? Math.max(1, underline) : 0;
}
