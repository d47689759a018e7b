import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { OnModuleDestroy } from '@nestjs/common';
import { Database, isUnavailable, Lifecycle, Log, Problem, Scheduler, Settings } from '../platform/index.js';
import { hasTill } from '../terminals/index.js';
import { GroupCommit } from './group-commit.js';
import { JobArchive, Overtaken } from './job-archive.js';
import { JobConverter } from './job-converter.js';
import type { Input, Outcome } from './job-converter.js';
import { JobLeases, LEASE_SECONDS, runKey } from './job-leases.js';
import { JobMetrics } from './job-metrics.js';
import { JobQueue } from './job-queue.js';
import type { Job } from './job.js';

/** Claimed jobs that must be archived in order. */
interface Run {
  jobs: Job[];
  /** Their inputs, among those of the runs that were claimed with them. */
  loading: Promise<Input[]>;
}

/** A job that has outlived this many workers is taken to be what ended them. */
const MAX_ATTEMPTS = 8;
/** After this long a busy till goes to the back of the queue. */
const TURN_MS = 1_000;
const COMPANY_MS = 24;

/** Takes live jobs from the queue to the archive. */
@Injectable()
export class JobWorker implements OnModuleDestroy {
  private readonly held = new Set<Job[]>();
  private readonly renewal: NodeJS.Timeout;
  private readonly commits = new GroupCommit((groups: Outcome[][]) => this.commit(groups), {
    bytesOf,
    gather: () => this.awaitCompany(),
  });
  private readonly sequels = new GroupCommit((jobs: Job[]) => this.claimSequels(jobs));
  private converting = 0;

  constructor(
    private readonly db: Database,
    private readonly queue: JobQueue,
    private readonly leases: JobLeases,
    private readonly converter: JobConverter,
    private readonly archive: JobArchive,
    private readonly metrics: JobMetrics,
    private readonly lifecycle: Lifecycle,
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
    const turnEnds = performance.now() + TURN_MS;
    const runs = await this.claim(ids);
    await Promise.all([...runs.values()].map((run) => this.follow(run, turnEnds)));
  }

  /** Entries that come for a till while a worker has it are dropped, so that worker must see to what they named. */
  private async follow(first: Run, turnEnds: number): Promise<void> {
    for (let run: Run | undefined = first; run;) {
      const job: Job = run.jobs[0];
      if (!(await this.finish(run)) || !hasTill(job)) return;
      if (performance.now() > turnEnds || this.lifecycle.stopping.aborted) return this.queue.offer([job.id]);
      run = await this.sequels.add(job);
    }
  }

  private async claim(ids: string[]): Promise<Map<string, Run>> {
    const runs = await this.leases.claim(ids);
    if (runs.size === 0) return new Map();
    const loading = this.converter.load([...runs.values()].flat());
    // Each run hears of a failure when it starts.
    loading.catch(() => {});
    return new Map([...runs].map(([key, jobs]) => [key, { jobs, loading }]));
  }

  /** The next run of each job's till, if there is one. */
  private async claimSequels(jobs: Job[]): Promise<(Run | undefined)[]> {
    const runs = await this.claim(jobs.map((job) => job.id));
    return jobs.map((job) => {
      const run = runs.get(runKey(job));
      runs.delete(runKey(job));
      return run;
    });
  }

  /** False if trouble left some of the jobs for the sweeper, whose interval is then their back-off. */
  private async finish({ jobs, loading }: Run): Promise<boolean> {
    this.held.add(jobs);
    try {
      const inputs = (await loading).filter(({ job }) => jobs.includes(job));
      if (jobs[0].attempts > MAX_ATTEMPTS) await this.commits.add([{ ...inputs[0], result: abandoned() }]);
      else await this.commitInOrder(this.converter.convertRun(inputs));
      return true;
    } catch (error) {
      const overtaken = error instanceof Overtaken;
      if (!overtaken) this.log.warn({ err: error, jobId: jobs[0].id }, 'a job was interrupted and will be tried again');
      await this.leases.release(jobs, { toBlame: !overtaken && !isOutage(error) }).catch(() => {
        // The leases run out by themselves.
      });
      return overtaken;
    } finally {
      this.held.delete(jobs);
    }
  }

  /** Commits whatever is ready while the rest converts, so a slow job holds up only those behind it. */
  private async commitInOrder(conversions: Promise<Outcome>[]): Promise<void> {
    const ready: Outcome[] = [];
    this.converting += conversions.length;
    for (const conversion of conversions) {
      conversion.then(
        (outcome) => (this.converting--, ready.push(outcome)),
        () => this.converting--,
      );
    }
    for (let committed = 0; committed < conversions.length;) {
      await conversions[committed];
      const outcomes = ready.splice(0);
      await this.commits.add(outcomes);
      committed += outcomes.length;
    }
  }

  /** A commit costs more than a conversion, so it waits a moment for those that are about to end. */
  private async awaitCompany(): Promise<void> {
    const deadline = performance.now() + COMPANY_MS;
    while (this.converting > 0 && performance.now() < deadline) await sleep(COMPANY_MS / 8);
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
