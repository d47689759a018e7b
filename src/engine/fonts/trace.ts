import { widthOf, type Dots } from './dots.js';

export interface Point {
  x: number;
  y: number;
  /** The control point of a quadratic curve, which the outline does not pass through. */
  isControl?: boolean;
}

/** A closed path, with ink on its right. */
export type Contour = Point[];

/** East, south, west and north: each is a right turn from the one before. */
const STEP_X = [1, 0, -1, 0];
const STEP_Y = [0, 1, 0, -1];
/** For an edge that leaves a corner in each direction, where the dot on its right lies. */
const RIGHT_X = [0, -1, -1, 0];
const RIGHT_Y = [0, 0, -1, -1];

/** The outlines of the ink, corner by corner. Dots that touch at a corner are joined. */
export function trace(dots: Dots): Contour[] {
  const width = widthOf(dots);
  const isInkRightOf = (x: number, y: number, heading: number): boolean =>
    dots[y + RIGHT_Y[heading]]?.[x + RIGHT_X[heading]] === 1;
  const tracedTops = new Set<number>();

  const follow = (startX: number, startY: number): Contour => {
    const corners: Contour = [];
    let [x, y, heading] = [startX, startY, 0];
    do {
      if (heading === 0) tracedTops.add(y * width + x);
      x += STEP_X[heading];
      y += STEP_Y[heading];
      const left = (heading + 3) % 4;
      const next = isInkRightOf(x, y, left) ? left : isInkRightOf(x, y, heading) ? heading : (heading + 1) % 4;
      if (next !== heading) corners.push({ x, y });
      heading = next;
    } while (x !== startX || y !== startY || heading !== 0);
    return corners;
  };

  const contours: Contour[] = [];
  dots.forEach((row, y) =>
    row.forEach((dot, x) => {
      if (dot && !dots[y - 1]?.[x] && !tracedTops.has(y * width + x)) contours.push(follow(x, y));
    }),
  );
  return contours;
}

/** Turns stairs of single dots into slopes, and leaves true corners square. */
export function smooth(contour: Contour): Contour {
  const corner = (at: number): Point => contour[(at + contour.length) % contour.length];
  const length = (from: Point, to: Point): number => Math.abs(to.x - from.x) + Math.abs(to.y - from.y);
  const isStair = (at: number): boolean => {
    const [before, from, to, after] = [corner(at - 1), corner(at), corner(at + 1), corner(at + 2)];
    const goesOn = (from.x - before.x) * (after.x - to.x) + (from.y - before.y) * (after.y - to.y) > 0;
    return goesOn && length(from, to) === 1;
  };
  const toward = (from: Point, to: Point): Point => {
    const share = Math.min(0.5, 1 / length(from, to));
    return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
  };
  return contour.flatMap((point, at) =>
    isStair(at - 1) || isStair(at) ? [toward(point, corner(at - 1)), toward(point, corner(at + 1))] : [point],
  );
}
