/** Finds commands by byte and by point on the paper, and the paper by command. Commands are in the order of their bytes. */
import type { Command, Place } from '../api/shapes.js';

/** A command that prints nothing has no place of its own, only a side of a neighbour's. */
export interface Whereabouts {
  place: Place;
  side: 'on' | 'above' | 'below';
}

/** The command that holds the byte, or else the last before it. */
export function commandAtByte(commands: Command[], offset: number): number | undefined {
  if (commands.length === 0) return undefined;
  let [low, high] = [0, commands.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (commands[middle].offset <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The command whose print is nearest to a point, with one on the same line preferred. */
export function commandAtPoint(commands: Command[], receipt: number, x: number, y: number): number | undefined {
  let nearest: number | undefined;
  let least = Infinity;
  commands.forEach(({ place }, index) => {
    if (place?.receipt !== receipt) return;
    const distance = gap(x, place.x, place.width) + 100 * gap(y, place.y, place.height);
    if (distance <= least) [nearest, least] = [index, distance];
  });
  return nearest;
}

export function placeOf(commands: Command[], index: number | undefined): Whereabouts | undefined {
  if (index === undefined) return undefined;
  const own = commands[index].place;
  if (own) return { place: own, side: 'on' };
  const before = commands.findLast(({ place }, at) => at < index && place)?.place;
  const after = commands.find(({ place }, at) => at > index && place)?.place;
  const endsReceipt = before && after && before.receipt !== after.receipt;
  if (after && !endsReceipt) return { place: after, side: 'above' };
  return before && { place: before, side: 'below' };
}

function gap(point: number, start: number, length: number): number {
  return Math.max(start - point, point - start - length, 0);
}
