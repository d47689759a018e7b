import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cluster } from '../../dist/platform/database/cluster.js';
import { connect } from '../../dist/platform/database/connection.js';
import { embeddedDatabaseUrl } from '../../dist/platform/database/embedded-postgres.js';
import { RedisServer } from '../../test/support/redis-server.mjs';
import { launch } from '../../test/support/service-process.mjs';

const MS_PER_CLOCK_TICK = 10;

/** An API and its workers as separate processes, with default settings, on a new embedded database with fsync on. */
export class Deployment {
  workers = [];
  agent = new Agent({ keepAlive: true });

  /** Starts one, gives it to `measure`, and removes it. */
  static async with(backend, measure) {
    const deployment = new Deployment();
    try {
      await deployment.start(backend);
      return await measure(deployment);
    } finally {
      await deployment.stop();
    }
  }

  async start(backend) {
    if (backend === 'redis') this.redis = await RedisServer.start();
    this.env = { DATA_DIR: await mkdtemp(path.join(tmpdir(), 'tillroll-bench-')), REDIS_URL: this.redis?.url };
    [this.api] = await Promise.all([launch({ role: 'api', env: this.env }), this.addWorker()]);
    this.db = await connect(await embeddedDatabaseUrl(this.env.DATA_DIR));
  }

  async addWorker() {
    this.workers.push(await launch({ role: 'worker', env: this.env }));
  }

  /** Node's own client, since `fetch` would take a good share of the cores under test. */
  call(route, body) {
    const headers = { Authorization: `Bearer ${this.api.adminKey}` };
    return new Promise((resolve, reject) => {
      const onResponse = (response) => {
        const chunks = [];
        response.on('data', (chunk) => chunks.push(chunk));
        response.on('end', () => {
          if (response.statusCode < 300) resolve(Buffer.concat(chunks));
          else reject(new Error(`${route} gave ${response.statusCode}: ${Buffer.concat(chunks)}`));
        });
      };
      const options = { method: body ? 'POST' : 'GET', headers, agent: this.agent };
      request(this.api.url + route, options, onResponse)
        .on('error', reject)
        .end(body);
    });
  }

  async value(sql) {
    return Number(Object.values((await this.db.query(sql)).rows[0])[0]);
  }

  async idle() {
    while (await this.value('SELECT count(*) FROM jobs WHERE finished_at IS NULL AND batch_id IS NULL'))
      await sleep(50);
  }

  /** A metric of the API, and its sum over the workers. */
  async metric(name) {
    const read = async ({ url }) =>
      Number(new RegExp(`^${name} (.*)`, 'm').exec(await (await fetch(`${url}/metrics`)).text())[1]);
    const [api, ...workers] = await Promise.all([this.api, ...this.workers].map(read));
    return { api, workers: workers.reduce((sum, value) => sum + value) };
  }

  /** Processor time so far. PostgreSQL's is known only on Linux. */
  async cpuMs() {
    const { api, workers } = await this.metric('process_cpu_seconds_total');
    const { pid } = await new Cluster(this.env.DATA_DIR).server();
    let ticks = process.platform === 'linux' ? 0 : NaN;
    for (const id of await readdir('/proc').catch(() => [])) {
      const fields = (await readFile(`/proc/${id}/stat`, 'utf8').catch(() => '')).split(' ').map(Number);
      // Its own time and that of its ended children, in user and in kernel mode.
      if (Number(id) === pid || fields[3] === pid) ticks += fields[13] + fields[14] + fields[15] + fields[16];
    }
    return { api: api * 1000, workers: workers * 1000, postgres: ticks * MS_PER_CLOCK_TICK };
  }

  async stop() {
    this.agent.destroy();
    await this.db?.end();
    await Promise.all([this.api, ...this.workers].map((running) => running?.stop()));
    await this.redis?.remove();
    if (this.env) await rm(this.env.DATA_DIR, { recursive: true });
  }
}
