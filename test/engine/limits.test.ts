import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { checkOptions, convert } from '../../src/engine/index.js';
import { escpos, job } from '../support/notation.js';

const repeated = (notation: string, times: number) => Buffer.alloc(job(notation).length * times, job(notation));

describe('limits, with the default settings and a heap of 512 MB', () => {
  it.each([
    ['endless feeds', repeated('ESC d 255', 100_000), '1,000,000 lines'],
    ['endless lines', repeated('"a" LF', 2_000_000), '1,000,000 lines'],
    [
      'a macro flood',
      job('GS :', repeated('ESC "2"', 1000), 'GS :', repeated('GS ^ 255 0 0', 1000)),
      'macro expansion',
    ],
    ['a macro that runs itself', job('"&%UBM&&%URM&&%UGM&&%URM&"'), 'macro depth'],
    ['a declared 4 GB image', job('GS v "0" 0 255 255 255 255 1 2 3'), '16,777,216 bytes'],
    ['a million cuts', repeated('GS V 1', 1_000_000), '100,000 receipts'],
    ['a million tiny pictures', repeated('GS v "0" 0 1 0 1 0 255', 1_000_000), 'decoded pictures'],
    ['a page overprinted without end', job('ESC L', repeated('ESC $ 0 0 "a" GS $ 30 0', 1_000_000)), 'text runs'],
    ['too much paper for one picture', job('"a" LF', repeated('ESC J 255', 10_000), '"b" LF'), '2,000,000 dots'],
  ])('refuses %s by name', (_, input, limit) => {
    const { status, stderr } = spawnSync(
      process.execPath,
      ['--max-old-space-size=512', 'dist/cli/main.js', 'convert', '-', '--to', 'png'],
      { input, encoding: 'utf8' },
    );
    expect([status, stderr]).toEqual([1, expect.stringContaining(limit)]);
  });

  it('keeps 1,000 diagnostics and counts the rest', () => {
    const { diagnostics } = escpos(job(repeated('ESC 0x7f', 5000), '"a" LF')).document;
    expect([diagnostics.length, diagnostics[999]]).toMatchObject([
      1000,
      { code: 'too-many-diagnostics', message: expect.stringContaining('4,001') },
    ]);
  });

  it('takes other limits as an option', () => {
    expect(() => escpos('LF LF LF', { limits: { lines: 2 } })).toThrow(
      expect.objectContaining({ code: 'limit-exceeded' }),
    );
  });
});

it('keeps nothing of a conversion, even in a loop that never returns to the event loop', () => {
  const script = `
    import { convert, FORMATS } from './dist/engine/index.js';
    for (let round = 0; round < 2; round++) {
      for (let n = 0; n < 400; n++) for (const format of FORMATS) await convert(Buffer.from('Sale ' + n + '\\n'), { format });
      gc();
      console.log(String(process.memoryUsage().heapUsed));
    }`;
  const { stdout } = spawnSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', script]);
  const [first, second] = stdout.toString().split('\n').map(Number);
  expect(second - first).toBeLessThan(1_500_000);
});

describe('options', () => {
  it.each([
    [{ language: 'zpl' }, /language cannot be "zpl".*escpos/],
    [{ codePage: 'klingon' }, /codePage.*cp437/],
    [{ margin: -1 }, /margin.*0 to 1000/],
    [{ copyMark: 'a\nb' }, /copyMark.*one line/],
    [{ limits: { lines: 0 } }, /limits/],
    [{ codepage: 'cp858' }, /no option "codepage".*codePage/],
  ])('names what is wrong with %j', (options, message) => {
    expect(() => checkOptions(options as never)).toThrow(message);
  });

  it('needs a format, and bytes', async () => {
    await expect(convert(job('"a" LF'), {} as never)).rejects.toThrow(/format is needed/);
    await expect(convert('a' as never, { format: 'txt' })).rejects.toThrow(/Uint8Array/);
  });
});
