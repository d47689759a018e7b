import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { interpret, PrintStream, type PrintStreamOptions, type StreamJob } from '../../src/engine/index.js';
import { counted, job, paperOf, Printed } from '../support/notation.js';
import { SAMPLE_JOBS } from '../support/sample-jobs.js';

function send(chunks: Uint8Array[], options?: PrintStreamOptions) {
  const stream = new PrintStream(options);
  const results = chunks.map((chunk) => stream.push(chunk));
  return {
    reply: results.flatMap(({ reply }) => [...reply]),
    jobs: [...results.flatMap(({ jobs }) => jobs), ...stream.end()],
  };
}

const printed = ({ bytes, options }: StreamJob) => new Printed(interpret(bytes, options));

describe('a live connection', () => {
  it.each([
    ['DLE EOT 1 DLE EOT 4 DLE EOT 9', [0x12, 0x12]],
    ['GS r 1 GS a 255 GS a 0 GS I 2', [0, 0x10, 0, 0, 0, 2]],
    ['ESC v', [0]],
    ['GS ( H 6 0 48 48 "abcd"', [...job('0x37 0x22 "abcd" NUL')]],
    ['ENQ 1 ENQ 11 ENQ 11 ENQ 99', [6, 1, 6, 11, 0x15, 11]],
    ['ENQ 20', [6, 20, 0x2f, 0x40, 0x47, 0x41, 0x5d, 0x8c, 0x8c, 8]],
    ['ENQ 9 ESC y 6 ENQ 9 ESC q "Z"', [6, 9, 1, 0x5a]],
    ['ESC = 2 "x" DLE EOT 1 GS r 1', [0x12]],
  ])('answers %s at once, and makes no job of it', (requests, reply) => {
    const stream = new PrintStream();
    expect([...stream.push(job(requests)).reply]).toEqual(reply);
    expect(stream.end()).toEqual([]);
  });

  it('does not answer what lies inside a picture', () => {
    expect(send([job('GS v "0" 0 3 0 1 0 DLE EOT 1')]).reply).toEqual([]);
  });

  it('ends a job at its cut, and carries settings, glyphs and the macro over', () => {
    const stream = new PrintStream();
    const [first] = stream.push(job('ESC t 19 ESC a 2 GS : "m" LF GS : ESC & 3 "AA" 1 1 1 1 ESC % 1 GS V 1')).jobs;
    const [second] = stream.push(job('0xd5 "A" LF GS ^ 1 0 0 GS V 1 ESC @ 0xd5')).jobs;
    const [third] = stream.flush();
    expect([first, second, third].map((each) => printed(each).lines.map((line) => line.trim()))).toEqual([
      ['m'],
      ['€\ufffd', 'm'],
      ['╒'],
    ]);
    expect(printed(second).run('m').x).toBe(564);
  });

  it('keeps what it carries small over a long day', () => {
    const receipts = Array.from({ length: 2000 }, (_, n) =>
      job('ESC E 1 "a" ESC E 0 LF', counted('GS ( k', `49 80 48 "${n}"`), 'GS V 1'),
    );
    const { jobs } = send([job('ESC t 19'), ...receipts, job('0xd5 LF')]);
    expect(Math.max(...jobs.map(({ options }) => options.preamble?.length ?? 0))).toBeLessThan(1100);
    expect([jobs.length, printed(jobs[2000]).lines]).toEqual([2001, ['€']]);
  });

  it('keeps a half-sent command through a pause, and counts no polling as pending', () => {
    const stream = new PrintStream();
    stream.push(job('GS ! 0 "a" LF GS v "0" 0 1 0 2 0 255'));
    expect(stream.flush().map((each) => printed(each).text)).toEqual(['a\n']);
    stream.push(job('255'));
    const pending = stream.pendingBytes;
    stream.push(job('DLE EOT 1'));
    expect(stream.pendingBytes).toBe(pending);
    expect(stream.flush().map((each) => printed(each).text)).toEqual(['[image]\n']);
  });

  it('keeps a journal record whole across a cut, and carries the emulation over', () => {
    const { jobs } = send([job('"&%EBa&%LF&%FCb&%LF&%EE" ESC y 3 "c" LF GS V 1 GS ! 17 "d" LF')]);
    expect(jobs.map((each) => [printed(each).lines, printed(each).records, printed(each).document.language])).toEqual([
      [['a', 'b'], [['a', 'b']], 'pcos'],
      [['c'], [], 'pcos'],
      [['d'], [], 'ithaca-epos'],
    ]);
  });

  it('refuses an endless job, and still gives the jobs before it', () => {
    const stream = new PrintStream({ limits: { jobBytes: 100 } });
    expect(() => stream.push(job(`"a" LF GS V 1 "${'b'.repeat(200)}"`))).toThrow(/100 bytes/);
    expect(stream.end().map((each) => printed(each).text)).toEqual(['a\n']);
  });

  it.each(SAMPLE_JOBS)('prints %s as the file does, however it is split', (file) => {
    const bytes = readFileSync(file);
    const language = file.endsWith('.epos') ? 'ithaca-epos' : 'auto';
    const whole = send([bytes], { language });
    const documents = whole.jobs.map((each) =>
      interpret(each.bytes, { ...each.options, memory: interpret(bytes, { language }).memory }),
    );
    expect(paperOf({ receipts: documents.flatMap(({ receipts }) => receipts), journalRecords: [] })).toEqual(
      paperOf({ receipts: interpret(bytes, { language, encoding: 'raw' }).receipts, journalRecords: [] }),
    );
    expect(
      send(
        [...bytes].map((byte) => Uint8Array.of(byte)),
        { language },
      ),
    ).toEqual(whole);
    fc.assert(
      fc.property(fc.array(fc.nat(bytes.length), { maxLength: 12 }), (cuts) => {
        const edges = [0, ...cuts.sort((a, b) => a - b)];
        expect(
          send(
            edges.map((from, index) => bytes.subarray(from, edges[index + 1])),
            { language },
          ),
        ).toEqual(whole);
      }),
      { seed: 9100, numRuns: 10 },
    );
  });
});
