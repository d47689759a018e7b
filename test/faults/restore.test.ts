/** An external PostgreSQL, backed up and restored as the manual says. It needs the programs of `pg_config --bindir`. */
import { execFileSync } from 'node:child_process';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runJob, serve } from '../support/embedded-service.js';
import { freePort, spawnProcess } from '../support/service-process.mjs';
import { query } from '../support/service.js';

const NOBODY = 65_534;
const programs = execFileSync('pg_config', ['--bindir'], { encoding: 'utf8' }).trim();
const keys = { ADMIN_KEY: 'admin-key-of-the-tests', JOURNAL_SIGNING_KEY: 'cd'.repeat(32) };

/** Resolves to a function that makes a database, owned by a user who is no superuser, as on a managed service. */
async function startPostgres(folder: string) {
  const account = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (account.uid) chownSync(folder, account.uid, account.gid);
  const options = { ...account, cwd: folder };
  execFileSync(
    `${programs}/initdb`,
    ['-D', 'data', '-U', 'root', '-A', 'trust', '-E', 'UTF8', '--locale=C.UTF-8'],
    options,
  );
  const port = await freePort();
  const server = spawnProcess(
    [`${programs}/postgres`, '-D', 'data', '-h', '127.0.0.1', '-p', `${port}`, '-k', ''],
    options,
  );
  onTestFinished(() => server.signal('SIGINT').then(() => {}));
  await server.printed(/ready to accept connections/);
  const administer = (sql: string) => query(`postgresql://root@127.0.0.1:${port}/postgres`, sql);
  await administer('CREATE ROLE tillroll LOGIN');
  return async (name: string) => {
    await administer(`CREATE DATABASE ${name} OWNER tillroll`);
    return `postgresql://tillroll@127.0.0.1:${port}/${name}`;
  };
}

test('a dump of a running service restores its journal, and the jobs that were waiting then complete', async () => {
  const folder = mkdtempSync(path.join(tmpdir(), 'tillroll-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const createDatabase = await startPostgres(folder);
  const env = { ...keys, DATABASE_URL: await createDatabase('original') };
  const [{ client }, worker] = await Promise.all([serve(env, 'api'), serve(env, 'worker')]);
  const archived = await runJob(client, '\x1b@Before the backup\n');
  const { items: checkpoints } = (await client.json('/v1/journal/checkpoints')).body;
  await worker.stop();
  const { body: waiting } = await client.json('/v1/jobs?store=1&terminal=1', { body: '\x1b@Still waiting\n' });

  const dump = path.join(folder, 'tillroll.dump');
  const withoutCaches = ['--exclude-schema=bullmq', '--exclude-table-data=outputs'];
  execFileSync(`${programs}/pg_dump`, ['--format=custom', ...withoutCaches, `--file=${dump}`, env.DATABASE_URL]);
  const DATABASE_URL = await createDatabase('restored');
  execFileSync(`${programs}/pg_restore`, ['--no-owner', '--single-transaction', `--dbname=${DATABASE_URL}`, dump]);

  const { client: restored } = await serve({ ...keys, DATABASE_URL });
  expect((await restored.json(`/v1/jobs/${waiting.id}?wait=60`)).body.status).toBe('completed');
  expect(await (await restored.fetch(`/v1/jobs/${archived.id}/outputs/txt`)).text()).toContain('Before the backup');
  expect((await restored.json('/v1/journal?q=backup')).body.items).toHaveLength(1);
  expect((await restored.json('/v1/journal/verify', { json: { checkpoints } })).body).toMatchObject({
    ok: true,
    records: 2,
  });
});
