import { Injectable } from '@nestjs/common';
import { isUuid } from '../auth/index.js';
import { Sources } from '../conversion/index.js';
import type { PrinterOptions } from '../conversion/index.js';
import type { Format } from '../engine/index.js';
import { Database, Problem } from '../platform/index.js';
import type { Sql } from '../platform/index.js';
import { hasTill, Terminals, tillKey } from '../terminals/index.js';
import { JOB_COLUMNS } from './job.js';
import type { Job, JobStatus } from './job.js';
import type { NewJob } from './new-job.js';

export interface Insertion {
  /** Unless it was created, the older job that has the same idempotency key. */
  job: Job;
  outcome: 'created' | 'replayed' | 'conflict';
}

export interface JobFilter {
  tenant: string;
  status?: JobStatus;
  store?: string;
  terminal?: string;
  reference?: string;
  batchId?: string;
  ids?: string[];
  /** Printed at or after this time. */
  from?: Date;
  /** Printed before this time. */
  to?: Date;
  maxPosition?: number;
}

export interface Corrections {
  /** Laid over each job's own options. */
  options?: PrinterOptions;
  formats?: Format[];
}

const CONDITIONS: Record<keyof JobFilter, string> = {
  tenant: 'tenant = ?',
  status: 'status = ?',
  store: 'store = ?',
  terminal: 'terminal = ?',
  reference: 'reference = ?',
  batchId: 'batch_id = ?',
  ids: 'id = ANY(?::uuid[])',
  from: 'printed_at >= ?',
  to: 'printed_at < ?',
  maxPosition: 'position <= ?',
};

const INSERT_JOBS = {
  name: 'insert-jobs',
  text: `INSERT INTO jobs (id, tenant, origin, batch_id, store, terminal, reference, printed_at, options, formats,
                           email, webhook, idempotency_key, request_hash, source_bytes)
         SELECT id, tenant, origin, "batchId", store, terminal, reference, coalesce("printedAt", now()), options,
                formats, email, webhook, "idempotencyKey", decode("requestHash", 'hex'), "sourceBytes"
         FROM json_to_recordset($1) AS new (
           id uuid, tenant text, origin text, "batchId" uuid, store text, terminal text, reference text,
           "printedAt" timestamptz, options jsonb, formats text[], email text, webhook text,
           "idempotencyKey" text, "requestHash" text, "sourceBytes" int)
         ON CONFLICT (tenant, idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING
         RETURNING ${JOB_COLUMNS}`,
};

const SELECT_JOB = { name: 'select-job', text: `SELECT ${JOB_COLUMNS} FROM jobs WHERE id = $1` };

/** Stores jobs and finds them. */
@Injectable()
export class JobStore {
  constructor(
    private readonly db: Database,
    private readonly sources: Sources,
    private readonly terminals: Terminals,
  ) {}

  /** Accepts the jobs in this order, with their bytes, and answers in the same order. */
  async insert(tx: Sql, jobs: NewJob[]): Promise<Insertion[]> {
    if (jobs.length === 0) return [];
    const terminals = await this.terminals.register(tx, jobs.filter(hasTill));
    const rows = jobs.map((job) => {
      const { bytes, hash: _hash, preamble: _preamble, ...columns } = job;
      const defaults = hasTill(job) ? terminals.get(tillKey(job))?.options : undefined;
      return { ...columns, options: { ...defaults, ...job.options }, sourceBytes: bytes.length };
    });
    const inserted = await tx.query<Job>(INSERT_JOBS, [JSON.stringify(rows)]);
    const results = new Map<string, Insertion>(inserted.map((job) => [job.id, { job, outcome: 'created' }]));
    const created = jobs.filter((job) => results.has(job.id));
    await this.sources.insert(
      tx,
      created.map(({ id, tenant, bytes, hash, preamble }) => ({ jobId: id, tenant, bytes, hash, preamble })),
    );
    const earlier = await this.findEarlier(
      jobs.filter((job) => !results.has(job.id)),
      tx,
    );
    return jobs.map((job) => results.get(job.id) ?? (earlier.get(job.id) as Insertion));
  }

  /** The stored job that has each one's idempotency key, by the id of the new one. */
  async findEarlier(jobs: NewJob[], sql: Sql = this.db): Promise<Map<string, Insertion>> {
    if (jobs.length === 0) return new Map();
    const rows = await sql.query<Job & { newId: string; same: boolean }>(
      `SELECT ${JOB_COLUMNS}, new.id AS "newId", request_hash = decode(new.hash, 'hex') AS same
       FROM json_to_recordset($1) AS new (id uuid, tenant text, key text, hash text)
       JOIN jobs ON jobs.tenant = new.tenant AND idempotency_key = new.key`,
      [
        JSON.stringify(
          jobs.map(({ id, tenant, idempotencyKey: key, requestHash: hash }) => ({ id, tenant, key, hash })),
        ),
      ],
    );
    return new Map(rows.map(({ newId, same, ...job }) => [newId, { job, outcome: same ? 'replayed' : 'conflict' }]));
  }

  async find(tenant: string, id: string): Promise<Job> {
    const [job] = isUuid(id) ? await this.db.query<Job>(SELECT_JOB, [id]) : [];
    if (job?.tenant === tenant) return job;
    throw new Problem(404, 'job-not-found', 'There is no job with this id.');
  }

  /** In the order of acceptance. The caller checks the tenant. */
  findMany(ids: string[]): Promise<Job[]> {
    return this.db.query<Job>(`SELECT ${JOB_COLUMNS} FROM jobs WHERE id = ANY($1::uuid[]) ORDER BY jobs.position`, [
      ids,
    ]);
  }

  /** Newest first unless told otherwise. `after` is the position of the last job of the page before. */
  page(filter: JobFilter, page: { after?: number; limit: number; oldestFirst?: boolean }): Promise<Job[]> {
    const { where, values } = whereOf(filter);
    const [onward, order] = page.oldestFirst ? ['>', 'ASC'] : ['<', 'DESC'];
    const after = page.after === undefined ? '' : `AND position ${onward} $${values.push(page.after)}`;
    return this.db.query<Job>(
      `SELECT ${JOB_COLUMNS} FROM jobs WHERE ${where} ${after}
       ORDER BY jobs.position ${order} LIMIT $${values.push(page.limit)}`,
      values,
    );
  }

  /** Queues those of the jobs that have failed, behind all others and under this batch. A purged one stays failed. */
  requeue(sql: Sql, ids: string[], batchId: string | null, { options, formats }: Corrections): Promise<Job[]> {
    return sql.query<Job>(
      `UPDATE jobs SET status = 'queued', batch_id = $2, position = failed.next_position, options = options || $3,
         formats = coalesce($4, formats), error_code = NULL, error_message = NULL, attempts = 0, finished_at = NULL
       FROM (SELECT id, nextval('jobs_position_seq') AS next_position
             FROM (SELECT id FROM jobs WHERE id = ANY($1::uuid[]) ORDER BY position) AS in_order) AS failed
       WHERE jobs.id = failed.id AND status = 'failed' AND purged_at IS NULL
       RETURNING ${JOB_COLUMNS}`,
      [ids, batchId, JSON.stringify(options ?? {}), formats ?? null],
    );
  }
}

function whereOf(filter: JobFilter): { where: string; values: unknown[] } {
  const values: unknown[] = [];
  const conditions = (Object.keys(CONDITIONS) as (keyof JobFilter)[])
    .filter((name) => filter[name] !== undefined)
    .map((name) => CONDITIONS[name].replace('?', () => `$${values.push(filter[name])}`));
  return { where: conditions.join(' AND '), values };
}
