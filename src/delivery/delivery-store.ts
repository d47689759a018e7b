import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { isUuid } from '../auth/index.js';
import { Database, Problem, readCursor, toPage } from '../platform/index.js';
import type { Page, Sql } from '../platform/index.js';
import { deliverySchema } from './delivery-schemas.js';
import type { DeliveryQuery, DeliveryView, Kind } from './delivery-schemas.js';

export interface NewDelivery {
  id: string;
  tenant: string;
  kind: Kind;
  target: string;
  content: string;
  event?: DeliveryView['event'];
  jobId?: string;
  batchId?: string;
  recordId?: string;
  idempotencyKey?: string;
  /** Why it cannot be sent. It is then recorded as failed. */
  lastError?: string;
}

/** Names the next attempt at a delivery. Once that attempt has ended, the name matches nothing. */
export interface Due {
  id: string;
  kind: Kind;
  attempts: number;
}

export interface PendingDelivery extends Due, Pick<NewDelivery, 'tenant' | 'target' | 'content'> {
  jobId: string | null;
  earlierAttempts: number;
  createdAt: Date;
}

export type Outcome =
  { state: 'sent' } | { state: 'failed'; error: string } | { state: 'pending'; error: string; delayMs: number };

const DUE_CHANNEL = 'delivery_due';
/** A notice goes out when its transaction commits, and never if it does not. */
const NOTIFY_DUE = `CASE WHEN state = 'pending' THEN
  pg_notify('${DUE_CHANNEL}', json_build_object('id', id, 'kind', kind, 'attempts', attempts)::text) END`;

const VIEW_COLUMNS = `id, kind, target, event, state, attempts, last_error AS "lastError",
  next_attempt_at AS "nextAttemptAt", created_at AS "createdAt", finished_at AS "finishedAt",
  job_id AS "jobId", batch_id AS "batchId", record_id AS "recordId"`;

const INSERT = {
  name: 'insert-deliveries',
  text: `INSERT INTO deliveries (id, tenant, kind, target, content, event, job_id, batch_id, record_id, idempotency_key,
                                 last_error, state, next_attempt_at, finished_at)
         SELECT new.*, CASE WHEN error IS NULL THEN 'pending' ELSE 'failed' END,
                CASE WHEN error IS NULL THEN now() END, CASE WHEN error IS NOT NULL THEN now() END
         FROM unnest($1::uuid[], $2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::uuid[], $8::uuid[],
                     $9::text[], $10::text[], $11::text[])
           AS new (id, tenant, kind, target, content, event, job_id, batch_id, record_id, idempotency_key, error)
         ON CONFLICT (tenant, idempotency_key) DO NOTHING
         RETURNING ${NOTIFY_DUE}`,
};
const INSERTED_FIELDS = [
  'id',
  'tenant',
  'kind',
  'target',
  'content',
  'event',
  'jobId',
  'batchId',
  'recordId',
  'idempotencyKey',
  'lastError',
] as const;

/** The table of deliveries. It is the truth about what is owed; the queues only say when. */
@Injectable()
export class DeliveryStore {
  constructor(private readonly db: Database) {}

  /** Returns how many were new: one whose idempotency key is taken is left out. */
  async insert(tx: Sql, deliveries: NewDelivery[]): Promise<number> {
    if (deliveries.length === 0) return 0;
    const columns = INSERTED_FIELDS.map((field) => deliveries.map((delivery) => delivery[field] ?? null));
    return (await tx.query(INSERT, columns)).length;
  }

  async get(tenant: string, id: string, sql: Sql = this.db): Promise<DeliveryView> {
    const [view] = isUuid(id) ? await this.select(sql, 'id = $2', [tenant, id]) : [];
    if (!view) throw new Problem(404, 'delivery-not-found', 'There is no delivery with this id.');
    return view;
  }

  async withIdempotencyKey(tenant: string, key: string, sql: Sql): Promise<DeliveryView> {
    return (await this.select(sql, 'idempotency_key = $2', [tenant, key]))[0];
  }

  async byOwner(tenant: string, owner: 'jobId' | 'batchId', ids: string[]): Promise<Map<string, DeliveryView[]>> {
    const groups = new Map<string, DeliveryView[]>();
    if (ids.length === 0) return groups;
    const column = owner === 'jobId' ? 'job_id' : 'batch_id';
    for (const view of await this.select(this.db, `${column} = ANY($2::uuid[]) ORDER BY position`, [tenant, ids])) {
      groups.set(view[owner]!, [...(groups.get(view[owner]!) ?? []), view]);
    }
    return groups;
  }

  async list(tenant: string, { limit, cursor, ...filter }: DeliveryQuery): Promise<Page<DeliveryView>> {
    const rows = await this.db.query<DeliveryView & { position: string }>(
      `SELECT position, ${VIEW_COLUMNS} FROM deliveries
       WHERE tenant = $1 AND ($2::bigint IS NULL OR position < $2)
         AND ($3::text IS NULL OR state = $3) AND ($4::text IS NULL OR kind = $4)
         AND ($5::uuid IS NULL OR job_id = $5) AND ($6::uuid IS NULL OR batch_id = $6)
         AND ($7::text IS NULL OR record_id = $7)
       ORDER BY position DESC LIMIT $8`,
      [
        tenant,
        readCursor(cursor, z.int()),
        filter.state,
        filter.kind,
        filter.jobId,
        filter.batchId,
        filter.recordId,
        limit + 1,
      ],
    );
    return toPage(
      rows,
      limit,
      (row) => Number(row.position),
      (row) => withoutPassword(deliverySchema.parse(row)),
    );
  }

  /** Makes a failed delivery pending again. False if it had not failed, or never had anything to send. */
  async reopen(tx: Sql, id: string): Promise<boolean> {
    const reopened = await tx.query(
      `UPDATE deliveries SET state = 'pending', earlier_attempts = attempts, next_attempt_at = now(), finished_at = NULL
       WHERE id = $1 AND state = 'failed' AND attempts > 0 RETURNING ${NOTIFY_DUE}`,
      [id],
    );
    return reopened.length > 0;
  }

  async onDue(listener: (due: Due) => void): Promise<void> {
    await this.db.listen(DUE_CHANNEL, (payload) => listener(JSON.parse(payload) as Due));
  }

  /** The longest overdue first. */
  overdue(kind: Kind, limit: number): Promise<Due[]> {
    return this.db.query<Due>(
      'SELECT id, kind, attempts FROM deliveries WHERE kind = $1 AND next_attempt_at <= now() ORDER BY next_attempt_at LIMIT $2',
      [kind, limit],
    );
  }

  async pending({ id, attempts }: Due): Promise<PendingDelivery | undefined> {
    const [delivery] = await this.db.query<PendingDelivery>(
      `SELECT id, kind, attempts, tenant, target, content, job_id AS "jobId", earlier_attempts AS "earlierAttempts",
              created_at AS "createdAt"
       FROM deliveries WHERE id = $1 AND attempts = $2 AND state = 'pending'`,
      [id, attempts],
    );
    return delivery;
  }

  async endAttempt({ id, attempts }: Due, outcome: Outcome): Promise<void> {
    await this.db.query(
      `UPDATE deliveries
       SET attempts = attempts + 1, state = $3, last_error = coalesce($4, last_error),
           next_attempt_at = now() + $5 * interval '1 millisecond', finished_at = CASE WHEN $3 <> 'pending' THEN now() END
       WHERE id = $1 AND attempts = $2 AND state = 'pending'`,
      [
        id,
        attempts,
        outcome.state,
        'error' in outcome ? outcome.error : null,
        'delayMs' in outcome ? outcome.delayMs : null,
      ],
    );
  }

  async removeOfJobs(tx: Sql, jobIds: string[]): Promise<void> {
    await tx.query('DELETE FROM deliveries WHERE job_id = ANY($1::uuid[])', [jobIds]);
  }

  private async select(sql: Sql, condition: string, values: [tenant: string, unknown]): Promise<DeliveryView[]> {
    const text = `SELECT ${VIEW_COLUMNS} FROM deliveries WHERE tenant = $1 AND ${condition}`;
    return (await sql.query<DeliveryView>(text, values)).map(withoutPassword);
  }
}

function withoutPassword(view: DeliveryView): DeliveryView {
  if (view.kind !== 'webhook') return view;
  const url = new URL(view.target);
  if (!url.password) return view;
  url.password = '***';
  return { ...view, target: url.href };
}
