import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ConversionPool, isPermanent, pickOptions, printerOptions, readingOptions } from '../conversion/index.js';
import type { Diagnostic } from '../engine/index.js';
import { BulkJobs, JobStore, newJob, parseFields } from '../jobs/index.js';
import type { Job, JobFields, NewJob } from '../jobs/index.js';
import { Database, Settings, toProblem } from '../platform/index.js';
import type { Sql } from '../platform/index.js';
import { Terminals } from '../terminals/index.js';
import { BatchItems, failureOf } from './batch-items.js';
import type { Failure, Item, Result } from './batch-items.js';
import { BatchStore } from './batch-store.js';
import type { Batch } from './batch-store.js';
import { completedImports } from './job-selection.js';
import { StagedFiles } from './staged-files.js';

/** An item whose file is ready to become a job. */
interface Draft {
  item: Item;
  bytes: Buffer;
  fields: JobFields;
  key: string;
  job: NewJob;
}

const FILE_EXPIRED: Failure = {
  code: 'file-expired',
  message: 'The file is no longer kept for a retry (BATCH_RETRY_DAYS). Import the archive again.',
};

/** Archives one chunk of an import. */
@Injectable()
export class Importer {
  constructor(
    private readonly db: Database,
    private readonly batches: BatchStore,
    private readonly items: BatchItems,
    private readonly files: StagedFiles,
    private readonly jobs: JobStore,
    private readonly bulk: BulkJobs,
    private readonly pool: ConversionPool,
    private readonly terminals: Terminals,
    private readonly settings: Settings,
  ) {}

  async run(batch: Batch, chunk: Item[]): Promise<void> {
    const { drafts, refused } = await this.draft(
      batch,
      chunk.filter((item) => !item.jobId),
    );
    if (batch.dryRun) return this.rehearse(batch, drafts, refused);

    const resumed = chunk.filter((item) => item.jobId);
    const { items, jobs } = await this.admit(batch, drafts, resumed);
    let settled = false;
    const settle = async (tx: Sql, finished: Job[]): Promise<void> => {
      const latest = new Map([...jobs, ...finished].map((job) => [job.id, job]));
      const results = items.flatMap((item) => resultOf(batch, item, latest.get(item.jobId!)!));
      await this.items.settle(tx, batch, [...refused, ...results]);
      settled = true;
    };
    const queued = jobs.filter((job) => job.status === 'queued').map((job) => job.id);
    if (queued.length > 0) await this.bulk.run(queued, { inTransaction: settle });
    if (!settled) await this.db.transaction((tx) => settle(tx, []));
  }

  private async draft(batch: Batch, items: Item[]): Promise<{ drafts: Draft[]; refused: Result[] }> {
    const files = await this.files.load(batch.id, items);
    const drafts: Draft[] = [];
    const refused: Result[] = [];
    for (const item of items) {
      const bytes = files.get(item.entry);
      if (item.refusal || !bytes) {
        refused.push({ position: item.position, error: item.refusal ?? FILE_EXPIRED });
        continue;
      }
      try {
        const fields = parseFields({ formats: [], printedAt: item.modifiedAt?.toISOString(), ...item.fields });
        const key = importKey(item, bytes);
        const job = newJob({ tenant: batch.tenant, origin: 'batch', batchId: batch.id, bytes, fields, idempotencyKey: key });
        drafts.push({ item, bytes, fields, key, job });
      } catch (error) {
        refused.push(refusalOf(item, toProblem(error)));
      }
    }
    return { drafts, refused };
  }

  /** Gives each item a job: a new one, or that of an earlier import of its file, queued again if it had failed. */
  private async admit(batch: Batch, drafts: Draft[], resumed: Item[]): Promise<{ items: Item[]; jobs: Job[] }> {
    const earlier = resumed.length > 0 ? await this.jobs.findMany(resumed.map((item) => item.jobId!)) : [];
    return this.db.transaction(async (tx) => {
      await this.batches.holdOpen(tx, batch);
      const inserted = await this.jobs.insert(
        tx,
        drafts.map((draft) => draft.job),
      );
      const jobs = new Map([...earlier, ...inserted.map(({ job }) => job)].map((job) => [job.id, job]));
      const items = [
        ...resumed,
        ...inserted.map(({ job, outcome }, at) => ({ ...drafts[at].item, jobId: job.id, ownsJob: outcome === 'created' })),
      ];
      for (const item of items) {
        const job = jobs.get(item.jobId!)!;
        if (job.status !== 'failed') continue;
        const requeued = await this.bulk.requeue(tx, [job.id], batch.id, pickOptions(printerOptions, item.fields));
        if (requeued.length === 0) continue;
        jobs.set(job.id, { ...job, status: 'queued', batchId: batch.id });
        item.ownsJob = true;
      }
      await this.items.attachJobs(tx, batch.id, items);
      await this.files.remove(tx, batch.id, items);
      return { items, jobs: [...jobs.values()] };
    });
  }

  /** A dry run: converts each new file, with its till's defaults but without its memory. */
  private async rehearse(batch: Batch, drafts: Draft[], refused: Result[]): Promise<void> {
    const { tenant } = batch;
    const imported = await completedImports(
      this.db,
      tenant,
      drafts.map((draft) => draft.key),
    );
    const results = [...refused];
    const done: Item[] = [];
    for (const draft of drafts) {
      const jobId = imported.get(draft.key);
      const result = jobId
        ? { position: draft.item.position, outcome: 'duplicate' as const, jobId }
        : await this.tryOut(tenant, draft);
      results.push(result);
      if ('outcome' in result) done.push(draft.item);
    }
    await this.db.transaction(async (tx) => {
      await this.items.settle(tx, batch, results);
      await this.files.remove(tx, batch.id, done);
    });
  }

  private async tryOut(tenant: string, { item, bytes, fields }: Draft): Promise<Result> {
    const { store = null, terminal } = fields;
    const defaults = terminal ? await this.terminals.defaults({ tenant, store, terminal }) : {};
    const options = { ...defaults, ...pickOptions(readingOptions, fields), limits: this.settings.limits };
    try {
      const request = { bytes, options, renderings: [], withRecords: true };
      const { records, diagnostics } = await this.pool.runInBackground('convert', request);
      return { position: item.position, outcome: 'imported', records: records.length, warnings: warningsIn(diagnostics) };
    } catch (error) {
      return refusalOf(item, error);
    }
  }
}

/** What makes two files the same print. The file's own date is no part of it, since copying changes that. */
function importKey({ name, fields }: Item, bytes: Buffer): string {
  const identity = JSON.stringify([name, fields.store, fields.terminal, fields.reference, fields.printedAt]);
  return `import:1:${createHash('sha256').update(identity).update(bytes).digest('base64url')}`;
}

/** Nothing while the job has not ended: the item then stays queued for another round. */
function resultOf(batch: Batch, { position, ownsJob }: Item, job: Job): Result[] {
  if (job.status === 'failed') return [{ position, error: { code: job.errorCode!, message: job.errorMessage! } }];
  if (job.status !== 'completed') return [];
  if (!ownsJob || job.batchId !== batch.id) return [{ position, outcome: 'duplicate' }];
  const records = job.receipts! + job.journalRecords!;
  return [{ position, outcome: 'imported', records, warnings: warningsIn(job.diagnostics) }];
}

function refusalOf({ position }: Item, error: unknown): Result {
  if (!isPermanent(error)) throw error;
  return { position, error: failureOf(error) };
}

export function warningsIn(diagnostics: Diagnostic[]): number {
  return diagnostics.filter(({ severity }) => severity === 'warning').length;
}
