import { z } from 'zod';
import { KINDS } from '../format/record.js';
import { SUPERSEDED } from '../record-rows.js';
import { queryWords, spell } from './terms.js';
import { timeBound, timeRange } from './time-range.js';

const MAX_QUERY_LENGTH = 500;
const LONG_NUMBER = /^\d{9,}$/;

export const journalFilter = z.object({
  q: z
    .string()
    .max(MAX_QUERY_LENGTH)
    .optional()
    .describe('Words or parts of words that must all occur in the text or a bar code. Case and accents are ignored.')
    .meta({ examples: ['latte 12.90'] }),
  store: z.string().optional().describe('Only this store.'),
  terminal: z.string().optional().describe('Only this terminal.'),
  reference: z.string().optional().describe('Only jobs with exactly this reference.'),
  jobId: z.guid('must be the id of a job').optional().describe('Only this job.'),
  kind: z.enum(KINDS).optional().describe('Only this kind of record.'),
  from: timeBound.optional().describe('Printed at or after this date or time. Without a zone it is UTC.'),
  to: timeBound
    .optional()
    .describe('Printed up to and including this day, minute or second. Without a zone it is UTC.'),
});

export type JournalFilter = z.output<typeof journalFilter>;
export type RecordFilter = JournalFilter & { includeSuperseded?: boolean };

/** The parameters of one query, numbered as they are added. */
export class Parameters {
  readonly values: unknown[] = [];

  add(value: unknown): string {
    return `$${this.values.push(value)}`;
  }
}

/** A whole filter as a condition on `journal_records r`. */
export function filterSql(tenant: string, filter: RecordFilter, parameters: Parameters): string {
  return `${fieldsSql(tenant, filter, parameters)} AND ${wordsSql(filter, parameters)} AND ${currentSql(filter)}`;
}

export function fieldsSql(tenant: string, filter: JournalFilter, parameters: Parameters): string {
  const { from, before } = timeRange(filter);
  const comparisons = Object.entries({
    'r.tenant =': tenant,
    // A form sends its empty fields too.
    'r.store =': filter.store || undefined,
    'r.terminal =': filter.terminal || undefined,
    'r.reference =': filter.reference || undefined,
    'r.job_id =': filter.jobId,
    'r.kind =': filter.kind,
    'r.printed_at >=': from,
    'r.printed_at <': before,
  });
  return comparisons
    .filter(([, value]) => value !== undefined)
    .map(([comparison, value]) => `${comparison} ${parameters.add(value)}`)
    .join(' AND ');
}

export function wordsSql(filter: JournalFilter, parameters: Parameters): string {
  const conditions = termsWanted(filter).map((term) => {
    if (!LONG_NUMBER.test(term)) return `r.terms LIKE ${parameters.add(`%${term}%`)}`;
    // Every group of three digits is frequent, so its index entry is long. Those that do not overlap select as well.
    const groups = term.slice(term.length % 3).replace(/\d{3}/g, '$&%');
    return `r.terms LIKE ${parameters.add(`%${groups}`)} AND strpos(r.terms, ${parameters.add(term)}) > 0`;
  });
  return conditions.join(' AND ') || 'true';
}

export function currentSql({ includeSuperseded }: RecordFilter): string {
  return includeSuperseded ? 'true' : `NOT ${SUPERSEDED}`;
}

export function termsWanted({ q = '' }: JournalFilter): string[] {
  return queryWords(q).map(spell);
}
