/** Applies Prisma's migration folders and keeps its ledger, without the engine that Prisma would download. */
import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import { runMigrations as migrateQueueSchema } from 'bullmq';
import type pg from 'pg';
import { packagePath } from '../package-path.js';
import { reasonOf, StartupError } from '../startup-error.js';

/** The lock that `prisma migrate` takes. */
const MIGRATION_LOCK = 72_707_369;

const CREATE_LEDGER = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

interface Migration {
  name: string;
  sql: string;
  checksum: string;
}

/**
 * Resolves to the names of the migrations that it applied. Ending the client releases the lock.
 * Migrations of a later release are left alone, so old processes can restart during an upgrade.
 */
export async function migrate(client: pg.Client, folder = packagePath('prisma/migrations')): Promise<string[]> {
  try {
    await requireUtf8(client);
    await client.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    await client.query(CREATE_LEDGER);
    const pending = await findPending(client, await readMigrations(folder));
    for (const migration of pending) await apply(client, migration);
    // Also with Redis, so that REDIS_URL can be dropped later without a migration.
    await migrateQueueSchema(client);
    return pending.map(({ name }) => name);
  } catch (error) {
    throw new StartupError(`Cannot migrate the database: ${reasonOf(error)}.`);
  }
}

async function requireUtf8(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ server_encoding: string }>('SHOW server_encoding');
  if (rows[0].server_encoding !== 'UTF8') throw new Error(`its encoding is ${rows[0].server_encoding}, not UTF8`);
}

async function readMigrations(folder: string): Promise<Migration[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  return Promise.all(
    names.toSorted().map(async (name) => {
      const sql = await readFile(path.join(folder, name, 'migration.sql'), 'utf8');
      return { name, sql, checksum: createHash('sha256').update(sql).digest('hex') };
    }),
  );
}

async function findPending(client: pg.Client, migrations: Migration[]): Promise<Migration[]> {
  const { rows } = await client.query<{ name: string; checksum: string; finished: boolean }>(
    `SELECT migration_name AS name, checksum, finished_at IS NOT NULL AS finished
     FROM _prisma_migrations WHERE rolled_back_at IS NULL`,
  );
  const unfinished = rows.find((row) => !row.finished);
  if (unfinished) throw new Error(`${unfinished.name} was begun and never finished. See "prisma migrate resolve"`);
  const applied = new Map(rows.map((row) => [row.name, row.checksum]));
  const changed = migrations.find(({ name, checksum }) => (applied.get(name) ?? checksum) !== checksum);
  if (changed) throw new Error(`${changed.name} has changed since it was applied`);
  return migrations.filter(({ name }) => !applied.has(name));
}

async function apply(client: pg.Client, { name, sql, checksum }: Migration): Promise<void> {
  try {
    await client.query('BEGIN');
    await client.query(sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), checksum, name],
    );
    await client.query('COMMIT');
  } catch (error) {
    throw new Error(`${name} failed: ${reasonOf(error)}`, { cause: error });
  }
}
