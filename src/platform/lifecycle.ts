import { setMaxListeners } from 'node:events';
import { Injectable } from '@nestjs/common';
import { Log } from './log.js';

type Step = () => unknown;

/** When background work begins and ends. Nest's own hooks run one by one, and too early or too late for that. */
@Injectable()
export class Lifecycle {
  readonly announcements: string[] = [];
  private readonly stop = new AbortController();
  private readonly starts: Step[] = [];
  private readonly drains: Step[] = [];
  private started = false;

  /** Fires when the service is asked to stop: long polls and loops should end. */
  readonly stopping: AbortSignal = this.stop.signal;

  constructor(private readonly log: Log) {
    setMaxListeners(0, this.stopping);
  }

  /** Runs once every module is ready and the port is open, so a start that fails has taken no work. */
  onStart(step: Step): void {
    if (this.started) step();
    else this.starts.push(step);
  }

  /** Finishes work in progress. All such steps run together, while every module still works. */
  onDrain(step: Step): void {
    this.drains.push(step);
  }

  /** Adds a line to what the service prints when it is ready. */
  announce(line: string): void {
    this.announcements.push(line);
  }

  async start(): Promise<void> {
    this.started = true;
    await Promise.all(this.starts.map((step) => step()));
  }

  async drain(): Promise<void> {
    this.stop.abort();
    for (const outcome of await Promise.allSettled(this.drains.map(async (step) => step()))) {
      if (outcome.status === 'rejected') this.log.error({ err: outcome.reason }, 'draining failed');
    }
  }
}
