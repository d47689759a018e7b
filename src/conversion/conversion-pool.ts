import { pathToFileURL } from 'node:url';
import { Injectable } from '@nestjs/common';
import type { OnModuleDestroy } from '@nestjs/common';
import { Piscina } from 'piscina';
import type { Histogram } from 'prom-client';
import { OptionError, RefusedError } from '../engine/index.js';
import { joinBytes, Log, Metrics, packagePath, PIECE_BYTES, Problem, Settings, toProblem } from '../platform/index.js';
import type { TaskMessage } from './conversion-thread.js';
import { Slots } from './slots.js';
import type { Attempt, Tasks } from './tasks.js';

type Input<Name extends keyof Tasks> = Parameters<Tasks[Name]>[0];
type Result<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

const MAX_WAITING_TASKS = 2_000;
const IDLE_THREAD_MS = 120_000;

/** Runs the engine in worker threads, each task under a time limit and a heap limit. */
@Injectable()
export class ConversionPool implements OnModuleDestroy {
  private readonly threads: Piscina<TaskMessage, Attempt<unknown>>;
  private readonly durations: Histogram<'task'>;
  /** Starts the clock of a task, by its id. */
  private readonly clocks = new Map<number, () => void>();
  private lastId = 0;
  private readonly queuedSlots: Slots;
  private readonly backgroundSlots: Slots;
  private closed = false;

  constructor(
    private readonly settings: Settings,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.threads = new Piscina({
      filename: pathToFileURL(packagePath('dist/conversion/conversion-thread.js')).href,
      minThreads: 1,
      maxThreads: settings.CONVERSION_THREADS,
      idleTimeout: IDLE_THREAD_MS,
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: settings.CONVERSION_MEMORY_MB },
    });
    this.threads.on('message', ({ started }: { started: number }) => this.clocks.get(started)?.());
    this.threads.on('error', (err) => log.error({ err }, 'an idle conversion thread failed'));
    this.queuedSlots = new Slots(settings.CONVERSION_THREADS + 1);
    this.backgroundSlots = new Slots(Math.max(1, settings.CONVERSION_THREADS - 1));
    this.durations = metrics.histogram({
      name: 'tillroll_conversion_duration_seconds',
      help: 'Time that a task held a conversion thread.',
      labelNames: ['task'],
      buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30],
    });
  }

  /** Rejects with a Problem: below 500 the input is at fault, and trying again will not help. */
  async run<Name extends keyof Tasks>(name: Name, input: Input<Name>): Promise<Result<Name>> {
    if (this.threads.queueSize >= MAX_WAITING_TASKS) throw busy('Too many conversions are waiting. Try again shortly.');
    const id = ++this.lastId;
    const timeLimit = new AbortController();
    let stopClock: (() => void) | undefined;
    this.clocks.set(id, () => {
      const timer = setTimeout(() => timeLimit.abort(), this.settings.CONVERSION_TIMEOUT_SECONDS * 1000);
      const observe = this.durations.startTimer({ task: name });
      stopClock = (): void => {
        clearTimeout(timer);
        observe();
      };
    });

    let outcome: Attempt<unknown>;
    try {
      const { parcel, transferList } = await wrapForThread(input);
      outcome = await this.threads.run({ id, name, input: parcel }, { signal: timeLimit.signal, transferList });
    } catch (error) {
      throw this.explainLostThread(error, timeLimit.signal.aborted);
    } finally {
      this.clocks.delete(id);
      stopClock?.();
    }
    const result = this.settle(outcome);
    if (result instanceof Problem) throw result;
    return result as Result<Name>;
  }

  /** For queued jobs: a backlog waits here, so a request that wants its answer now need not wait behind it. */
  runQueued<Name extends keyof Tasks>(name: Name, input: Input<Name>): Promise<Result<Name>> {
    return this.queuedSlots.run(() => this.run(name, input));
  }

  /** For batches and exports: these together leave one thread to live work. */
  runInBackground<Name extends keyof Tasks>(name: Name, input: Input<Name>): Promise<Result<Name>> {
    return this.backgroundSlots.run(() => this.run(name, input));
  }

  /** The value of a thread's attempt, or the problem that says why there is none. */
  settle<T>(attempt: Attempt<T>): T | Problem {
    if ('value' in attempt) return attempt.value;
    const { failure } = attempt;
    if (failure.kind === 'refused') return toProblem(new RefusedError(failure.code, failure.message));
    if (failure.kind === 'option') return toProblem(new OptionError(failure.option, failure.message));
    this.log.error({ stack: failure.stack }, 'the engine threw');
    return new Problem(422, 'conversion-crashed', 'The conversion met a defect in Tillroll. The log has the details.');
  }

  async onModuleDestroy(): Promise<void> {
    this.closed = true;
    await this.threads.destroy();
  }

  private explainLostThread(error: unknown, timedOut: boolean): Problem {
    if (this.closed) return busy('The service is stopping.');
    const { CONVERSION_TIMEOUT_SECONDS, CONVERSION_MEMORY_MB } = this.settings;
    if (timedOut) {
      const message = `The conversion exceeded the time limit of ${CONVERSION_TIMEOUT_SECONDS} s (CONVERSION_TIMEOUT_SECONDS).`;
      return new Problem(422, 'conversion-timeout', message);
    }
    if ((error as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY') {
      const message = `The conversion exceeded the memory limit of ${CONVERSION_MEMORY_MB} MB (CONVERSION_MEMORY_MB).`;
      return new Problem(422, 'conversion-crashed', message);
    }
    this.log.error({ err: error }, 'a conversion thread died');
    return new Problem(422, 'conversion-crashed', 'The conversion ended its thread. The log has the details.');
  }
}

/** Posting copies a job in one go. So a long one is copied in pieces, and that copy moves to the thread. */
async function wrapForThread(input: object): Promise<{ parcel: object; transferList: ArrayBuffer[] }> {
  const isLong = 'bytes' in input && input.bytes instanceof Uint8Array && input.bytes.length > PIECE_BYTES;
  if (!isLong) return { parcel: input, transferList: [] };
  const bytes = await joinBytes([input.bytes as Uint8Array]);
  return { parcel: { ...input, bytes }, transferList: [bytes.buffer] };
}

function busy(message: string): Problem {
  return new Problem(503, 'conversion-unavailable', message, { retryAfterSeconds: 1 });
}

/** True for a problem with the input, which would only come again. */
export function isPermanent(error: unknown): error is Problem {
  return error instanceof Problem && error.status < 500;
}
