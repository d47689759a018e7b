import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database } from './database/database.js';
import { Lifecycle } from './lifecycle.js';
import { Log } from './log.js';
import { Settings } from './settings.js';
import { isUnavailable } from './unavailable.js';

const FIRST_RUN_MS = 500;
/** Each run holds a connection for its lock, and all tasks are due at the start. */
const STAGGER_MS = 100;

/** Recurring work. It uses no queue, because some of it repairs the queue. */
@Injectable()
export class Scheduler {
  private tasks = 0;

  constructor(
    private readonly db: Database,
    private readonly settings: Settings,
    private readonly lifecycle: Lifecycle,
    private readonly log: Log,
  ) {}

  /** Runs in worker processes, in one at a time, soon after the start and then after each interval. */
  every(name: string, seconds: number, task: () => Promise<unknown>): void {
    if (!this.settings.runsWorkers) return;
    const firstRunMs = FIRST_RUN_MS + STAGGER_MS * this.tasks++;
    this.lifecycle.onStart(() => {
      const loop = this.repeat(name, firstRunMs, seconds * 1000, task);
      this.lifecycle.onDrain(() => loop);
    });
  }

  private async repeat(name: string, firstMs: number, everyMs: number, task: () => Promise<unknown>): Promise<void> {
    const signal = this.lifecycle.stopping;
    for (let pauseMs = firstMs; await sleep(pauseMs, true, { signal }).catch(() => false); pauseMs = everyMs) {
      try {
        await this.db.withLock(`schedule ${name}`, task);
      } catch (err) {
        if (isUnavailable(err)) this.log.warnSparingly({ err, task: name }, 'a scheduled task must wait');
        else this.log.error({ err, task: name }, 'a scheduled task failed');
      }
    }
  }
}
