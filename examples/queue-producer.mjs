// Sends a print job to Tillroll through its queue, and prints the id of the job. It needs only bullmq,
// with ioredis or pg.
//
//   TILLROLL_KEY=... REDIS_URL=redis://...       node examples/queue-producer.mjs FILE [option=value ...]
//   TILLROLL_KEY=... DATABASE_URL=postgres://... node examples/queue-producer.mjs FILE [option=value ...]
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPostgresBackend, Queue, setDefaultBackendFactory } from 'bullmq';

const WAIT_SECONDS = 30;

const { TILLROLL_KEY, REDIS_URL, DATABASE_URL, QUEUE_PREFIX = 'bull' } = process.env;
const [file, ...options] = process.argv.slice(2);
if (!file || !TILLROLL_KEY || !(REDIS_URL || DATABASE_URL)) {
  console.error(
    'Set TILLROLL_KEY and REDIS_URL or DATABASE_URL, then: node queue-producer.mjs FILE [option=value ...]',
  );
  process.exit(2);
}

const message = {
  ...Object.fromEntries(options.map((option) => option.split(/=(.*)/s, 2))),
  apiKey: TILLROLL_KEY,
  data: await readFile(file, 'base64'),
};

if (!REDIS_URL) setDefaultBackendFactory(createPostgresBackend);
const queue = new Queue(
  'tillroll-ingest',
  REDIS_URL
    ? { connection: { url: REDIS_URL }, prefix: QUEUE_PREFIX }
    : { connection: { connectionString: DATABASE_URL } },
);

try {
  // A producer that needs no answer is done after this line.
  const { id } = await queue.add('print', message);
  console.log((await resultOf(id)).jobId);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await queue.close();
}

async function resultOf(id) {
  for (const deadline = Date.now() + WAIT_SECONDS * 1000; Date.now() < deadline; await sleep(100)) {
    const { returnvalue, failedReason } = await queue.getJob(id);
    if (failedReason) throw new Error(failedReason);
    if (returnvalue) return returnvalue;
  }
  throw new Error(`No worker took the message within ${WAIT_SECONDS} s. It stays in the queue as ${id}.`);
}
