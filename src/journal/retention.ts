import { Injectable } from '@nestjs/common';
import { AccessLog, SYSTEM, Tenants } from '../auth/index.js';
import type { Actor } from '../auth/index.js';
import { StoredJobs } from '../conversion/index.js';
import { Database, Lifecycle, Log, Problem, Scheduler, Settings } from '../platform/index.js';
import type { Sql } from '../platform/index.js';
import { purgeStatement } from './format/record.js';
import type { PurgeResult } from './schemas.js';
import { SigningKey } from './signing-key.js';

/** Another module that keeps some of a job's content. */
export interface ContentHolder {
  purge(tx: Sql, jobIds: string[]): Promise<void>;
  /** Finished jobs printed before the cutoff and not purged yet. The journal knows only those that have records. */
  expiredJobs?(tx: Sql, tenant: string, cutoff: Date, limit: number): Promise<string[]>;
}

const JOBS_PER_TRANSACTION = 200;
/** Each takes a signature, and the event loop must not stall on a job of 100,000 receipts. */
const RECORDS_PER_STATEMENT = 500;

/** Removes what jobs printed once their tenant's retention period is over. The records stay, with their hashes. */
@Injectable()
export class Retention {
  private readonly holders: ContentHolder[] = [];

  constructor(
    private readonly db: Database,
    private readonly tenants: Tenants,
    private readonly storedJobs: StoredJobs,
    private readonly accessLog: AccessLog,
    private readonly key: SigningKey,
    private readonly lifecycle: Lifecycle,
    private readonly log: Log,
    scheduler: Scheduler,
    settings: Settings,
  ) {
    scheduler.every('purge-journal', settings.RETENTION_INTERVAL_SECONDS, () => this.purgeAllTenants());
  }

  register(holder: ContentHolder): void {
    this.holders.push(holder);
  }

  /** Works in short transactions, so a legal hold stops even a purge that has begun. */
  async purge(actor: Actor): Promise<PurgeResult> {
    const total = await this.db.transaction((tx) => this.purgeSome(tx, actor));
    for (let step = total; step.jobs > 0 && !this.lifecycle.stopping.aborted;) {
      step = await this.db.transaction((tx) => this.purgeSome(tx, actor));
      total.jobs += step.jobs;
      total.records += step.records;
    }
    return total;
  }

  private async purgeAllTenants(): Promise<void> {
    for (const { name: tenant, retentionDays, legalHold } of await this.tenants.all()) {
      if (retentionDays === null || legalHold) continue;
      await this.purge({ tenant, keyId: SYSTEM }).catch((err: unknown) => {
        this.log.warn({ err, tenant }, 'a purge stopped early');
      });
    }
  }

  private async purgeSome(tx: Sql, actor: Actor): Promise<PurgeResult> {
    const cutoff = await this.lockCutoff(tx, actor.tenant);
    const jobIds = await this.expiredJobs(tx, actor.tenant, cutoff);
    if (jobIds.length === 0) return { jobs: 0, records: 0, cutoff };
    for (const holder of this.holders) await holder.purge(tx, jobIds);
    await this.storedJobs.purge(tx, jobIds);
    const result = { jobs: jobIds.length, records: await this.purgeRecords(tx, jobIds), cutoff };
    await this.accessLog.record(actor, 'journal.purge', null, result, tx);
    return result;
  }

  private async lockCutoff(tx: Sql, tenant: string): Promise<Date> {
    const { retentionDays, legalHold } = await this.tenants.lockRetention(tx, tenant);
    if (legalHold) throw new Problem(409, 'legal-hold', 'The tenant is under a legal hold, so nothing is purged.');
    if (retentionDays === null) {
      throw new Problem(409, 'no-retention-period', 'The tenant keeps its records for ever: "retentionDays" is unset.');
    }
    // The database's clock, since its trigger checks the period again.
    const [{ cutoff }] = await tx.query<{ cutoff: Date }>(`SELECT now() - $1 * interval '24 hours' AS cutoff`, [
      retentionDays,
    ]);
    return cutoff;
  }

  private async expiredJobs(tx: Sql, tenant: string, cutoff: Date): Promise<string[]> {
    const rows = await tx.query<{ id: string }>(
      `SELECT job_id AS id FROM journal_records WHERE tenant = $1 AND printed_at < $2 AND purged_at IS NULL
       ORDER BY printed_at LIMIT $3`,
      [tenant, cutoff, JOBS_PER_TRANSACTION],
    );
    const ids = rows.map((row) => row.id);
    for (const holder of this.holders) {
      ids.push(...((await holder.expiredJobs?.(tx, tenant, cutoff, JOBS_PER_TRANSACTION)) ?? []));
    }
    return [...new Set(ids)].toSorted();
  }

  private async purgeRecords(tx: Sql, jobIds: string[]): Promise<number> {
    const purgedAt = new Date();
    const records = await tx.query<{ id: string; hash: string }>(
      `SELECT id, encode(hash, 'hex') AS hash FROM journal_records WHERE job_id = ANY($1::uuid[]) AND purged_at IS NULL`,
      [jobIds],
    );
    for (let start = 0; start < records.length; start += RECORDS_PER_STATEMENT) {
      const some = records.slice(start, start + RECORDS_PER_STATEMENT);
      await tx.query(
        `UPDATE journal_records r
         SET text = NULL, barcodes = NULL, terms = NULL, purged_at = $1, purge_signature = purge.signature
         FROM unnest($2::uuid[], $3::text[]) AS purge (id, signature) WHERE r.id = purge.id`,
        [purgedAt, some.map(({ id }) => id), some.map(({ hash }) => this.key.sign(purgeStatement({ hash, purgedAt })))],
      );
    }
    return records.length;
  }
}
