import { generateKeyPairSync } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { canonicalJson } from '../../src/journal/format/canonical-json.js';
import { publicKeyText, signStatement } from '../../src/journal/format/signatures.js';
import { jobOf, jsonLines, openShop, rezip, runVerify, unzip } from '../support/journal.js';
import type { Shop } from '../support/journal.js';
import { useService } from '../support/service.js';

type Files = Map<string, Buffer>;

const service = useService();
const JOBS = [jobOf('Latte 3.95'), jobOf('=HYPERLINK("x")', 'Tea; 茶, "hot"'), jobOf('Latte 4.10')];
let folder: string;
let shop: Shop;
let jobIds: string[];
let whole: Buffer;

beforeAll(async () => {
  folder = await mkdtemp(path.join(tmpdir(), 'tillroll-export-'));
  shop = await openShop(service);
  jobIds = [];
  for (const job of JOBS) jobIds.push((await shop.print(job, { store: '@soho', terminal: '1', reference: '-2+3' })).id);
  await shop.print('Elsewhere', { store: '../other' });
  whole = await shop.export('pdf=true');
});
afterAll(() => rm(folder, { recursive: true }));

async function verify(zip: Buffer, ...args: string[]) {
  await writeFile(path.join(folder, 'export.zip'), zip);
  return runVerify(path.join(folder, 'export.zip'), ...args);
}

const edit = (name: string, change: (text: string) => string) => (files: Files) =>
  files.set(name, Buffer.from(change(String(files.get(name)))));

describe('an export', () => {
  it('holds the records, the sources as received, and a PDF of each record', async () => {
    const files = await unzip(whole);
    const records = jsonLines(files.get('records.jsonl'));
    expect(records).toHaveLength(5);
    for (const listed of await shop.records()) {
      expect(records).toContainEqual(expect.objectContaining(listed));
      expect(String(files.get(`pdf/${listed.id}.pdf`))).toMatch(/^%PDF-/);
    }
    expect(jobIds.map((id) => files.get(`sources/${id}.bin`))).toEqual(JOBS);
    expect(jsonLines(files.get('checkpoints.jsonl'))).toEqual((await shop.get('/v1/journal/checkpoints')).items);
    expect(files.size).toBe(4 + 4 + 5);
  });

  it('has a table in which no cell is a formula', async () => {
    const table = (await unzip(whole)).get('records.csv') as Buffer;
    const rows = parse<Record<string, string>>(table, { bom: true, columns: true });
    expect(rows.flatMap(Object.values).filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);
    expect(rows.map((row) => row.text.trim())).toEqual(expect.arrayContaining([`'=HYPERLINK("x")`, 'Tea; 茶, "hot"']));
  });

  it.each([
    ['', 5],
    ['q=latte', 2],
    ['q=tea&pdf=true', 1],
    ['terminal=1&sources=false', 4],
    ['q=nothing', 0],
  ])('with "%s" verifies offline', async (query, records) => {
    const { status, stdout } = await verify(await shop.export(query), '--json');
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, records, problems: [] });
    expect(status).toBe(0);
  });

  it('holds the source of a long job once, and verifies', async () => {
    const busy = await openShop(service);
    await busy.print(jobOf(...Array.from({ length: 1200 }, (_, n) => `Ticket ${n}`)));
    const zip = await busy.export();
    expect((await verify(zip)).stdout).toContain('Intact: 1,200 records in 1 chain, and 4 files.');
  });

  it('gives source bytes only to a key with that scope, and is logged', async () => {
    const key = await service.createKey(shop.tenant, ['read']);
    expect((await service.json('/v1/journal/export', { key })).body).toMatchObject({ code: 'missing-scope' });
    const response = await service.fetch('/v1/journal/export?sources=false&q=latte', { key });
    const files = await unzip(Buffer.from(await response.arrayBuffer()));
    expect([...files.keys()]).toEqual(['records.jsonl', 'records.csv', 'checkpoints.jsonl', 'manifest.json']);
    const { keyId } = (await service.json('/v1/keys/current', { key })).body;
    expect((await shop.get(`/v1/access-log?keyId=${keyId}`)).items).toMatchObject([
      { action: 'journal.export', details: { q: 'latte', sources: false } },
    ]);
  });

  it.each([
    ['source bytes', `UPDATE sources SET bytes = 'x' WHERE MINE`, 'source bytes that do not match'],
    ['a record outside the filter', 'DELETE FROM journal_records WHERE MINE AND sequence = 2', 'Record 2 is missing'],
  ])('does not vouch for a database in which %s changed', async (_, sql, message) => {
    const cheat = await openShop(service);
    await cheat.print(jobOf('Wanted', 'Other', 'Other'));
    await cheat.tamper(sql);
    expect(await verify(await cheat.export('q=wanted'))).toMatchObject({
      status: 1,
      stdout: expect.stringContaining(message),
    });
  });
});

describe('tillroll verify', () => {
  it('accepts the same files packed again in another order', async () => {
    expect((await verify(await rezip([...(await unzip(whole))].toReversed()))).status).toBe(0);
  });

  it.each<[string, (files: Files) => unknown, RegExp]>([
    [
      'a changed source',
      (files) => files.set(`sources/${jobIds[1]}.bin`, JOBS[0]),
      /^changed +sources\/.*\nFAILED: 1 /,
    ],
    ['a removed source', (files) => files.delete(`sources/${jobIds[1]}.bin`), /^removed +sources\/.*\nFAILED: 1 /],
    ['an added file', (files) => files.set('x\x1b[2J.txt', JOBS[0]), /^added +x\\x1b\[2J.txt/],
    [
      'a changed PDF',
      (files) =>
        files.set(
          [...files.keys()].find((name) => name.endsWith('.pdf'))!,
          JOBS[0],
        ),
      /^changed +pdf\//,
    ],
    ['a changed table', edit('records.csv', (text) => text.replace('3.95', '1.95')), /^changed +records.csv/],
    [
      'a changed record',
      edit('records.jsonl', (text) => text.replace('4.10', '1.10')),
      /^changed .*"@soho".*Record 4 /,
    ],
    [
      'a removed record',
      edit('records.jsonl', (text) => text.replace(/.*Tea;[^\n]*\n/, '')),
      /removed .*Record 3 is missing/,
    ],
    ['a repeated record', edit('records.jsonl', (text) => `${text}${text.split('\n')[0]}\n`), /^added +records.jsonl/],
    ['a line that is no record', edit('records.jsonl', (text) => `null\n{\n${text}`), /Line 1 is malformed[^]*Line 2/],
    ['a removed list', (files) => files.delete('records.jsonl'), /removed +records.jsonl: The file is missing/],
    [
      'a changed checkpoint',
      edit('checkpoints.jsonl', (text) => text.replace('"sequence":4', '"sequence":3')),
      /signature/,
    ],
    [
      'a changed manifest',
      edit('manifest.json', (text) => text.replace('"records": 5', '"records": 4')),
      /^changed +manifest/,
    ],
    ['a removed manifest', (files) => files.delete('manifest.json'), /^removed +manifest.json/],
  ])('names %s', async (_, change, expected) => {
    const files = await unzip(whole);
    change(files);
    expect(await verify(await rezip(files))).toMatchObject({ status: 1, stdout: expect.stringMatching(expected) });
  });

  it.each(['manifest.json', 'records.jsonl', 'records.csv'])('names a second %s', async (name) => {
    const zip = await rezip([...(await unzip(whole)), [name, Buffer.from('forged')]]);
    expect(await verify(zip)).toMatchObject({ status: 1, stdout: expect.stringMatching(`^added +${name}`) });
  });

  it('takes the public key as text, as PEM or as the JSON of the API', async () => {
    const answer = await shop.get('/v1/journal/public-key');
    await writeFile(path.join(folder, 'key.pem'), answer.pem);
    await writeFile(path.join(folder, 'key.json'), JSON.stringify(answer));
    for (const key of [answer.publicKey, path.join(folder, 'key.pem'), path.join(folder, 'key.json')]) {
      expect(await verify(whole, `--public-key=${key}`)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('given key'),
      });
    }
    expect((await verify(whole, '--public-key', 'nonsense')).status).toBe(2);
  });

  it("needs the public key to show an export that was signed again with someone else's", async () => {
    const { privateKey } = generateKeyPairSync('ed25519');
    const files = await unzip(whole);
    const { signature: _, ...genuine } = JSON.parse(String(files.get('manifest.json')));
    const manifest = { ...genuine, tenant: 'other', signer: publicKeyText(privateKey), retiredKeys: [genuine.signer] };
    files.set(
      'manifest.json',
      Buffer.from(canonicalJson({ ...manifest, signature: signStatement(manifest, privateKey) })),
    );
    const forged = await rezip(files);
    expect(await verify(forged)).toMatchObject({ status: 0, stdout: expect.stringContaining('pass --public-key') });
    expect(await verify(forged, `--public-key=${genuine.signer}`)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^untrusted/),
    });
  });

  it('says so when the file is cut short or missing', async () => {
    for (const result of [await verify(whole.subarray(0, -30)), runVerify(path.join(folder, 'absent.zip'))]) {
      expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/^tillroll: Cannot read .*\n$/) });
    }
  });
});
