import { z } from 'zod';
import { Problem } from '../../platform/index.js';

/** A blank before the offset is a plus sign that a query string swallowed. */
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|([+ -])(\d\d)(?::?([0-5]\d))?)?)?$/i;
const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

export const timeBound = z
  .string()
  .refine(
    (text) => periodOf(text) !== undefined,
    'must be a date or time such as 2026-03-14 or 2026-03-14T09:30:00+01:00',
  )
  .meta({ examples: ['2026-03-14'] });

/** From the start of the period that `from` names up to the end of the one that `to` names. */
export function timeRange({ from, to }: { from?: string; to?: string }): { from?: Date; before?: Date } {
  const range = { from: periodOf(from ?? '')?.start, before: periodOf(to ?? '')?.end };
  if (range.from && range.before && range.from >= range.before) {
    throw new Problem(400, 'invalid-time-range', `"from" (${from}) is later than "to" (${to}).`);
  }
  return range;
}

/** The day, minute, second or millisecond that a text names. Without a zone it is UTC. */
function periodOf(text: string): { start: Date; end: Date } | undefined {
  const [, day, minute, second, fraction, sign, zoneHours = '0', zoneMinutes = '0'] = TIME.exec(text) ?? [];
  const clock = `${day}T${minute ?? '00:00'}:${second ?? '00'}.${(fraction ?? '').padEnd(3, '0').slice(0, 3)}Z`;
  // Date would turn 30 February into 2 March.
  if (new Date(clock).toJSON() !== clock || Number(zoneHours) > 23) return undefined;
  const offsetMinutes = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const start = Date.parse(clock) - offsetMinutes * MINUTE_MS;
  const length = fraction ? 1 : second ? 1000 : minute ? MINUTE_MS : DAY_MS;
  return { start: new Date(start), end: new Date(start + length) };
}
