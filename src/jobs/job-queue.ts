import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Log, Queues } from '../platform/index.js';
import type { QueueEntry, WorkQueue } from '../platform/index.js';
import { GroupCommit } from './group-commit.js';

interface Entry {
  ids: string[];
}

/** Jobs accepted together share an entry, but not so many that other workers stay idle. */
const IDS_PER_ENTRY = 16;
/** An entry costs about as much as converting a receipt, so under load jobs wait this long for company. */
const ADD_INTERVAL_MS = 15;

/** Tells workers which jobs to look at. An entry may be lost or come twice: the table decides what runs. */
@Injectable()
export class JobQueue {
  private readonly queue: WorkQueue<Entry>;
  private readonly offers = new GroupCommit((ids: string[][]) => this.add(ids.flat()), {
    gather: () => this.keepPace(),
  });
  private addedAt = -Infinity;

  constructor(
    queues: Queues,
    private readonly log: Log,
  ) {
    this.queue = queues.open<Entry>('jobs');
  }

  work(concurrency: number, run: (ids: string[]) => Promise<void>): void {
    this.queue.work({ concurrency }, ({ ids }) => run(ids));
  }

  /** Never fails and is never waited for: the jobs are committed, and the sweeper finds those that miss the queue. */
  offer(ids: string[]): void {
    if (ids.length === 0) return;
    this.offers.add(ids).catch((err: unknown) => {
      this.log.warnSparingly({ err }, 'jobs could not be queued, and wait for the sweeper');
    });
  }

  /** Adds nothing for the same jobs while their last entry is still waiting. */
  offerAgain(ids: string[]): Promise<void> {
    return this.queue.add(entriesOf(ids, (some) => `sweep-${createHash('sha256').update(some.join()).digest('hex')}`));
  }

  private async add(ids: string[]): Promise<void[]> {
    this.addedAt = performance.now();
    await this.queue.add(entriesOf(ids, () => randomUUID()));
    return [];
  }

  private async keepPace(): Promise<void> {
    const early = this.addedAt + ADD_INTERVAL_MS - performance.now();
    if (early > 0) await sleep(early);
  }
}

function entriesOf(ids: string[], entryId: (ids: string[]) => string): QueueEntry<Entry>[] {
  return Array.from({ length: Math.ceil(ids.length / IDS_PER_ENTRY) }, (_, at) => {
    const some = ids.slice(at * IDS_PER_ENTRY, (at + 1) * IDS_PER_ENTRY);
    return { id: entryId(some), data: { ids: some } };
  });
}
