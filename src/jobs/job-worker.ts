import { Injectable } from '@nestjs/common';
import type { OnModuleDestroy } from '@nestjs/common';
import { Database, isUnavailable, Log, Problem, Scheduler, Settings } from '../platform/index.js';
import { hasTill } from '../terminals/index.js';
import { GroupCommit } from './group-commit.js';
import { JobArchive, Overtaken } from './job-archive.js';
import { JobConverter } from './job-converter.js';
import type { Input, Outcome } from './job-converter.js';
import { JobLeases, LEASE_SECONDS } from './job-leases.js';
import { JobMetrics } from './job-metrics.js';
import { JobQueue } from './job-queue.js';
import type { Job } from './job.js';

/** A job that has outlived this many workers is taken to be what ended them. */
const MAX_ATTEMPTS = 8;

/** Takes live jobs from the queue to the archive. */
@Injectable()
export class JobWorker implements OnModuleDestroy {
  private readonly held = new Set<Job[]>();
  private readonly renewal: NodeJS.Timeout;
  private readonly commits = new GroupCommit((groups: Outcome[][]) => this.commit(groups), bytesOf);

  constructor(
    private readonly db: Database,
    private readonly queue: JobQueue,
    private readonly leases: JobLeases,
    private readonly converter: JobConverter,
    private readonly archive: JobArchive,
    private readonly metrics: JobMetrics,
    private readonly log: Log,
    scheduler: Scheduler,
    settings: Settings,
  ) {
    queue.work(settings.JOB_CONCURRENCY, (ids) => this.work(ids));
    scheduler.every('sweep-jobs', settings.SWEEP_INTERVAL_SECONDS, async () =>
      queue.offerAgain(await leases.stranded()),
    );
    this.renewal = setInterval(() => this.renewLeases(), (LEASE_SECONDS * 1000) / 3).unref();
  }

  onModuleDestroy(): void {
    clearInterval(this.renewal);
  }

  private async work(ids: string[]): Promise<void> {
    const runs = await this.leases.claim(ids);
    const jobs = runs.flat();
    if (jobs.length === 0) return;
    this.held.add(jobs);
    try {
      const loading = this.converter.load(jobs);
      const ended = await Promise.all(runs.map((run) => this.finishRun(run, loading)));
      // Entries that came for these tills meanwhile found them taken and were dropped, so the next turn is owed.
      const tills = runs.filter((_run, at) => ended[at]).map(([job]) => job);
      this.queue.offer(await this.leases.nextOf(tills.filter(hasTill)));
    } finally {
      this.held.delete(jobs);
    }
  }

  /** False if trouble left some of the jobs for the sweeper, whose interval is then their back-off. */
  private async finishRun(run: Job[], loading: Promise<Input[]>): Promise<boolean> {
    try {
      const inputs = (await loading).filter(({ job }) => run.includes(job));
      if (run[0].attempts > MAX_ATTEMPTS) await this.commits.add([{ ...inputs[0], result: abandoned() }]);
      else await this.commitInOrder(this.converter.convertRun(inputs));
      return true;
    } catch (error) {
      const overtaken = error instanceof Overtaken;
      if (!overtaken) this.log.warn({ err: error, jobId: run[0].id }, 'a job was interrupted and will be tried again');
      await this.leases.release(run, { toBlame: !overtaken && !isOutage(error) }).catch(() => {
        // The leases run out by themselves.
      });
      if (overtaken && !hasTill(run[0])) this.queue.offer([run[0].id]);
      return overtaken;
    }
  }

  /** Commits whatever is ready while the rest converts, so a slow job holds up only those behind it. */
  private async commitInOrder(converting: Promise<Outcome>[]): Promise<void> {
    const ready: Outcome[] = [];
    for (const [at, outcome] of converting.entries()) {
      outcome.then(
        (value) => (ready[at] = value),
        () => {},
      );
    }
    for (let committed = 0; committed < converting.length;) {
      await converting[committed];
      const outcomes = ready.slice(committed);
      await this.commits.add(outcomes);
      committed += outcomes.length;
    }
  }

  private async commit(groups: Outcome[][]): Promise<void[]> {
    const finished = await this.db.transaction((tx) => this.archive.finish(tx, groups.flat()));
    this.metrics.finished(finished);
    for (const { id: jobId, tenant, errorCode, receipts } of finished) {
      if (errorCode === null) this.log.info({ jobId, tenant, receipts }, 'job completed');
      else this.log.warn({ jobId, tenant, code: errorCode }, 'job failed');
    }
    return [];
  }

  private renewLeases(): void {
    if (this.held.size === 0) return;
    this.leases.renew([...this.held].flat()).catch((err: unknown) => this.log.warn({ err }, 'leases were not renewed'));
  }
}

function bytesOf(outcomes: Outcome[]): number {
  let bytes = 0;
  for (const { job, result } of outcomes) {
    bytes += job.sourceBytes;
    if (result instanceof Problem) continue;
    for (const output of result.outputs) bytes += 'value' in output ? output.value.length : 0;
  }
  return bytes;
}

function isOutage(error: unknown): boolean {
  return isUnavailable(error) || (error instanceof Problem && error.status === 503);
}

function abandoned(): Problem {
  const message = `The job was started ${MAX_ATTEMPTS} times and never finished. The workers' logs may say why.`;
  return new Problem(422, 'too-many-attempts', message);
}
