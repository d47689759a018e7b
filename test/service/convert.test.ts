import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { convert, FORMATS, MEDIA_TYPES } from '../../src/engine/index.js';
import { bytes, download, FOREIGN, receipts, textOf } from '../support/jobs.js';
import { Pixels } from '../support/pixels.js';
import { useService } from '../support/service.js';

const MAX_JOB_BYTES = 100_000;
const TYPICAL = readFileSync('bench/inputs/typical.bin');
/** Holds what a form decoder or a text decoder would spoil. */
const AWKWARD = receipts('a+b=c&d%20 \x82');
const AWKWARD_TEXT = 'a+b=c&d%20 é';

const service = useService({ env: { MAX_JOB_BYTES: String(MAX_JOB_BYTES) } });

function form(file: Uint8Array | undefined, fields: Record<string, string> = {}) {
  const body = new FormData();
  if (file) body.set('file', new Blob([file as BlobPart]), 'job.bin');
  for (const [name, value] of Object.entries(fields)) body.set(name, value);
  return body;
}

describe('POST /v1/convert', () => {
  test.each(FORMATS)('gives the same %s as the library', async (format) => {
    const response = await service.fetch(`/v1/convert?format=${format}`, { body: TYPICAL });
    expect(response.headers.get('content-type')).toBe(MEDIA_TYPES[format]);
    expect(Buffer.from(await response.arrayBuffer()).equals(await convert(TYPICAL, { format }))).toBe(true);
  });

  test('stores nothing', async () => {
    await download(service, '/v1/convert?terminal=passing', { body: TYPICAL });
    for (const list of ['jobs', 'journal', 'terminals']) {
      expect((await service.json(`/v1/${list}`)).body.items).toEqual([]);
    }
  });

  test.each([
    ['*/*', 'image/png'],
    ['application/pdf', 'application/pdf'],
    ['text/plain', 'text/plain'],
    ['image/png;q=0.2, text/html', 'text/html'],
    ['application/json', 'application/json'],
  ])('answers Accept: %s with %s', async (Accept, type) => {
    const response = await service.fetch('/v1/convert', { body: AWKWARD, headers: { Accept } });
    expect(response.headers.get('content-type')).toContain(type);
  });

  test('lets the format option win over Accept', async () => {
    const call = { body: AWKWARD, headers: { Accept: 'video/mp4' } };
    expect(await textOf(service, '/v1/convert?format=txt', call)).toBe(AWKWARD_TEXT);
    expect((await service.json('/v1/convert', call)).status).toBe(406);
  });

  test('applies reading and rendering options', async () => {
    const body = receipts('one', '\xd5');
    expect(await textOf(service, '/v1/convert?format=txt&receipt=2&codePage=cp858', { body })).toBe('€');
    const png = await download(service, '/v1/convert?profile=generic-58&margin=0', { body });
    expect((await Pixels.of(png)).width).toBe(384);
  });

  test('converts past an unknown command and says so in its headers', async () => {
    const response = await service.fetch('/v1/convert?format=txt&language=escpos', {
      body: receipts('before\n\x1b\xfeafter', 'next'),
    });
    expect(await response.text()).toContain('after');
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'tillroll-language': 'escpos',
      'tillroll-profile': 'generic-80',
      'tillroll-receipts': '2',
      'tillroll-warnings': '1',
    });
  });

  test('serves HTML in a sandbox', async () => {
    const response = await service.fetch('/v1/convert?format=html', { body: receipts('<script>') });
    expect(response.headers.get('content-security-policy')).toContain('sandbox');
    expect(await response.text()).not.toContain('<script>');
  });
});

describe('a job is read', () => {
  const route = '/v1/convert?format=txt';

  test.each(['application/x-www-form-urlencoded', 'application/octet-stream', 'text/plain', 'application/json'])(
    'from a raw body sent as %s',
    async (type) => {
      expect(await textOf(service, route, { body: AWKWARD, headers: { 'Content-Type': type } })).toBe(AWKWARD_TEXT);
    },
  );

  test('from a compressed body', async () => {
    const call = { body: gzipSync(AWKWARD), headers: { 'Content-Encoding': 'gzip' } };
    expect(await textOf(service, route, call)).toBe(AWKWARD_TEXT);
  });

  test("from a form's file, with blank fields ignored", async () => {
    const body = form(AWKWARD, { format: 'txt', profile: '', margin: '' });
    expect(await textOf(service, '/v1/convert', { body })).toBe(AWKWARD_TEXT);
  });

  test.each([
    ['padded', AWKWARD.toString('base64')],
    ['URL-safe', AWKWARD.toString('base64url')],
    ['line-wrapped', AWKWARD.toString('base64').replace(/.{8}/g, '$&\r\n')],
  ])('from %s base64 in JSON', async (_kind, data) => {
    expect(await textOf(service, '/v1/convert', { json: { data, format: 'txt', profile: null } })).toBe(AWKWARD_TEXT);
  });

  test('from a JSON string or array', async () => {
    const job = receipts('Hello');
    expect(await textOf(service, route, { json: job.toString('latin1') })).toBe('Hello');
    expect(await textOf(service, route, { json: [...job] })).toBe('Hello');
  });

  test('up to the size limit, in every form', async () => {
    const job = Buffer.alloc(MAX_JOB_BYTES, 'Some line of text\n');
    const over = Buffer.concat([job, bytes('\n')]);
    const forms = (body: Buffer) => [{ body }, { body: form(body) }, { json: { data: body.toString('base64') } }];
    for (const call of forms(job)) await download(service, route, call as object);
    for (const call of forms(over)) {
      const { status, body } = await service.json(route, call as object);
      expect([status, body.detail]).toEqual([413, expect.stringContaining('MAX_JOB_BYTES')]);
    }
  });
});

describe.each(['/v1/convert', '/v1/inspect', '/v1/jobs'])('%s names the cause of', (route) => {
  const json = { 'Content-Type': 'application/json' };
  test.each([
    ['an empty body', '', { body: '' }, /empty/],
    ['an empty file', '', { body: form(bytes('')) }, /empty/],
    ['a form without a file', '', { body: form(undefined, { language: 'auto' }) }, /one file/],
    [
      'a form cut short',
      '',
      { body: '--x\r\n', headers: { 'Content-Type': 'multipart/form-data; boundary=x' } },
      /form/,
    ],
    ['a form without a boundary', '', { body: 'x', headers: { 'Content-Type': 'multipart/form-data' } }, /boundary/i],
    ['malformed JSON', '', { body: '{"data":', headers: json }, /not valid JSON/],
    ['JSON without data', '', { json: { language: 'escpos' } }, /"data"/],
    ['data that is not base64', '', { json: { data: 'Hello, world!' } }, /not base64/],
    ['an unknown option', 'colour=red', { body: AWKWARD }, /"colour" is unknown/],
    ['an unknown option in JSON', '', { json: { data: 'QQo=', colour: 'red' } }, /"colour" is unknown/],
    ['an unknown language', 'language=zpl', { body: AWKWARD }, /language.*escpos/],
    ['an unknown profile', 'profile=nonesuch', { body: AWKWARD }, /nonesuch/],
    ['an unknown code page', 'codePage=cp9999', { body: AWKWARD }, /cp9999/],
    ['an option given twice', 'language=pcos', { json: { data: 'QQo=', language: 'escpos' } }, /"language"/],
    ['a line break in a name', 'terminal=a%0Ab', { body: AWKWARD }, /terminal/],
  ])('%s', async (_fault, query, call, cause) => {
    const { status, headers, body } = await service.json(`${route}?${query}`, call);
    expect(headers.get('content-type')).toContain('application/problem+json');
    expect([status, body.detail]).toEqual([400, expect.stringMatching(cause)]);
  });
});

test.each([
  ['format=gif', AWKWARD, 400, /format.*png/],
  ['receipt=2', AWKWARD, 400, /receipt/],
  ['', FOREIGN, 422, /PDF/],
])('a conversion with "%s" is refused with the cause', async (query, job, status, cause) => {
  const answer = await service.json(`/v1/convert?${query}`, { body: job });
  expect([answer.status, answer.body.detail]).toEqual([status, expect.stringMatching(cause)]);
});

test('POST /v1/inspect lists the commands', async () => {
  const { body } = await service.json('/v1/inspect', { body: bytes('\x1b@\x1ba\x01Hi\n') });
  expect(body).toMatchObject({ language: 'escpos', omitted: 0 });
  expect(body.commands[1]).toMatchObject({ offset: 2, length: 3, name: 'ESC a' });
});

test('GET /v1/profiles lists profiles and code pages that a conversion accepts', async () => {
  const { body } = await service.json('/v1/profiles');
  expect(body.items).toContainEqual(expect.objectContaining({ name: 'generic-80', width: 576 }));
  expect(body.codePages).toContain('cp858');
  for (const { name } of body.items) {
    const response = await service.fetch(`/v1/convert?format=txt&profile=${name}`, { body: 'Hello\n' });
    expect(response.headers.get('tillroll-profile')).toBe(name);
  }
});
