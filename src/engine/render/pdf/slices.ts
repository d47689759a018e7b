/** Divides a sheet that is longer than a page. */
import type { Item, Sheet } from '../../document.js';

/** The rows of a sheet from `top` up to `bottom`, and the items that reach into them. */
export interface Slice {
  top: number;
  bottom: number;
  items: Item[];
}

interface Span {
  top: number;
  bottom: number;
}

/** Dots between a bar code and its digits, or between two stripes of a picture, that still keep them on one page. */
const GRAPHIC_REACH = 4;

export function sliceSheet({ height, lines }: Sheet, maxHeight: number): Slice[] {
  const items = lines.flatMap((line) => line.items);
  if (height <= maxHeight) return [{ top: 0, bottom: height, items }];

  const around = ({ y, height }: Item, reach = 0): Span => ({ top: y - reach, bottom: y + height + reach });
  const bands = lines.map(({ top, height }) => ({ top, bottom: top + height }));
  const graphics = items.filter(({ kind }) => kind === 'picture' || kind === 'symbol');
  const readable = items.filter(({ kind }) => kind === 'text' || kind === 'symbol');
  // What a break should not cross, from the most that could be wished down to the least that will do.
  const wishes = [
    [...bands, ...graphics.map((item) => around(item, GRAPHIC_REACH))],
    bands,
    readable.map((item) => around(item)),
    readable.filter(({ kind }) => kind === 'symbol').map((item) => around(item)),
  ].map(merge);

  const slices: Slice[] = [];
  for (let top = 0; top < height; top = slices.at(-1)!.bottom) {
    const limit = top + maxHeight;
    slices.push({ top, bottom: limit >= height ? height : breakBefore(limit, top, wishes, maxHeight), items: [] });
  }
  for (const item of items) {
    for (let at = firstEndingAfter(slices, item.y); slices[at]?.top < item.y + item.height; at++) {
      slices[at].items.push(item);
    }
  }
  return slices;
}

function breakBefore(limit: number, top: number, wishes: Span[][], maxHeight: number): number {
  for (const spans of wishes) {
    const span = spans[firstEndingAfter(spans, limit)];
    if (!span || span.top >= limit) return limit;
    // Moving a span to the next page is no help if it is too long for that page as well.
    if (span.top > top && span.bottom - span.top <= maxHeight) return span.top;
  }
  return limit;
}

/** In order, with overlapping spans joined. */
function merge(spans: Span[]): Span[] {
  const merged: Span[] = [];
  for (const span of spans.toSorted((a, b) => a.top - b.top)) {
    const last = merged.at(-1);
    if (last && span.top < last.bottom) last.bottom = Math.max(last.bottom, span.bottom);
    else merged.push({ ...span });
  }
  return merged;
}

function firstEndingAfter(spans: Span[], y: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle].bottom > y) high = middle;
    else low = middle + 1;
  }
  return low;
}
