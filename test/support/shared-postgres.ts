/** Vitest's global set-up: one PostgreSQL for a whole run, in which each test makes a database of its own. */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { TestProject } from 'vitest/node';
import { connect } from '../../src/platform/database/connection.js';
import { EmbeddedPostgres } from '../../src/platform/database/embedded-postgres.js';

declare module 'vitest' {
  interface ProvidedContext {
    postgresUrl: string;
  }
}

export default async function setUp(project: TestProject) {
  const dataDir = await mkdtemp(path.join(tmpdir(), 'tillroll-test-'));
  const postgres = await EmbeddedPostgres.join(dataDir);
  const client = await connect(postgres.url);
  // These data need not outlive a power cut.
  await client.query('ALTER SYSTEM SET fsync = off');
  await client.query('SELECT pg_reload_conf()');
  await client.end();
  project.provide('postgresUrl', postgres.url);
  return async () => {
    await postgres.leave();
    await rm(dataDir, { recursive: true });
  };
}
