import { z } from 'zod';
import { parseInput } from './input.js';
import { Problem } from './problem.js';

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

export const pageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(1000).default(50).describe('The most items to return.'),
  cursor: z.string().optional().describe('The `nextCursor` of the page before.'),
});

export function pageSchema(item: z.ZodType): z.ZodType {
  return z.object({
    items: z.array(item),
    nextCursor: z
      .string()
      .nullable()
      .describe('Pass it as `cursor` for the next page. Null on the last page.')
      .meta({ examples: [null] }),
  });
}

/** The position that `toPage` put in a cursor. */
export function readCursor<Position>(cursor: string | undefined, position: z.ZodType<Position>): Position | undefined {
  if (!cursor) return undefined;
  try {
    return parseInput(position, JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw new Problem(400, 'invalid-cursor', 'The cursor is not one that this list gave as "nextCursor".');
  }
}

/** Takes up to `limit + 1` rows: the one too many shows that another page follows. */
export function toPage<Row, Item>(
  rows: Row[],
  limit: number,
  positionOf: (row: Row) => unknown,
  view: (row: Row) => Item,
): Page<Item> {
  const position = rows.length > limit ? JSON.stringify(positionOf(rows[limit - 1])) : undefined;
  return {
    items: rows.slice(0, limit).map((row) => view(row)),
    nextCursor: position === undefined ? null : Buffer.from(position).toString('base64url'),
  };
}
