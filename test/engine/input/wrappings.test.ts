import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { interpret, RefusedError } from '../../../src/engine/index.js';
import { bytesOf, JOB } from './sample-job.js';

const SEEDED = { seed: 20261221, numRuns: 60 };

const pairs = (job: Buffer) => job.toString('hex').match(/../g)!;
const wrapped = (text: string, width: number) => text.replace(new RegExp(`.{${width}}`, 'g'), '$&\n');
const spelled = (row: Buffer) => row.toString('latin1').replace(/[^ -~]/g, '.');
const dump = (job: Buffer, format: (offset: string, row: Buffer) => string) =>
  Array.from({ length: Math.ceil(job.length / 16) }, (_, row) =>
    format((row * 16).toString(16).padStart(8, '0'), job.subarray(row * 16, row * 16 + 16)),
  ).join('\n');
const xxd = (job) =>
  dump(job, (at, row) => `${at}: ${row.toString('hex').replace(/.{4}/g, '$& ').padEnd(40)} ${spelled(row)}`);
const hexdump = (job) => dump(job, (at, row) => `${at}  ${pairs(row).join(' ').padEnd(48)}  |${spelled(row)}|`);
const escapes = (job: Buffer) => job.toString('latin1').replace(/[^ -~]|['\\]/g, (c) => `\\x${pairs(bytesOf(c))}`);

const AS_TEXT: Record<string, (job: Buffer) => string> = {
  'unbroken hex': (job) => job.toString('hex'),
  'hex wrapped inside a byte': (job) => wrapped(job.toString('hex'), 75),
  'spaced capitals': (job) => wrapped(`${pairs(job).join(' ').toUpperCase()} `, 48),
  'hex in words': (job) => wrapped(job.toString('hex').replace(/.{4}/g, '$& '), 40),
  'hex with commas': (job) => pairs(job).join(','),
  'hex with dashes': (job) => pairs(job).join('-'),
  'hex without leading zeros': (job) => [...job].map((byte) => byte.toString(16)).join(' '),
  'hex with comments': (job) => `# capture\n${wrapped(pairs(job).join(' '), 48).replaceAll('\n', ' // row\n')}`,
  '0x list': (job) =>
    `[${pairs(job)
      .map((pair) => `0x${pair}`)
      .join(', ')}]`,
  '0x without separators': (job) => `0x${pairs(job).join('0x')}`,
  'C array': (job) => `unsigned char job[] = {\n  0x${pairs(job).join(', 0x')}\n};\nunsigned int job_len = 1;\n`,
  '\\x escapes': (job) => `\\x${pairs(job).join('\\x')}`,
  'PostgreSQL bytea': (job) => `\\x${job.toString('hex')}`,
  xxd,
  'hexdump -C': hexdump,
  'a dump with its prompt': (job) => `$ hexdump -C job.bin\n${hexdump(job)}\n$ `,
  'a dump whose blanks were collapsed': (job) => xxd(job).replace(/ +/g, ' '),
  'a Wireshark dump': (job) =>
    dump(job, (at, row) => `${at.slice(4)}   ${pairs(row).join(' ').padEnd(47)}   ${spelled(row)}`),
  'a dump without characters': (job) => dump(job, (at, row) => `${at} ${pairs(row).join(' ')}`),
  base64: (job) => job.toString('base64'),
  'wrapped base64': (job) => wrapped(job.toString('base64'), 76),
  'URL-safe base64': (job) => job.toString('base64url'),
  'percent-encoded base64': (job) => encodeURIComponent(job.toString('base64')),
  'base64 in padded pieces': (job) => job.subarray(0, 2).toString('base64') + job.subarray(2).toString('base64'),
  'base64 from certutil': (job) =>
    `-----BEGIN CERTIFICATE-----\n${wrapped(job.toString('base64'), 64)}\n-----END CERTIFICATE-----\n`,
  'data: URL': (job) => `data:application/octet-stream;base64,${job.toString('base64')}`,
  'data: URL with percent signs': (job) => `data:,%${pairs(job).join('%')}`,
  'JSON string': (job) => JSON.stringify(job.toString('latin1')),
  'JSON array': (job) => JSON.stringify([...job], null, 1),
  'JSON array of signed bytes': (job) => JSON.stringify([...Int8Array.from(job)]),
  'JSON array of hex': (job) => JSON.stringify(pairs(job)),
  'JSON array of numbers as strings': (job) => JSON.stringify([...job].map(String)),
  'JSON Buffer': (job) => JSON.stringify(job),
  'JSON Uint8Array': (job) => JSON.stringify(Uint8Array.from(job)),
  'JSON request body': (job) => JSON.stringify({ data: job.toString('base64') }),
  'decimal list': (job) => [...job].join(' '),
  'base64 as Python prints it': (job) => `b'${job.toString('base64')}'`,
  'Python bytes': (job) => `b'${escapes(job)}'`,
};

const AS_FILE: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16 with CR LF': (text) => Buffer.from(`\ufeff${text}\n`.replaceAll('\n', '\r\n'), 'utf16le'),
  'UTF-16 big-endian': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'UTF-32': (text) => Buffer.from(Uint32Array.from(`\ufeff${text}`, (c) => c.codePointAt(0)!).buffer),
  'CR line ends': (text) => Buffer.from(`${text}\n`.replaceAll('\n', '\r')),
  'blank lines around': (text) => Buffer.from(`\n  \n${text}  \n\n\x1a`),
  'a code block under a comment': (text) => Buffer.from(`// till 4\n\`\`\`text\n${text}\n\`\`\`\n`),
  gzip: (text) => gzipSync(text),
};

const warningsOf = (document) => document.diagnostics.filter(({ severity }) => severity === 'warning');
const linesOf = (document) => document.receipts.flatMap(({ lines }) => lines.map(({ text }) => text)).filter(Boolean);

function expectSameAs(job: Buffer, file: string | Uint8Array, options = {}, label = '') {
  const [actual, expected] = [interpret(Buffer.from(file), options), interpret(job, { encoding: 'raw' })];
  expect(linesOf(actual), label).toEqual(linesOf(expected));
  expect(warningsOf(actual), label).toEqual(warningsOf(expected));
  expect(JSON.stringify(actual.receipts) === JSON.stringify(expected.receipts), label).toBe(true);
}

function refusalOf(file: string | Uint8Array, options = {}) {
  try {
    interpret(Buffer.from(file), options);
  } catch (error) {
    if (error instanceof RefusedError) return `${error.code}: ${error.message}`;
    throw error;
  }
  return 'converted';
}

describe.each(Object.entries(AS_TEXT))('%s', (_, write) => {
  test('is detected however the file was saved', () => {
    for (const [name, save] of Object.entries(AS_FILE)) expectSameAs(JOB, save(write(JOB)), {}, name);
  });

  test('is detected in a job that opens with text, and in IPCL', () => {
    for (const job of [JOB.subarray(8), bytesOf('&%JC&%FHJUNIPER CAFE\r\n&%JLTea 3.10\r\n&%FC')])
      expectSameAs(job, write(job));
  });
});

test('wrappings nest in any order', () => {
  const layer = fc.constantFrom(...Object.keys(AS_TEXT), 'gzip');
  const wrap = (job: Buffer, name: string) => (name === 'gzip' ? gzipSync(job) : Buffer.from(AS_TEXT[name](job)));
  fc.assert(
    fc.property(fc.array(layer, { minLength: 2, maxLength: 3 }), (names) => {
      expectSameAs(JOB, names.reduce(wrap, JOB));
    }),
    SEEDED,
  );
});

test('the wrappings are named in a note', () => {
  const { diagnostics } = interpret(Buffer.from(`\ufeff${gzipSync(JOB).toString('base64')}`, 'utf16le'), {});
  expect(diagnostics[0]).toMatchObject({
    code: 'input-unwrapped',
    message: expect.stringContaining('UTF-16, then base64, then gzip'),
  });
});

describe('a hex dump', () => {
  const rows = hexdump(JOB).split('\n');
  const black = rows.findIndex((row) => row.includes('ff '.repeat(16)));

  test('has its repeated rows restored', () => {
    expectSameAs(JOB, rows.toSpliced(black + 1, 3, '*').join('\n'));
  });

  test('with a row missing gets a warning that names the line', () => {
    const [warning] = warningsOf(interpret(Buffer.from(rows.toSpliced(2, 1).join('\n')), {}));
    expect(warning).toMatchObject({ code: 'input-damaged', message: expect.stringContaining('line 3') });
  });

  test('cannot expand past the size limit', () => {
    expect(refusalOf([rows[0], '*', 'fffffff0'].join('\n'))).toMatch(/^limit-exceeded: .*jobBytes/);
  });

  test('is read whatever its character column spells', () =>
    fc.assert(
      fc.property(fc.stringMatching(/^[0-9a-f |*]{1,40}$/), fc.constantFrom(xxd, hexdump), (text, write) => {
        const job = bytesOf(`\x1b@${text}`);
        expectSameAs(job, write(job));
      }),
      SEEDED,
    ));
});

describe('plain text', () => {
  test.each([
    'CAFE',
    'DEADBEEF',
    'CAFE 12 50\nBEEF 10 00',
    '20260314',
    '4006381333931\n4006381333948\n4006381333955\n4006381333962',
    '41 42 43 44 45 46 47 48',
    '1B 2A 3C',
    '0001 12 50\n0002 13 40',
    '0000 1234 5678 9012',
    '3f2504e0-4f89-11d3-9a0c-0305e82c3301',
    'Thank you',
    'TOTAL 1250\nCASH 2000\nCHANGE 750',
    '"Thank you"',
    "'Thank you, come again'",
    '"Thank you, come again"',
    '[1, 2, 3]',
    '{"order": 12}',
    '$10 $20 $50',
    '--------\n========',
    'data:none,sorry',
    'BMW service',
    '%PDF copy',
  ])('%j stays text', (text) => {
    const document = interpret(Buffer.from(`${text}\n`), {});
    expect(linesOf(document)).toEqual(text.split('\n'));
    expect(document.diagnostics).toEqual([]);
  });

  test.each(['a', 'A', '2', 'row', 'CAFE', '10'])('of "%s" over and over stays text', (word) => {
    for (const line of [() => word, (n) => `${word} ${n}`, (n) => word.repeat(1 + (n % 5))]) {
      const lines = Array.from({ length: 300 }, (_, n) => line(n));
      const document = interpret(Buffer.from(`${lines.join('\n')}\n`), {});
      expect([linesOf(document), document.diagnostics]).toEqual([lines, []]);
    }
  });

  test('made of numbers or of words stays text', () => {
    const word = fc.stringMatching(/^([1-9]\d{0,12}|[A-Z][a-z]{1,8}|[A-Z]{2,9})$/);
    const line = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(' '));
    fc.assert(
      fc.property(fc.array(line, { minLength: 1, maxLength: 4 }), (lines) => {
        expect(linesOf(interpret(Buffer.from(`${lines.join('\n')}\n`), {}))).toEqual(lines);
      }),
      { ...SEEDED, numRuns: 1000 },
    );
  });

  test.each(Object.entries(AS_FILE).slice(1, 6))('in %s keeps its accents', (_, save) => {
    expect(linesOf(interpret(save('Crème brûlée 4,20 €\nŁódź\n'), {}))).toEqual(['Crème brûlée 4,20 €', 'Łódź']);
  });

  test.each(Object.entries(AS_FILE).slice(0, 7))('with IPCL codes prints the same in %s', (_, save) => {
    const text = '&%JCOAKLEAF\n&%JL&%39BAY-17\nPlasters 3.20\n&%FL03&%FC';
    const document = interpret(save(text), {});
    expect(linesOf(document).map((line) => line.trim())).toEqual(['OAKLEAF', 'Plasters 3.20']);
    expect(document.receipts[0].barcodes).toEqual([{ format: 'Code39', text: 'BAY-17' }]);
  });

  test.each(['hex', 'base64'] as const)('is itself detected inside %s', (encoding) => {
    expect(linesOf(interpret(Buffer.from(Buffer.from('Tea 3.10\nTOTAL 3.10\n').toString(encoding)), {}))).toHaveLength(
      2,
    );
  });

  test('in a JSON string is Unicode', () => {
    expect(linesOf(interpret(Buffer.from(JSON.stringify('Crème\n')), {}))).toEqual(['Crème']);
    expect(linesOf(interpret(Buffer.from(JSON.stringify('\x1b@Crème 4 €\n')), {}))).toEqual(['Crème 4 €']);
  });
});

describe('a declared encoding', () => {
  test.each([
    ['hex', '41 42 0a'],
    ['base64', 'QUIK'],
    ['json', '[65,66,10]'],
  ])('%s is believed where detection would not be', (encoding, text) => {
    expect(linesOf(interpret(Buffer.from(`\ufeff${text}`, 'utf16le'), { encoding }))).toEqual(['AB']);
  });

  test('raw leaves the bytes alone', () => {
    expect(linesOf(interpret(Buffer.from('1b 40 41 0a\n'), { encoding: 'raw' }))).toEqual(['1b 40 41 0a']);
  });

  test.each([
    ['hex', '1b 40\n41 zz', /line 2 has "zz" at column 4/],
    ['hex', '1b404', /middle of a byte/],
    ['hex', '1b40 414 4243', /half of a byte/],
    ['base64', 'G0BB!', /line 1 has "!" at column 5/],
    ['json', '[27, 64, 256]', /item 3/],
    ['json', '"\\u001b@', /syntax|quote/],
    ['json', '{"job": 1}', /not a string/],
  ])('%s refuses %j with the cause', (encoding, text, cause) => {
    expect(refusalOf(text, { encoding })).toMatch(/^bad-encoding/);
    expect(refusalOf(text, { encoding })).toMatch(cause);
  });
});

describe('damage', () => {
  test.each([
    ['hex', JOB.toString('hex').slice(0, 61)],
    ['base64', JOB.toString('base64').slice(0, 41)],
    ['a JSON string', JSON.stringify(JOB.toString('latin1')).slice(0, 70)],
    ['gzip', gzipSync(JOB).subarray(0, -30)],
  ])('%s that was cut short gives its start, with a warning', (_, file) => {
    const document = interpret(Buffer.from(file), {});
    expect(linesOf(document)[0]).toBe('CAFE DU QUAI');
    expect(warningsOf(document)[0]).toMatchObject({
      code: 'input-damaged',
      message: expect.stringContaining('cut short'),
    });
  });

  test.each([
    ['hex', '1b 40 48 65 6c 6c 6f\nOa\n', 'line 2 has "Oa"'],
    ['a dump', xxd(JOB).replace('\n', '\nsnip\n'), 'line 2 has "snip"'],
    ['an array', '[27, 64, 72, 101, 108, 108, 111, null]\n', 'item 8'],
  ])('%s with a typing error is printed as text, with a warning that names the place', (_, text, place) => {
    expect(warningsOf(interpret(Buffer.from(text), {}))[0].message).toContain(place);
  });

  test('a gzip file with a wrong checksum is refused', () => {
    expect(refusalOf(gzipSync(JOB).fill(0, gzipSync(JOB).length - 8))).toMatch(/^bad-encoding: .*gzip/);
  });

  test('any change to a wrapped job converts or is refused', () =>
    fc.assert(
      fc.property(
        fc.constantFrom(...Object.values(AS_TEXT)),
        fc.nat(),
        fc.nat(40),
        fc.string({ maxLength: 4 }),
        (write, at, cut, added) => {
          const text = write(JOB);
          expect(refusalOf(text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut))).toMatch(
            /^(converted|limit|empty|bad)/,
          );
        },
      ),
      { ...SEEDED, numRuns: 600 },
    ));
});

describe('limits', () => {
  test.each([[''], ['\ufeff'], ['""'], ['[]'], [gzipSync('')]])('%j is an empty job', (file) => {
    expect(refusalOf(file)).toMatch(/^empty-job/);
  });

  test('the size limit holds as received and as expanded', () => {
    const limits = { jobBytes: 1000 };
    expect(refusalOf(Buffer.alloc(1000, 'a\n'), { limits })).toBe('converted');
    expect(refusalOf(Buffer.alloc(1001, 'a\n'), { limits })).toMatch(/^limit-exceeded: .*1,000 bytes/);
    expect(refusalOf(gzipSync(Buffer.alloc(1001, 'a\n')), { limits })).toMatch(/^limit-exceeded: .*gzip/);
  });

  test('a gzip file that would expand to 10 GiB is refused', () => {
    const bomb = Buffer.concat(Array(10_240).fill(gzipSync(Buffer.alloc(1024 * 1024))));
    expect(refusalOf(bomb)).toMatch(/^limit-exceeded: .*jobBytes/);
  });

  test('wrappings do not nest without end', () => {
    expect(refusalOf(Array.from({ length: 13 }).reduce<Buffer>((job) => gzipSync(job), JOB))).toMatch(/12 wrappings/);
  });
});
