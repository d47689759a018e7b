import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { runJob } from '../support/embedded-service.js';
import { eventually, query, startService, useService } from '../support/service.js';

const service = useService({ env: { MAX_JOB_BYTES: '10000', LOG_LEVEL: 'debug' } });

describe('requests', () => {
  test.each([
    ['/nowhere', {}, 404, 'route-not-found', '/nowhere'],
    ['/v1/keys/%zz', {}, 400, 'invalid-request', '%zz'],
    ['/v1/keys?limt=5', {}, 400, 'invalid-request', '"limt" is unknown'],
    ['/v1/keys?limit=1001', {}, 400, 'invalid-request', '"limit"'],
    ['/v1/keys?cursor=abc', {}, 400, 'invalid-cursor', 'nextCursor'],
    ['/v1/access-log?subject=%00', {}, 400, 'invalid-request', 'NUL'],
    ['/v1/keys', { body: '{"scopes":' }, 400, 'invalid-json', 'not valid JSON'],
    ['/v1/keys', { json: {} }, 400, 'invalid-request', '"scopes" is missing'],
    ['/v1/keys', { body: '['.repeat(50_000) + ']'.repeat(50_000) }, 400, 'invalid-request', 'nested too deeply'],
    ['/v1/keys', { body: '{}', headers: { 'Content-Encoding': 'gzip' } }, 400, 'invalid-request', 'gzip'],
    ['/v1/keys', { body: '{}', headers: { 'Content-Encoding': 'lzma' } }, 415, 'unsupported-encoding', 'gzip'],
  ])('%s (case %#) gets a problem document that names the cause', async (route, call, status, code, cause) => {
    const { headers, body } = await service.json(route, call);
    expect(headers.get('Content-Type')).toBe('application/problem+json');
    expect(body).toMatchObject({ status, code, requestId: headers.get('X-Request-Id') });
    expect(body.detail).toContain(cause);
  });

  test('the size limit holds for a body without a length and for what a compressed one unpacks to', async () => {
    const large = Buffer.alloc(2_000_000, 'A');
    const headers = { 'Content-Encoding': 'gzip' };
    for (const call of [
      { body: new Blob([large]).stream(), duplex: 'half' },
      { body: gzipSync(large), headers },
    ]) {
      expect((await service.json('/v1/convert', call)).body).toMatchObject({ status: 413, code: 'limit-exceeded' });
    }
    const small = await service.fetch('/v1/convert?format=txt', { body: gzipSync('\x1b@Packed\n'), headers });
    expect(await small.text()).toContain('Packed');
  });

  test('Swagger UI loads only from the service', async () => {
    const page = await (await service.fetch('/docs')).text();
    const files = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, file]) => new URL(file, `${service.url}/docs`));
    expect(files.length).toBeGreaterThan(2);
    for (const file of files) {
      expect(file.origin).toBe(service.url);
      expect((await service.fetch(file.pathname, { method: 'HEAD' })).status).toBe(200);
    }
  });
});

test('the log links a request to its job, and holds no content and no key', async () => {
  const key = await service.createKey('default');
  const call = { body: '\x1b@Aubergine\n', key, headers: { 'X-Request-Id': 'from-the-proxy' } };
  const { id: jobId } = (await service.json('/v1/jobs?reference=Aubergine', call)).body;
  await service.json(`/v1/jobs/${jobId}?wait=60`);
  await service.json('/v1/journal?q=Aubergine');

  await eventually(() => {
    const lines = service
      .output()
      .match(/^\{.*/gm)
      .map((line) => JSON.parse(line));
    expect(lines).toContainEqual(expect.objectContaining({ requestId: 'from-the-proxy', status: 202, jobId }));
    expect(lines).toContainEqual(expect.objectContaining({ msg: 'job completed', jobId }));
    expect(lines).toContainEqual(expect.objectContaining({ path: '/v1/journal' }));
  });
  for (const secret of ['Aubergine', key, service.adminKey, new URL(service.database.url).password]) {
    expect(service.output()).not.toContain(secret);
  }
});

test('metrics show queues, durations, failures and diagnostics, and no id', async () => {
  const { id } = await runJob(service, '\x1b@Odd\x1b\x7f\n');
  await runJob(service, '%PDF-1.7\n');
  await eventually(async () => {
    const metrics = await (await service.fetch('/metrics', { key: null })).text();
    expect(metrics).toMatch(/^tillroll_job_duration_seconds_count [1-9]/m);
    expect(metrics).toMatch(/^tillroll_job_failures_total\{code="foreign-format"\} 1/m);
    expect(metrics).toMatch(/^tillroll_diagnostics_total\{code="unknown-command",.*\} 1/m);
    expect(metrics).toMatch(/^tillroll_http_request_duration_seconds_count\{.*route="\/v1\/jobs\/:id"/m);
    expect(metrics).toMatch(/^tillroll_queue_depth\{queue="jobs",state="waiting"\} 0/m);
    expect(metrics).not.toContain(id);
  });
});

test('without its database the service is alive but not ready, asks callers to retry, and comes back', async () => {
  const name = new URL(service.database.url).pathname.slice(1);
  const administer = (sql: string) => query(inject('postgresUrl'), sql);
  await administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  try {
    await administer(`SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '${name}'`);
    expect((await service.json('/readyz')).body).toMatchObject({ status: 503, database: 'down' });
    expect((await service.fetch('/healthz')).status).toBe(200);
    expect((await service.fetch('/metrics')).status).toBe(200);
    for (const response of [await service.fetch('/v1/jobs', { body: 'A\n' }), await service.fetch('/v1/tenants')]) {
      expect([response.status, response.headers.get('Retry-After')]).toEqual([503, '2']);
    }
  } finally {
    await administer(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  }
  expect((await runJob(service)).status).toBe('completed');
  expect((await service.fetch('/readyz')).status).toBe(200);
});

describe('an API without a worker', () => {
  const api = useService({ role: 'api', env: { RATE_LIMIT_PER_SECOND: '0.01', RATE_LIMIT_BURST: '4' } });

  test('reports the depth and the age of its queue', async () => {
    await api.json('/v1/jobs', { body: 'A\n' });
    await eventually(async () => {
      const metrics = await (await api.fetch('/metrics')).text();
      expect(metrics).toMatch(/^tillroll_queue_depth\{queue="jobs",state="waiting"\} 1/m);
      expect(Number(/oldest_age_seconds\{queue="jobs"\} (.*)/.exec(metrics)[1])).toBeGreaterThan(0);
    });
  });

  test('limits the rate of each key apart, and says when to come back', async () => {
    const [eager, other] = [await api.createKey('a'), await api.createKey('a')];
    for (let count = 0; count < 4; count++) expect((await api.json('/v1/jobs', { key: eager })).status).toBe(200);
    const refused = await api.json('/v1/jobs', { key: eager });
    expect(refused.body).toMatchObject({ status: 429, code: 'rate-limited' });
    expect(Number(refused.headers.get('Retry-After'))).toBeGreaterThan(1);
    expect((await api.json('/v1/jobs', { key: other })).status).toBe(200);
  });
});

test('SIGTERM lets a request in progress finish, and does not wait for an idle connection', async () => {
  const stopping = await startService({ env: { SHUTDOWN_TIMEOUT_SECONDS: '100' } });
  onTestFinished(() => stopping.stop().then(() => {}));
  await once(connect(Number(new URL(stopping.url).port), '127.0.0.1').resume(), 'connect');
  const headers = { Authorization: `Bearer ${stopping.adminKey}`, Expect: '100-continue' };
  const upload = request(`${stopping.url}/v1/jobs`, { method: 'POST', headers });
  await once(upload, 'continue');

  const exited = stopping.process.stop();
  await stopping.process.printed(/"stopping"/);
  const [response] = await once(upload.end('\x1b@Last order\n'), 'response');
  expect(response.resume().statusCode).toBe(202);
  expect(await exited).toBe(0);
  expect(stopping.output()).not.toContain('outlasted');
  expect(await stopping.sql('SELECT id FROM jobs')).toHaveLength(1);
});
