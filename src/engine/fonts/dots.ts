import type { Bitmap, Rect, Rotation } from '../document.js';

/**
 * A small picture as rows of 0 and 1: slow, but easy to reshape. Glyphs are made in this form once, then cached.
 * Rows may be shared, and are never changed.
 */
export type Dots = number[][];

export function drawDots(width: number, height: number, isInk: (x: number, y: number) => unknown): Dots {
  const rows: Dots = [];
  for (let y = 0; y < height; y++) {
    const row: number[] = [];
    for (let x = 0; x < width; x++) row.push(isInk(x, y) ? 1 : 0);
    rows.push(row);
  }
  return rows;
}

export function dotsOf({ width, height, data }: Bitmap): Dots {
  const rowBytes = (width + 7) >> 3;
  return drawDots(width, height, (x, y) => data[y * rowBytes + (x >> 3)] & (0x80 >> (x & 7)));
}

export function widthOf(dots: Dots): number {
  return dots[0]?.length ?? 0;
}

/** The smallest rectangle that holds all the ink, if there is any. */
export function inkBounds(dots: Dots): Rect | undefined {
  let [left, right, top, bottom] = [Infinity, 0, Infinity, 0];
  dots.forEach((row, y) => {
    const first = row.indexOf(1);
    if (first < 0) return;
    left = Math.min(left, first);
    right = Math.max(right, row.lastIndexOf(1) + 1);
    top = Math.min(top, y);
    bottom = y + 1;
  });
  return bottom === 0 ? undefined : { x: left, y: top, width: right - left, height: bottom - top };
}

/** What a window shows of the dots; it may reach past their edges. */
export function crop(dots: Dots, window: Rect): Dots {
  // Whole rows at a time: a command that converts one receipt runs this before the JIT has warmed up.
  const blank = Array<number>(window.width).fill(0);
  const before = blank.slice(0, Math.max(0, -window.x));
  const [from, to] = [Math.max(0, window.x), Math.max(0, window.x + window.width)];
  const rows: Dots = [];
  for (let y = window.y; y < window.y + window.height; y++) {
    rows.push(dots[y] ? before.concat(dots[y].slice(from, to), blank).slice(0, window.width) : blank);
  }
  return rows;
}

/** Centres the dots in a new size, repeating the outermost ones so that lines still reach the edges. */
export function extendEdges(dots: Dots, width: number, height: number): Dots {
  const nearest = (at: number, from: number, to: number): number =>
    Math.min(from - 1, Math.max(0, at - ((to - from) >> 1)));
  return drawDots(width, height, (x, y) => dots[nearest(y, dots.length, height)][nearest(x, widthOf(dots), width)]);
}

export function resample(dots: Dots, width: number, height: number): Dots {
  const [stepX, stepY] = [widthOf(dots) / width, dots.length / height];
  return drawDots(width, height, (x, y) => dots[Math.floor((y + 0.5) * stepY)][Math.floor((x + 0.5) * stepX)]);
}

export function turn(dots: Dots, rotation: Rotation): Dots {
  const [width, height] = [widthOf(dots), dots.length];
  if (rotation === 90) return drawDots(height, width, (x, y) => dots[height - 1 - x][y]);
  if (rotation === 180) return drawDots(width, height, (x, y) => dots[height - 1 - y][width - 1 - x]);
  if (rotation === 270) return drawDots(height, width, (x, y) => dots[x][width - 1 - y]);
  return dots;
}

/** Shortens by merging the neighbouring rows that differ least, which keeps strokes and the gaps between them. */
export function squeezeRows(dots: Dots, height: number): Dots {
  if (height <= 0) return [];
  const rows = [...dots];
  let previous = -1;
  while (rows.length > height) {
    // Among equals, mirror the last merge, so that a symmetrical glyph stays so.
    const preferred = previous < 0 ? rows.length / 3 : rows.length - 1 - previous;
    const costs = rows.slice(1).map((_, at) => mergeCost(rows, at) + Math.abs(at - preferred) / 100);
    previous = costs.indexOf(Math.min(...costs));
    const [upper, lower] = rows.slice(previous, previous + 2);
    rows.splice(
      previous,
      2,
      upper.map((dot, x) => dot | lower[x]),
    );
  }
  return rows;
}

export function squeezeColumns(dots: Dots, width: number): Dots {
  return widthOf(dots) <= width ? dots : turn(squeezeRows(turn(dots, 90), width), 270);
}

function mergeCost(rows: Dots, at: number): number {
  let cost = 0;
  rows[at].forEach((upper, x) => {
    const lower = rows[at + 1][x];
    const closesGap = upper !== lower && rows[upper ? at + 2 : at - 1]?.[x] === 1;
    // Thinning a stroke is better than bending one, and closing a gap is worst.
    cost += closesGap ? 3 : upper !== lower ? 1 : upper / 8;
  });
  return cost;
}
