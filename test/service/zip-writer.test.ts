import { randomBytes } from 'node:crypto';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import yauzl from 'yauzl';
import { ZipWriter } from '../../src/journal/export/zip-writer.js';
import { unzip } from '../support/journal.js';

async function zipOf(fill: (zip: ZipWriter) => Promise<void>) {
  const output = new PassThrough();
  const bytes = buffer(output);
  const zip = new ZipWriter(output);
  await fill(zip);
  await zip.end();
  await zip.dispose();
  return bytes;
}

it('writes stored, compressed, streamed and empty files that another library reads', async () => {
  const noise = randomBytes(200_000);
  const zip = await zipOf(async (writer) => {
    await writer.add('stored', noise, { compress: false });
    await writer.add('dossier/reçu 茶', noise);
    await writer.add('streamed', Readable.from([noise, Buffer.alloc(0), noise]));
    await writer.add('empty', Buffer.alloc(0));
  });
  const expected = {
    stored: noise,
    'dossier/reçu 茶': noise,
    streamed: Buffer.concat([noise, noise]),
    empty: Buffer.alloc(0),
  };
  const files = await unzip(zip);
  expect([...files.keys()]).toEqual(Object.keys(expected));
  for (const [name, bytes] of Object.entries(expected)) expect(files.get(name)?.equals(bytes), name).toBe(true);
});

it('holds more than 65,535 files', async () => {
  const zip = await zipOf(async (writer) => {
    for (let n = 1; n <= 66_000; n++) await writer.add(`${n}`, Buffer.from('x'), { compress: false });
  });
  const reader = await yauzl.fromBufferPromise(zip, { lazyEntries: true });
  let last;
  for await (const entry of reader.eachEntry()) last = entry.fileName;
  expect([reader.entryCount, last]).toEqual([66_000, '66000']);
});

it('fails, and does not wait for ever, when its reader leaves', async () => {
  const output = new PassThrough();
  const adding = new ZipWriter(output).add('big', randomBytes(1_000_000), { compress: false });
  setImmediate(() => output.destroy());
  await expect(adding).rejects.toThrow('has left');
});
