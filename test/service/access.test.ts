import { describe, expect, it } from 'vitest';
import { jobOf, openShop, unzip } from '../support/journal.js';
import { useService } from '../support/service.js';

const service = useService();

describe('keys', () => {
  it('are shown once, stored as hashes, and refused as soon as they are revoked', async () => {
    const made = await service.json('/v1/keys', { json: { tenant: 'bakery', scopes: ['read'], name: 'Audit' } });
    const { id, key } = made.body;
    expect(made.status).toBe(201);
    expect((await service.json('/v1/keys/current', { key })).body).toMatchObject({
      tenant: 'bakery',
      scopes: ['read'],
    });
    const kept = [
      await service.sql(`SELECT k::text, encode(hash, 'escape') FROM api_keys k`),
      (await service.json('/v1/keys')).body,
      (await service.json('/v1/access-log')).body,
      service.output(),
    ];
    expect(JSON.stringify(kept)).not.toContain(key.slice(10));

    expect((await service.fetch(`/v1/keys/${id}`, { method: 'DELETE' })).status).toBe(204);
    const refused = await service.json('/v1/journal', { key });
    expect(refused).toMatchObject({ status: 401, body: { code: 'invalid-key' } });
    expect(refused.headers.get('WWW-Authenticate')).toBe('Bearer');
    expect((await service.json('/v1/access-log?tenant=bakery')).body.items).toMatchObject([
      { action: 'key.revoke', subject: id, keyId: 'admin' },
      { action: 'key.create', subject: id },
      { action: 'tenant.create' },
    ]);
  });

  it('cannot grant more than they have', async () => {
    const key = await service.createKey('florist', ['admin', 'read']);
    const create = async (json: object) => (await service.json('/v1/keys', { key, json })).status;
    expect(await create({ scopes: ['read'] })).toBe(201);
    expect(await create({ scopes: ['source'] })).toBe(403);
    expect(await create({ tenant: 'default', scopes: ['read'] })).toBe(403);
    expect((await service.json('/v1/tenants', { key, json: { name: 'mine' } })).status).toBe(403);
  });

  it.each([
    [{ scopes: [] }, 'scopes'],
    [{ scopes: ['root'] }, 'scopes'],
    [{ tenant: 'a/b', scopes: ['read'] }, 'tenant'],
    [{ scopes: ['read'], name: 'a\nb' }, 'name'],
  ])('are refused for %j', async (json, field) => {
    expect((await service.json('/v1/keys', { json })).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining(field),
    });
  });

  it.each(['keys', 'access-log', 'tenants'])('page through /v1/%s', async (list) => {
    for (const tenant of ['page-1', 'page-2', 'page-3']) await service.createKey(tenant);
    const all = (await service.json(`/v1/${list}`)).body.items;
    const first = (await service.json(`/v1/${list}?limit=2`)).body;
    const rest = (await service.json(`/v1/${list}?cursor=${first.nextCursor}`)).body;
    expect([...first.items, ...rest.items]).toEqual(all);
  });
});

describe('tenants', () => {
  it('are created once, and keep the settings that a change leaves out', async () => {
    const create = () => service.json('/v1/tenants', { json: { name: 'grocer' } });
    expect((await create()).body).toMatchObject({ maskCards: true, retentionDays: null, legalHold: false });
    expect((await create()).status).toBe(409);
    const change = (json: object) => service.json('/v1/tenants/grocer', { method: 'PATCH', json });
    await change({ retentionDays: 3650 });
    expect((await change({ legalHold: true })).body).toMatchObject({ retentionDays: 3650, legalHold: true });
    for (const wrong of [{ retentionDays: 0 }, { legalhold: true }, { mailFrom: 'a@b.c\r\nBcc: d@e.f' }]) {
      expect((await change(wrong)).status).toBe(400);
    }
    expect((await service.json('/v1/access-log?tenant=grocer&action=tenant.update')).body.items).toMatchObject([
      { details: { legalHold: true } },
      { details: { retentionDays: 3650 } },
    ]);
    expect((await service.json('/v1/tenants/a%00b')).status).toBeOneOf([400, 404]);
  });

  it('have their own idempotency keys', async () => {
    const [one, two] = [await openShop(service), await openShop(service)];
    const submit = ({ key }: { key: string }, text: string) =>
      service.json('/v1/jobs', { key, body: new Uint8Array(jobOf(text)), headers: { 'Idempotency-Key': 'sale-1' } });
    const { id } = (await submit(one, 'Same')).body;
    expect((await submit(one, 'Same')).body.id).toBe(id);
    expect((await submit(one, 'Different')).status).toBe(409);
    expect(await submit(two, 'Same')).toMatchObject({ status: 202, body: { id: expect.not.stringContaining(id) } });
  });
});

describe('card numbers', () => {
  const JOB = jobOf('VISA 4012 8888 \x1bE\x018888 1881\x1bE\x00\nMC 5555555555554444\nEAN 4006381333931');
  const CARD = /4012 8888|555555555555/;

  it('are masked in the journal and in every output, but not in the source, whose reading is logged', async () => {
    const shop = await openShop(service);
    const job = await shop.print(JOB, { formats: 'txt,html' });
    const [record] = await shop.records();
    const text = async (route: string) => (await service.fetch(route, { key: shop.key })).text();
    const exported = await unzip(await shop.export('sources=false'));
    const shown = [record.text, String(exported.get('records.jsonl')), String(exported.get('records.csv'))];
    for (const format of ['txt', 'html', 'json']) {
      shown.push(
        await text(`/v1/jobs/${job.id}/outputs/${format}`),
        await text(`/v1/journal/${record.id}/outputs/${format}`),
      );
    }
    for (const output of shown) {
      expect(output).not.toMatch(CARD);
      expect(output).toMatch(/1881[^]*4444[^]*4006381333931/);
    }
    expect(await shop.records({ q: '555555' })).toEqual([]);
    expect(await shop.records({ q: '4444' })).toHaveLength(1);

    expect(await text(`/v1/jobs/${job.id}/source`)).toBe(String(JOB));
    expect((await shop.get('/v1/access-log?action=source.read')).items).toMatchObject([{ subject: job.id }]);
  });

  it('stay readable while the tenant has masking off, and outputs follow when it comes on again', async () => {
    const shop = await openShop(service);
    await shop.configure({ maskCards: false });
    const job = await shop.print(JOB);
    const output = async () => (await service.fetch(`/v1/jobs/${job.id}/outputs/txt`, { key: shop.key })).text();
    expect(await output()).toMatch(CARD);
    expect(await shop.records({ q: '5555555555554444' })).toHaveLength(1);
    await shop.configure({ maskCards: true });
    expect(await output()).not.toMatch(CARD);
  });
});
