import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database } from '../platform/index.js';
import { hasTill, tillArrays, tillKey } from '../terminals/index.js';
import type { Till } from '../terminals/index.js';
import { JOB_COLUMNS, PENDING } from './job.js';
import type { Job } from './job.js';

/** How long a dead worker's jobs stay out of reach. A living one renews its leases three times as often. */
export const LEASE_SECONDS = 15;

/** A till's jobs are claimed in runs of at most this size, so that other tills get their turn. */
const RUN_JOBS = 32;
const RUN_BYTES = 4 * 1024 * 1024;
/** After this many attempts a job is claimed alone, so that it cannot use up the attempts of the jobs behind it. */
const SUSPECT_ATTEMPTS = 2;
/** A job this young may simply be on its way through the queue. */
const STRANDED_SECONDS = 3;
const SWEEP_JOBS = 5_000;

const LEASE_END = `now() + interval '${LEASE_SECONDS} seconds'`;
const UNLEASED = '(leased_until IS NULL OR leased_until <= now())';
const OF_TILL = `${PENDING} AND tenant = till.tenant AND terminal = till.terminal AND coalesce(store, '') = till.store`;
const TILLS = 'unnest($1::text[], $2::text[], $3::text[]) AS till (tenant, store, terminal)';
const HELD = 'SELECT id FROM jobs WHERE id = ANY($1::uuid[]) AND lease = ANY($2::uuid[]) ORDER BY position FOR UPDATE';

/**
 * A job without a till is claimed by its id. For the others the ids only name the tills: each gives its oldest
 * jobs, unless a worker holds any of them. The first look at the leases saves waiting for that worker's locks;
 * the second, on locked rows, decides between two claims at the same moment.
 */
const CLAIM = {
  name: 'claim-jobs',
  text: `
    WITH asked AS MATERIALIZED (
      SELECT id, tenant, coalesce(store, '') AS store, terminal, batch_id FROM jobs WHERE id = ANY($1::uuid[])
    ), loose AS (
      SELECT id FROM jobs
      WHERE id = ANY(ARRAY(SELECT id FROM asked WHERE terminal IS NULL AND batch_id IS NULL))
        AND finished_at IS NULL AND ${UNLEASED}
      FOR UPDATE SKIP LOCKED
    ), locked AS (
      SELECT till.*, oldest.*
      FROM (SELECT DISTINCT tenant, store, terminal FROM asked
            WHERE terminal IS NOT NULL ORDER BY 1, 2, 3) AS till,
      LATERAL (
        SELECT id, position, source_bytes, attempts, leased_until FROM jobs
        WHERE ${OF_TILL} AND (SELECT ${UNLEASED} FROM jobs WHERE ${OF_TILL} ORDER BY position LIMIT 1)
        ORDER BY position LIMIT ${RUN_JOBS} FOR UPDATE
      ) AS oldest
    ), runs AS (
      SELECT id, bool_and(${UNLEASED}) OVER whole AS free, row_number() OVER so_far AS place,
             sum(source_bytes) OVER so_far AS bytes, max(attempts) OVER so_far AS attempts
      FROM locked WINDOW whole AS (PARTITION BY tenant, store, terminal), so_far AS (whole ORDER BY position)
    )
    UPDATE jobs SET status = 'processing', attempts = attempts + 1, lease = $2, leased_until = ${LEASE_END}
    WHERE id = ANY(ARRAY(
      SELECT id FROM loose UNION ALL
      SELECT id FROM runs WHERE free AND (place = 1 OR (bytes <= ${RUN_BYTES} AND attempts < ${SUSPECT_ATTEMPTS}))))
    RETURNING ${JOB_COLUMNS}`,
};

/** Which worker has which live job. A till's jobs are with one worker at a time, which keeps them in order. */
@Injectable()
export class JobLeases {
  constructor(private readonly db: Database) {}

  /** Runs of jobs that must be archived in order, by `runKey`: some of one till, or one that has no till. */
  async claim(ids: string[]): Promise<Map<string, Job[]>> {
    const runs = new Map<string, Job[]>();
    const jobs = await this.db.query<Job>(CLAIM, [ids, randomUUID()]);
    for (const job of jobs.toSorted((a, b) => a.position - b.position)) {
      const key = runKey(job);
      runs.set(key, [...(runs.get(key) ?? []), job]);
    }
    return runs;
  }

  /** Skips a job that is being archived just now, since waiting for it could deadlock. */
  async renew(jobs: Job[]): Promise<void> {
    await this.db.query(`UPDATE jobs SET leased_until = ${LEASE_END} WHERE id IN (${HELD} SKIP LOCKED)`, held(jobs));
  }

  /** Hands back the jobs that are still held. Unless they are to blame, the attempt does not count. */
  async release(jobs: Job[], { toBlame }: { toBlame: boolean }): Promise<void> {
    await this.db.query(
      `UPDATE jobs SET status = 'queued', lease = NULL, leased_until = NULL, attempts = attempts - $3
       WHERE id IN (${HELD})`,
      [...held(jobs), toBlame ? 0 : 1],
    );
  }

  /** The id of the till's newest unfinished job, if it has one. */
  async lastOf(till: Till): Promise<string | undefined> {
    const [row] = await this.db.query<{ id: string }>(
      `SELECT id FROM ${TILLS}, LATERAL (SELECT id FROM jobs WHERE ${OF_TILL} ORDER BY position DESC LIMIT 1) AS last`,
      tillArrays([till]),
    );
    return row?.id;
  }

  /** Jobs that could run and that no worker has, oldest first. A till's oldest stands for all of its jobs. */
  async stranded(): Promise<string[]> {
    const rows = await this.db.query<{ id: string }>(
      `SELECT id FROM (
         SELECT id, terminal, position, created_at, leased_until,
                row_number() OVER (PARTITION BY tenant, terminal, coalesce(store, '') ORDER BY position) AS place
         FROM jobs WHERE ${PENDING}
       ) AS pending
       WHERE (place = 1 OR terminal IS NULL) AND ${UNLEASED}
         AND created_at < now() - interval '${STRANDED_SECONDS} seconds'
       ORDER BY position LIMIT ${SWEEP_JOBS}`,
    );
    return rows.map((row) => row.id);
  }
}

export function runKey(job: Job): string {
  return hasTill(job) ? tillKey(job) : job.id;
}

function held(jobs: Job[]): [ids: string[], leases: (string | null)[]] {
  return [jobs.map((job) => job.id), [...new Set(jobs.map((job) => job.lease))]];
}
