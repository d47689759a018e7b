// The service under load, beside the bare engine on one thread. Needs a build, and redis-server on the PATH.
// Usage: node bench/service.mjs [jobs] [convert] [health] [memory]     (default: all)
import { readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_LIMITS, interpret, render } from '../dist/engine/index.js';
import { Deployment } from './service/deployment.mjs';

const TYPICAL = readFileSync(new URL('inputs/typical.bin', import.meta.url));
const STORED_FORMATS = ['pdf', 'png', 'txt'];
const TILLS = 50;
const CLIENTS = 64;
const RUN_SECONDS = 5;
/** Until the JIT compiler has seen the code in each thread. */
const WARM_UP_JOBS = 5_000;
const MEMORY_JOBS = 50_000;
const MEMORY_SAMPLES = 10;
const MIB = 1024 * 1024;

const PARTS = { jobs, convert, health, memory };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS)) throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
let submitted = 0;

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}, shared by all processes`);
for (const name of chosen) await PARTS[name]();

async function jobs() {
  for (const backend of ['postgres', 'redis']) {
    const bare = await engineRate(STORED_FORMATS);
    console.log(`\nJobs of ${TILLS} tills, queued in ${backend}. The bare engine makes ${bare.toFixed(0)} a second.`);
    await Deployment.with(backend, async (service) => {
      await measureJobs(service, bare);
      await service.addWorker();
      await measureJobs(service, bare);
    });
  }
}

async function measureJobs(service, bare) {
  const count = Math.round(bare * RUN_SECONDS);
  await runJobs(service, WARM_UP_JOBS);
  const before = await service.cpuMs();
  const rate = await runJobs(service, count);
  const cpu = await cpuSince(service, before, count);
  const connections = await service.value(
    "SELECT count(*) - 1 FROM pg_stat_activity WHERE backend_type = 'client backend'",
  );
  const name = `${service.workers.length} worker${service.workers.length > 1 ? 's' : ''}`;
  report(
    `${name}: ${rate.toFixed(0)} jobs a second, ${(rate / bare).toFixed(2)} x the engine`,
    'at least 0.7',
    rate / bare >= 0.7,
  );
  console.log(`    ${cpu}; ${connections} connections`);
  // The first pass warms the route that waits for a job.
  await latencies(service, rate / 4);
  console.log(`    at half that load, from sending to completed: ${percentiles(await latencies(service, rate / 2))}`);
}

async function convert() {
  const bare = await engineRate(['png']);
  console.log(`\nPOST /v1/convert to PNG. The bare engine makes ${bare.toFixed(0)} a second.`);
  await Deployment.with('postgres', async (service) => {
    const count = Math.round(bare * RUN_SECONDS);
    const run = () => ratePerSecond(count, () => repeat(count, () => service.call('/v1/convert?format=png', TYPICAL)));
    await run();
    const rate = await run();
    report(`${rate.toFixed(0)} a second, ${(rate / bare).toFixed(2)} x the engine`, 'at least 0.4', rate / bare >= 0.4);
  });
}

async function health() {
  const receipts = Math.floor(DEFAULT_LIMITS.jobBytes / TYPICAL.length);
  const largest = Buffer.concat(Array.from({ length: receipts }, () => TYPICAL));
  console.log(
    `\n/healthz while a job of ${(largest.length / MIB).toFixed(1)} MiB and ${receipts} receipts is accepted and converted`,
  );
  await Deployment.with('postgres', async (service) => {
    await runJobs(service, 100);
    let job;
    const converted = runJob(service, largest, 'txt').then((ended) => (job = ended));
    const probe = async ({ url }) => {
      const times = [];
      for (; !job; await sleep(10))
        times.push(await milliseconds(() => fetch(`${url}/healthz`).then((it) => it.text())));
      return times;
    };
    await service.metric('process_cpu_seconds_total');
    const [api, worker] = await Promise.all([probe(service.api), probe(service.workers[0]), converted]);
    for (const [role, times] of Object.entries({ api, worker })) {
      report(`${role}: ${percentiles(times)}`, 'all under 50 ms', Math.max(...times) < 50);
    }
  });
}

async function memory() {
  console.log(`\nResident memory over ${MEMORY_JOBS} jobs, in MiB after each tenth`);
  await Deployment.with('postgres', async (service) => {
    const logPosition = () => service.value("SELECT pg_current_wal_lsn() - '0/0'");
    const logStart = await logPosition();
    const samples = [];
    const rates = [];
    let halfway;
    while (samples.length < MEMORY_SAMPLES) {
      rates.push(await runJobs(service, MEMORY_JOBS / MEMORY_SAMPLES));
      samples.push(await service.metric('process_resident_memory_bytes'));
      if (samples.length === MEMORY_SAMPLES / 2) halfway = await service.cpuMs();
    }
    for (const role of ['api', 'workers']) {
      const sizes = samples.map((sample) => Math.round(sample[role] / MIB));
      // Collection makes a sawtooth, so peaks are compared: of the second half with that of the first.
      const growth = Math.max(...sizes.slice(MEMORY_SAMPLES / 2)) / Math.max(...sizes.slice(0, MEMORY_SAMPLES / 2));
      report(`${role}: ${sizes.join(' ')}`, 'peak grows under 10%', growth < 1.1);
    }
    console.log(`    jobs a second: ${rates.map(Math.round).join(' ')}`);
    console.log(`    in the second half, ${await cpuSince(service, halfway, MEMORY_JOBS / 2)}`);
    const { rows } = await service.db.query(
      `SELECT relname || ' ' || pg_total_relation_size(relid) / ${MEMORY_JOBS} AS size FROM pg_stat_user_tables
       WHERE schemaname = 'public' AND n_live_tup >= ${MEMORY_JOBS / 2} ORDER BY relname`,
    );
    const logBytes = Math.round(((await logPosition()) - logStart) / MEMORY_JOBS);
    console.log(
      `    bytes for a job, with indexes: ${rows.map((row) => row.size).join(', ')}; write-ahead log ${logBytes}`,
    );
  });
}

async function cpuSince(service, before, count) {
  const parts = Object.entries(await service.cpuMs()).map(
    ([part, ms]) => `${part} ${((ms - before[part]) / count).toFixed(2)}`,
  );
  return `ms of processor for a job: ${parts.join(', ')}`;
}

async function engineRate(formats) {
  const convertMany = async () => {
    for (let count = 0; count < WARM_UP_JOBS / 2; count++) {
      const document = interpret(TYPICAL, {});
      for (const format of formats) await render(document, { format });
    }
  };
  await convertMany();
  return ratePerSecond(WARM_UP_JOBS / 2, convertMany);
}

/** The rate from the first request until the last job is archived. */
async function runJobs(service, count) {
  const rate = await ratePerSecond(count, async () => {
    await repeat(count, () => submit(service, TYPICAL));
    await service.idle();
  });
  if (await service.value("SELECT count(*) FROM jobs WHERE status = 'failed'")) throw new Error('Some jobs failed.');
  return rate;
}

/** Jobs are sent on schedule, whether or not earlier ones have ended. */
async function latencies(service, rate) {
  const start = performance.now();
  const times = [];
  for (let index = 0; index < rate * RUN_SECONDS; index++) {
    const due = start + (index / rate) * 1000;
    if (due > performance.now()) await sleep(due - performance.now());
    times.push(runJob(service, TYPICAL).then(() => performance.now() - due));
  }
  return Promise.all(times);
}

function submit(service, bytes, formats = STORED_FORMATS) {
  return service.call(`/v1/jobs?formats=${formats}&store=1&terminal=${submitted++ % TILLS}`, bytes);
}

async function runJob(service, bytes, formats) {
  const { id } = JSON.parse(await submit(service, bytes, formats));
  const job = JSON.parse(await service.call(`/v1/jobs/${id}?wait=60`));
  if (job.status !== 'completed') throw new Error(`A job is ${job.status}: ${job.error?.message}`);
  return job;
}

async function repeat(count, action) {
  let left = count;
  const client = async () => {
    while (left-- > 0) await action();
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
}

async function milliseconds(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

async function ratePerSecond(count, action) {
  return count / ((await milliseconds(action)) / 1000);
}

function percentiles(times) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.ceil(share * sorted.length) - 1].toFixed(0);
  return `p50 ${at(0.5)}, p95 ${at(0.95)}, p99 ${at(0.99)}, max ${at(1)} ms`;
}

function report(figure, target, met) {
  console.log(`  ${figure}  (target: ${target}) ${met ? 'met' : 'MISSED'}`);
}
