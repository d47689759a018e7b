// Search time at two sizes of journal, the memory of verify and export, and the bytes stored for a receipt.
// Usage: node bench/journal.mjs [--records 1000000] [--audit-heap-mb N]
// A heap limit tells memory that verify and export hold from memory that the collector has not yet taken back.
import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import { Loader } from './journal/load.mjs';
import { saleOf, timeOf, transactionOf } from './journal/receipts.mjs';
import { Database, embeddedDatabaseUrl } from '../dist/platform/index.js';
import { launch } from '../test/support/service-process.mjs';

const TARGET_MS = 50;
const TARGET_GROWTH = 2;
/** Ten times the records may cost this much more memory, which is the play of the garbage collector. */
const MEMORY_GROWTH = 1.25;
const SAMPLES = 200;
const WARM_UP = 20;
const PAGE = 50;
/** These are appended after the index is built, so that searches meet pending entries as they do in use. */
const FRESH_RECORDS = 2000;

const { values: flags } = parseArgs({
  options: { records: { type: 'string', default: '1000000' }, 'audit-heap-mb': { type: 'string' } },
});
const large = Number(flags.records);
const [small, tiny] = [large / 10, large / 100];

/** Each gives the query of one sample and the least number of records that it must find. `n` is some sale's number. */
const SEARCHES = [
  { name: 'selective: a transaction number', target: true, query: (n) => [{ q: transactionOf(n) }, 1] },
  { name: 'selective: 8 digits of one', target: true, query: (n) => [{ q: transactionOf(n).slice(2, 10) }, 1] },
  { name: 'common word', target: true, query: (n) => [{ q: ['total', 'milk', 'CREME', 'coffee'][n % 4] }, PAGE] },
  { name: 'deep page', target: true, query: (n, cursors) => [{ cursor: cursors[n % cursors.length] }, PAGE] },
  {
    name: 'deep page of a common word',
    query: (n, cursors) => [{ q: 'milk', cursor: cursors[n % cursors.length] }, 1],
  },
  { name: 'a price', query: (n) => [{ q: /\d+\.\d\d/.exec(saleOf(n).text)[0] }, 1] },
  { name: "a card's last digits", query: (n) => [{ q: /\*\d{4}/.exec(saleOf(n).text)[0] }, 1] },
  { name: 'one Chinese character', query: () => [{ q: '茶' }, PAGE] },
  { name: 'a word that never occurs', query: () => [{ q: 'zeppelin' }, 0] },
  { name: 'one till on one day', query: (n) => [tillAndDay(n), 1] },
];

const dataDir = await mkdtemp(path.join(tmpdir(), 'tillroll-bench-'));
await chmod(dataDir, 0o755);
const env = {
  DATA_DIR: dataDir,
  ADMIN_KEY: randomBytes(24).toString('hex'),
  JOURNAL_SIGNING_KEY: randomBytes(32).toString('hex'),
};
const service = await launch({ env });
const db = new Database(await embeddedDatabaseUrl(dataDir), 4);
let missed = 0;
try {
  await run(await Loader.create(db, env.JOURNAL_SIGNING_KEY));
} finally {
  await db.close();
  await service.stop();
  await rm(dataDir, { recursive: true });
}
console.log(missed === 0 ? '\nAll targets met.' : `\n${missed} targets missed.`);

async function run(loader) {
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, embedded PostgreSQL\n`);
  await loader.appendUpTo(tiny);
  const audits = [await audit(tiny)];
  const rate = await loader.appendUpTo(small);
  console.log(`Append, 250 jobs over 100 tills in a transaction, one at a time: ${whole(rate)} records/s`);
  await reportStorage(small);
  audits.push(await audit(small));
  const before = await timeSearches(small);

  await loader.bulkUpTo(large - FRESH_RECORDS);
  await loader.appendUpTo(large);
  const after = await timeSearches(large);
  audits.push(await audit(large));

  console.log(`\nSearch over HTTP, ${PAGE} to a page: median / 95th percentile of ${SAMPLES}, in ms`);
  console.log(
    `Target: under ${TARGET_MS} ms at ${whole(large)}, and at most ${TARGET_GROWTH} × the time at ${whole(small)}`,
  );
  for (const [at, { name, target }] of SEARCHES.entries()) {
    const growth = after[at].p95 / before[at].p95;
    const times = [before[at], after[at]].map(({ p50, p95 }) => `${p50.toFixed(1)} / ${p95.toFixed(1)}`.padStart(15));
    const verdict = target ? judge(after[at].p95 < TARGET_MS && growth <= TARGET_GROWTH) : '';
    console.log(`  ${name.padEnd(32)}${times.join('')}  ${growth.toFixed(2)} ×  ${verdict}`);
  }

  console.log(
    `\nPeak resident memory of a fresh process. Target: at most ${MEMORY_GROWTH} × that at a tenth of the size`,
  );
  for (const task of ['verify', 'export']) {
    for (const [at, { records, [task]: result }] of audits.entries()) {
      // The smallest audit ends before the heap has reached its working size, so it is no base for a verdict.
      const verdict = records === large ? judge(result.peakMb <= audits[at - 1][task].peakMb * MEMORY_GROWTH) : '';
      const figures = `${whole(result.peakMb)} MB, ${whole(records / result.seconds)} records/s`;
      console.log(`  ${task} of ${whole(records).padEnd(10)} ${figures}  ${verdict}`);
    }
  }
}

async function timeSearches(records) {
  // What autovacuum and the checkpointer would have done in the months that such a journal takes to grow.
  await db.query('ANALYZE journal_records');
  await db.query('CHECKPOINT');
  const cursors = [];
  for (const share of [0.02, 0.05, 0.1]) {
    cursors.push((await get(service, `?limit=1&to=${timeOf(records * share).toISOString()}`)).nextCursor);
  }
  const results = [];
  for (const { name, query } of SEARCHES) {
    const times = [];
    for (let sample = -WARM_UP; sample < SAMPLES; sample++) {
      const [parameters, atLeast] = query((((sample + WARM_UP) * 104_729) % records) + 1, cursors);
      const started = performance.now();
      const { items } = await get(service, `?${new URLSearchParams(parameters)}`);
      if (sample >= 0) times.push(performance.now() - started);
      if (items.length < atLeast) throw new Error(`"${name}" found only ${items.length} records.`);
    }
    times.sort((a, b) => a - b);
    results.push({ p50: times[SAMPLES / 2], p95: times[Math.ceil(SAMPLES * 0.95) - 1] });
  }
  return results;
}

async function audit(records) {
  const verify = await inFreshProcess(async (api) => {
    const result = await get(api, '/verify');
    if (!result.ok || result.records !== records) throw new Error(`Verification gave ${JSON.stringify(result)}`);
  });
  const exported = await inFreshProcess(async (api) => {
    await pipeline((await request(api, '/export')).body, createWriteStream(path.join(dataDir, 'export.zip')));
  });
  return { records, verify, export: exported };
}

async function inFreshProcess(work) {
  const heap = flags['audit-heap-mb'];
  const api = await launch({ env: { ...env, NODE_OPTIONS: heap && `--max-old-space-size=${heap}` }, role: 'api' });
  let peak = 0;
  const sample = async () => {
    const metrics = await (await fetch(`${api.url}/metrics`)).text();
    peak = Math.max(peak, Number(/^process_resident_memory_bytes (\d+)/m.exec(metrics)[1]));
  };
  const timer = setInterval(() => sample().catch(() => {}), 200);
  try {
    const started = performance.now();
    await work(api);
    const seconds = (performance.now() - started) / 1000;
    await sample();
    return { seconds, peakMb: peak / 1e6 };
  } finally {
    clearInterval(timer);
    await api.stop();
  }
}

async function reportStorage(records) {
  const [sizes] = await db.query(`SELECT pg_table_size('journal_records') AS record,
    pg_indexes_size('journal_records') AS indexes, pg_total_relation_size('sources') AS source,
    (SELECT sum(octet_length(bytes)) FROM sources) AS received`);
  const each = (bytes) => whole(bytes / records);
  const total = Number(sizes.record) + Number(sizes.indexes) + Number(sizes.source);
  console.log(
    `Stored for a receipt of ${each(sizes.received)} bytes: ${each(total)} bytes ` +
      `(record ${each(sizes.record)}, its indexes ${each(sizes.indexes)}, source ${each(sizes.source)}), ` +
      "without its job's row and stored outputs",
  );
}

function tillAndDay(number) {
  const { store, terminal, printedAt } = saleOf(number);
  const day = printedAt.toISOString().slice(0, 10);
  return { store, terminal, from: day, to: day };
}

async function request({ url }, route) {
  const response = await fetch(`${url}/v1/journal${route}`, { headers: { Authorization: `Bearer ${env.ADMIN_KEY}` } });
  if (!response.ok) throw new Error(`${route} answered ${await response.text()}`);
  return response;
}

async function get(api, route) {
  return (await request(api, route)).json();
}

function judge(met) {
  if (!met) missed++;
  return met ? 'met' : 'MISSED';
}

function whole(number) {
  return Math.round(number).toLocaleString('en');
}
