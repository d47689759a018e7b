import { Injectable } from '@nestjs/common';
import { pickOptions, printerOptions, sourcePurged } from '../conversion/index.js';
import { Deliveries } from '../delivery/index.js';
import { checkOptions } from '../engine/index.js';
import { Database, Problem, Settings, sha256 } from '../platform/index.js';
import { Backlog } from './backlog.js';
import { GroupCommit } from './group-commit.js';
import { checkSize } from './job-body.js';
import { parseFields } from './job-fields.js';
import type { RetryQuery } from './job-fields.js';
import { JobMetrics } from './job-metrics.js';
import { JobQueue } from './job-queue.js';
import { JobStore } from './job-store.js';
import type { Insertion } from './job-store.js';
import type { Job } from './job.js';
import { newJob } from './new-job.js';
import type { JobRequest, NewJob } from './new-job.js';

export interface Submission extends Omit<JobRequest, 'origin' | 'batchId' | 'fields' | 'hash'> {
  origin: 'api' | 'queue' | 'port';
  /** As the producer gave them. */
  fields: unknown;
}

const QUEUE_FULL_RETRY_SECONDS = 5;

/** The one way in for live jobs, whether by HTTP, the queue endpoint or the printer port. */
@Injectable()
export class JobIntake {
  private readonly inserts = new GroupCommit((jobs: NewJob[]) => this.insert(jobs), {
    bytesOf: (job) => job.bytes.length,
  });

  constructor(
    private readonly db: Database,
    private readonly store: JobStore,
    private readonly queue: JobQueue,
    private readonly backlog: Backlog,
    private readonly deliveries: Deliveries,
    private readonly metrics: JobMetrics,
    private readonly settings: Settings,
  ) {}

  /** The job is committed when this resolves. A Problem below 500 means that trying again will not help. */
  async submit(submission: Submission): Promise<{ job: Job; replayed: boolean }> {
    const { bytes } = submission;
    const fields = parseFields(submission.fields);
    checkSize(bytes, this.settings.limits.jobBytes);
    this.deliveries.check(fields);
    const candidate = newJob({ ...submission, fields, hash: await sha256(bytes) });
    // A till that prints to the port cannot be told to come back later.
    const admitted = submission.origin === 'port' || (await this.backlog.admit());
    const { job, outcome } = admitted ? await this.inserts.add(candidate) : await this.replayOrRefuse(candidate);
    if (outcome === 'conflict') {
      const message = `This idempotency key belongs to job ${job.id}, which had other bytes or options.`;
      throw new Problem(409, 'idempotency-conflict', message, { extra: { jobId: job.id } });
    }
    return { job, replayed: outcome === 'replayed' };
  }

  /** Queues a failed job again, behind its till's other jobs. */
  async retry(tenant: string, id: string, query: RetryQuery): Promise<Job> {
    const options = pickOptions(printerOptions, query);
    checkOptions(options);
    const job = await this.store.find(tenant, id);
    if (job.batchId !== null) {
      throw new Problem(409, 'job-in-batch', `Retry this job with its batch: POST /v1/batches/${job.batchId}/retry.`);
    }
    if (job.status === 'failed' && !(await this.backlog.admit())) throw this.queueFull();
    const [queued] = await this.store.requeue(this.db, [job.id], null, { options, formats: query.formats });
    if (queued) {
      this.queue.offer([queued.id]);
      return queued;
    }
    const { status } = await this.store.find(tenant, id);
    if (status === 'failed') throw sourcePurged();
    throw new Problem(409, 'job-not-failed', `Only a failed job can be retried, and this one is ${status}.`);
  }

  private async insert(jobs: NewJob[]): Promise<Insertion[]> {
    const results = await this.db.transaction((tx) => this.store.insert(tx, jobs));
    const created = results.filter(({ outcome }) => outcome === 'created').map(({ job }) => job);
    this.metrics.accepted(created);
    this.queue.offer(created.map((job) => job.id));
    return results;
  }

  /** A producer that repeats a request is owed its answer even while there is no room for new jobs. */
  private async replayOrRefuse(job: NewJob): Promise<Insertion> {
    const earlier = job.idempotencyKey === null ? undefined : (await this.store.findEarlier([job])).get(job.id);
    if (earlier) return earlier;
    throw this.queueFull();
  }

  private queueFull(): Problem {
    this.metrics.refused();
    const message = `The limit of ${this.settings.MAX_QUEUE_DEPTH} waiting jobs is reached (MAX_QUEUE_DEPTH). Try again shortly.`;
    return new Problem(503, 'queue-full', message, { retryAfterSeconds: QUEUE_FULL_RETRY_SECONDS });
  }
}
