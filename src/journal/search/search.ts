import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Database, readCursor, toPage } from '../../platform/index.js';
import type { Page } from '../../platform/index.js';
import { RECORD_COLUMNS } from '../record-rows.js';
import type { JournalRecord } from '../record-rows.js';
import type { SearchQuery } from '../schemas.js';
import { excerptMaker } from './excerpt.js';
import type { Excerpt } from './excerpt.js';
import { currentSql, fieldsSql, Parameters, termsWanted, wordsSql } from './filter.js';
import { queryWords } from './terms.js';

/** Records that are read in order to learn how common the words are. */
const SAMPLE_RECORDS = 500;
/** With this many matches in the sample, reading on is quicker than sorting all that the index finds. */
const COMMON_MATCHES = 3;
/** Ends the reading if the words were common only in the sample. */
const RECORDS_PER_MATCH = 500;
const TRIGRAM_LENGTH = 3;

const position = z.tuple([z.iso.datetime(), z.guid()]);

/** How candidates are found: through the index of terms, or among this many records in order (null: all). */
type Plan = 'index' | { records: number | null };

@Injectable()
export class Search {
  constructor(private readonly db: Database) {}

  async page(tenant: string, query: SearchQuery): Promise<Page<JournalRecord & Partial<Excerpt>>> {
    const words = queryWords(query.q ?? '');
    const excerptOf = words.length > 0 ? excerptMaker(words) : undefined;
    return toPage(
      await this.find(tenant, query),
      query.limit,
      (record) => [record.printedAt, record.id],
      (record) => ({ ...record, ...excerptOf?.(record) }),
    );
  }

  /**
   * A common word is found quickest by reading records in order, and a rare one through the index. The wrong way
   * takes seconds, and Postgres cannot tell from its statistics which a fragment is. So a sample decides.
   */
  private async find(tenant: string, query: SearchQuery): Promise<JournalRecord[]> {
    const indexHelps = termsWanted(query).some((term) => term.length >= TRIGRAM_LENGTH);
    if (!indexHelps || query.jobId) return this.run(tenant, query, { records: null });

    let found = await this.run(tenant, query, { records: SAMPLE_RECORDS });
    if (found.length <= query.limit && found.length >= COMMON_MATCHES) {
      found = await this.run(tenant, query, { records: RECORDS_PER_MATCH * (query.limit + 1) });
    }
    return found.length > query.limit ? found : this.run(tenant, query, 'index');
  }

  private run(tenant: string, query: SearchQuery, plan: Plan): Promise<JournalRecord[]> {
    const parameters = new Parameters();
    const order = `ORDER BY r.printed_at ${query.order}, r.id ${query.order}`;
    const fields = `${fieldsSql(tenant, query, parameters)} AND ${afterCursorSql(query, parameters)}`;
    const words = wordsSql(query, parameters);
    // OFFSET 0 and LIMIT keep the planner from moving conditions and order across the subquery.
    const candidates =
      plan === 'index'
        ? `(SELECT id, printed_at, job_id, revision FROM journal_records r WHERE ${fields} AND ${words} OFFSET 0) r WHERE`
        : `(SELECT id, printed_at, job_id, revision, terms FROM journal_records r WHERE ${fields}
            ${order} LIMIT ${plan.records ?? 'ALL'} OFFSET 0) r WHERE ${words} AND`;
    return this.db.query<JournalRecord>(
      `SELECT ${RECORD_COLUMNS} FROM journal_records r WHERE r.id = ANY (ARRAY(
         SELECT r.id FROM ${candidates} ${currentSql(query)} ${order} LIMIT ${query.limit + 1}
       )) ${order}`,
      parameters.values,
    );
  }
}

function afterCursorSql({ cursor, order }: SearchQuery, parameters: Parameters): string {
  const after = readCursor(cursor, position);
  if (!after) return 'true';
  const [printedAt, id] = [parameters.add(new Date(after[0])), parameters.add(after[1])];
  return `(r.printed_at, r.id) ${order === 'asc' ? '>' : '<'} (${printedAt}::timestamptz, ${id}::uuid)`;
}
