import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { progressLine } from '../../../src/cli/progress-bar.js';
import { convert } from '../../../src/engine/index.js';
import { MAIN, workspace } from './run-cli.js';

const receipt = (text: string) => `\x1b@${text}\n\x1dV\x01`;

describe('one file', () => {
  test('is written in each format under its name without the extension', () => {
    const folder = workspace({ 'in/sale.1.bin': receipt('Tea') });
    expect(folder.run('convert in/sale.1.bin --to png,pdf --to json --out out/new')).toMatchObject({
      status: 0,
      stdout: '',
      stderr: '',
    });
    expect(folder.list('out/new')).toEqual(['sale.1.json', 'sale.1.pdf', 'sale.1.png']);
  });

  test('goes from standard input to standard output, with warnings on standard error', () => {
    const result = workspace().run('convert -', 'Tea\n\x1b\x01');
    expect(result).toMatchObject({ status: 0, stdout: 'Tea\n' });
    expect(result.stderr).toMatch(/^standard input: warning at byte 4: .*\[unknown-command\]\n$/);
  });

  test.each([
    [
      'png',
      '--receipt 2 --margin 0 --scale 0.5 --code-page cp858 --profile generic-58',
      { receipt: 2, margin: 0, scale: 0.5, codePage: 'cp858', profile: 'generic-58' },
    ],
    [
      'pdf',
      '--page a4 --title Sale --date 2026-03-14T09:30 --copy-mark COPY',
      { page: 'a4', title: 'Sale', date: new Date('2026-03-14T09:30Z'), copyMark: 'COPY' },
    ],
    [
      'json',
      '--mask-cards --language ithaca-epos --encoding raw',
      { maskCards: true, language: 'ithaca-epos', encoding: 'raw' },
    ],
  ] as const)('as %s with %s equals the result of the library', async (format, flags, options) => {
    const job = receipt('Card 4111111111111111') + receipt('3 \xd5');
    const { bytes } = workspace({ job }).run(`convert job --to ${format} ${flags}`);
    expect(bytes).toEqual(Buffer.from(await convert(Buffer.from(job, 'latin1'), { format, ...options })));
  });

  test('takes a custom profile as JSON or as a file', () => {
    const profile = JSON.stringify({ name: 'kiosk', width: 240 });
    const folder = workspace({ job: receipt('Tea'), 'kiosk.json': Buffer.from(`\ufeff${profile}`, 'utf16le') });
    for (const value of [profile, 'kiosk.json']) {
      const { stdout } = folder.run(['convert', 'job', '--to', 'json', '--profile', value]);
      expect(JSON.parse(stdout)).toMatchObject({ profile: 'kiosk', receipts: [{ width: 240 }] });
    }
  });

  test('prints a stored logo from a picture or from the job that stored it', async () => {
    const logo = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'black' } })
      .png()
      .toBuffer();
    const folder = workspace({
      job: receipt('\x1cp\x01\0Tea'),
      'logo.png': logo,
      'set-up': `\x1cq\x01\x01\0\x01\0${'\xff'.repeat(8)}`,
    });
    expect(folder.run('convert job').stderr).toContain('missing-stored-item');
    const fromPicture = folder.run('convert job --to png --logo nv-image:1=logo.png');
    expect(fromPicture).toMatchObject({ status: 0, stderr: '' });
    expect(fromPicture.bytes).toEqual(folder.run('convert job --to png --preamble set-up').bytes);
  });

  test('keeps the formats that fit when one is past a limit', () => {
    const folder = workspace({ job: receipt('Tea') });
    const result = folder.run('convert job --to png,txt --out out --limits paper-dots=10');
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('paperDots') });
    expect(folder.list('out')).toEqual(['job.txt']);
  });

  test('loads nothing of the service and no heavy library', () => {
    const folder = workspace({ job: receipt('Tea') });
    const env = { ...process.env, NODE_DEBUG: 'esm,module' };
    const { stderr } = spawnSync(process.execPath, [MAIN, 'convert', folder.at('job'), '--to', 'png'], {
      env,
      encoding: 'utf8',
      maxBuffer: 1e8,
    });
    expect(stderr).toContain('convert-bundle.js');
    expect(
      stderr.match(/node_modules.(@nestjs|@prisma|piscina|sharp|pdfkit|bwip-js|iconv-lite|zod)\b/)?.[0],
    ).toBeUndefined();
  });
});

test.each([
  ['convert missing', 1, 'no such file'],
  ['convert empty', 1, 'is empty'],
  ['convert manual.pdf', 1, 'PDF document'],
  ['convert job --limits job-bytes=4', 1, 'limit of 4 bytes'],
  ['convert job --receipt 2', 1, '--receipt'],
  ['convert job --out job', 1, 'a file is in the way'],
  ['convert', 2, 'FILE is missing'],
  ['convert job --to gif', 2, '"gif" is not a format'],
  ['convert job --to png,pdf', 2, 'add --out'],
  ['convert job empty', 2, 'add --out'],
  ['convert job --colour', 2, 'no option --colour'],
  ['convert job --code-page klingon', 2, '--code-page'],
  ['convert job --profile missing.json', 2, 'cannot read missing.json'],
  ['convert job --margin wide', 2, 'takes a number'],
  ['convert job --date 2026-02-30', 2, '--date'],
  ['convert job --limits speed=1', 2, 'job-bytes'],
  ['convert job --logo nv-image:1=job', 2, 'must be a PNG'],
  ['convert job --memory list.json', 2, '--memory'],
  ['convert job --threads 0', 2, '--threads'],
  ['print job', 2, 'not a command'],
])('"%s" exits with %i and says why', (command, status, cause) => {
  const result = workspace({ job: receipt('Tea'), empty: '', 'manual.pdf': '%PDF-1.7\n', 'list.json': '[]' }).run(
    command,
  );
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(cause) });
  expect(result.stderr).not.toMatch(/\n\s+at /);
});

describe('many files', () => {
  test.each([1, 2])('on %i threads keep their folders, skip litter and go on past a bad file', (threads) => {
    const sales = Array.from({ length: 20 }, (_, n) => [`in/till-${n % 2}/${n}.bin`, receipt(`Sale ${n}`)]);
    const folder = workspace({
      ...Object.fromEntries(sales),
      'in/bad.bin': '',
      'in/.DS_Store': 'x',
      'in/__MACOSX/a': 'x',
    });
    const result = folder.run(`convert in --to txt --out out --copy-mark COPY --threads ${threads}`);
    expect(result.status).toBe(1);
    expect(result.stderr).toMatch(/bad\.bin: error: .*\nConverted 20 of 21 files in .*1 failed\.\n$/);
    expect(folder.list('out')).toHaveLength(20);
    for (let n = 0; n < 20; n++)
      expect(folder.read(`out/till-${n % 2}/${n}.txt`)).toMatch(new RegExp(`COPY\\s+Sale ${n}\n`));
  });

  test('never share an output', () => {
    const names = ['x/a.bin', 'x/a.hex', 'y/a.bin', 'z/A.bin', 'z/a-2.bin'];
    const folder = workspace(Object.fromEntries(names.map((name) => [name, receipt(name)])));
    const result = folder.run(['convert', ...names, './x/a.bin', '--to', 'txt', '--out', 'out']);
    const written = Object.fromEntries(folder.list('out').map((name) => [name, folder.read(`out/${name}`).trim()]));
    expect(written).toEqual({
      'a.txt': 'x/a.bin',
      'a.hex.txt': 'x/a.hex',
      'a-3.txt': 'y/a.bin',
      'A.bin.txt': 'z/A.bin',
      'a-2.txt': 'z/a-2.bin',
    });
    expect(result.stderr).toContain('x/a.hex: written as');
  });

  test('never replace an input, by any path', () => {
    const files = { 'in/a.txt': receipt('A'), 'in/b.bin': receipt('B'), 'in/b.json': '{"width":240}' };
    const folder = workspace(files);
    symlinkSync('in', folder.at('link'));
    expect(folder.run('convert in/a.txt in/b.bin --profile in/b.json --to txt,json --out link').status).toBe(0);
    for (const [name, content] of Object.entries(files)) expect(folder.read(name)).toBe(content);
    expect([folder.read('in/a.txt.txt'), folder.read('in/b.bin.txt')]).toEqual(['A\n', 'B\n']);
  });

  test('are not searched for in the output folder, or around a loop of links', () => {
    const folder = workspace({ 'in/a.bin': receipt('A'), 'in/out/old.txt': 'Old\n' });
    symlinkSync('.', folder.at('in/loop'));
    expect(folder.run('convert in --to txt --out in/out').status).toBe(0);
    expect(folder.list('in/out')).toEqual(['a.txt', 'old.txt']);
  });

  test('show their rate and the time left', () => {
    expect(progressLine({ label: 'Converting', unit: 'files', done: 250, total: 1000, elapsedMs: 25_000 })).toBe(
      'Converting [######------------------] 250/1000 files  10/s  1m15s left',
    );
  });
});

test('neither a job nor its file name can drive the terminal', () => {
  const name = 'a\x1b]0;title\x07\n.bin';
  const folder = workspace({
    [name]:
      '\x1b@\x1d(k\x0c\x001P0\x1b[2J\xc2\x9b\xe2\x80\xae\x1d(k\x03\x001Q0\x1c(C\x02\x000\x02[2J\xc2\x9b\xe2\x80\xae\n\x1b\x01',
  });
  for (const args of [['convert'], ['inspect'], ['inspect', '--json']]) {
    const { stdout, stderr } = folder.run([...args, name]);
    expect(stdout).toContain('[2J');
    expect(stdout + stderr, args.join(' ')).not.toMatch(/[\0-\x09\x0b-\x1f\x7f-\x9f\u202e]/);
  }
});
