import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { interpret } from '../../../src/engine/index.js';
import { bytesOf, JOB } from './sample-job.js';

const resaved = (job: Buffer) => Buffer.from(job.toString('latin1'));
const messagesOf = (document) =>
  document.diagnostics.filter(({ code }) => code === 'utf8-reencoded').map(({ message }) => message);

test.each([
  ['a job read as Latin-1', JOB, resaved],
  ['a job re-saved twice', JOB, (job) => resaved(resaved(job))],
  ['a job saved with a byte-order mark', JOB, (job) => Buffer.from(`\ufeff${job.toString('latin1')}`)],
  ['a job saved as UTF-16', JOB, (job) => Buffer.from(`\ufeff${job.toString('latin1')}`, 'utf16le')],
  ['a job re-saved before it became base64', JOB, (job) => Buffer.from(resaved(job).toString('base64'))],
  [
    'a picture read as Windows-1252',
    bytesOf('\x1b@\x1dv0\0\x01\0\x04\0\x80\x99\x03\x02END\n'),
    (job) => Buffer.from(iconv.decode(job, 'cp1252')),
  ],
  ['a black picture', bytesOf('\x1b@\x1dv0\0\x01\0\x04\0\xff\xff\xff\xffEND\n'), resaved],
  ['text in CP437', bytesOf('\x1b@Caf\x82\n'), resaved],
  ['a drawer pulse', bytesOf('\x1b@Tea\n\x1bp\0\x19\xfaEND\n'), resaved],
])('%s is repaired, with a warning', (_, job, damage) => {
  const document = interpret(damage(job), {});
  expect(document.receipts).toEqual(interpret(job, {}).receipts);
  expect(messagesOf(document)).toEqual([expect.stringContaining('was repaired')]);
});

test.each([
  ['bytes were lost', Buffer.from(JOB.toString('utf8')), {}, 'cannot be restored'],
  ['the repair does not parse', resaved(JOB.subarray(0, 300)), {}, 'left as it is'],
  ['the encoding is raw', resaved(JOB), { encoding: 'raw' }, 'is raw'],
] as const)('where %s, the job is left alone, with a warning', (_, file, options, reason) => {
  const document = interpret(file, options);
  expect(document.receipts[0].lines[0].text).toBe('CAFE DU QUAI');
  expect(messagesOf(document)).toEqual([expect.stringContaining(reason)]);
});

test.each([
  ['selected by a command', '\x1b@\x1c(C\x02\x000\x02Café crème\n', {}],
  ['named by the option', '\x1b@Café crème\n', { codePage: 'utf-8' }],
])('real UTF-8 text that is %s is not taken for damage', (_, text, options) => {
  const document = interpret(Buffer.from(text), options);
  expect(document.receipts[0].lines[0].text).toBe('Café crème');
  expect(document.diagnostics).toEqual([]);
});

test('UTF-8 inside a QR code is not taken for damage', () => {
  const document = interpret(Buffer.from('\x1b@Pay\n\x1d(k\x08\x001P0café\x1d(k\x03\x001Q0'), {});
  expect(document.receipts[0].barcodes).toEqual([{ format: 'QRCode', text: 'café' }]);
  expect(messagesOf(document)).toEqual([]);
});
