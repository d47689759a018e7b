import { createHash, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Log, Queues } from '../platform/index.js';
import type { QueueEntry, WorkQueue } from '../platform/index.js';

interface Entry {
  ids: string[];
}

/** Jobs accepted together share an entry, but not so many that other workers stay idle. */
const IDS_PER_ENTRY = 16;

/** Tells workers which jobs to look at. An entry may be lost or come twice: the table decides what runs. */
@Injectable()
export class JobQueue {
  private readonly queue: WorkQueue<Entry>;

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
    this.add(ids, () => randomUUID()).catch((err: unknown) => {
      this.log.warnSparingly({ err }, 'jobs could not be queued, and wait for the sweeper');
    });
  }

  /** Adds nothing for the same jobs while their last entry is still waiting. */
  offerAgain(ids: string[]): Promise<void> {
    return this.add(ids, (some) => `sweep-${createHash('sha256').update(some.join()).digest('hex')}`);
  }

  private async add(ids: string[], entryId: (ids: string[]) => string): Promise<void> {
    const entries: QueueEntry<Entry>[] = [];
    for (let at = 0; at < ids.length; at += IDS_PER_ENTRY) {
      const some = ids.slice(at, at + IDS_PER_ENTRY);
      entries.push({ id: entryId(some), data: { ids: some } });
    }
    await this.queue.add(entries);
  }
}
