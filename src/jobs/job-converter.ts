import { Injectable } from '@nestjs/common';
import { Tenants } from '../auth/index.js';
import {
  ConversionPool,
  isPermanent,
  NO_MEMORY,
  pickOptions,
  readingOptions,
  snapshotOf,
  sourcePurged,
  Sources,
} from '../conversion/index.js';
import type { Conversion, ConversionRequest, MemorySnapshot, PrinterOptions, Source } from '../conversion/index.js';
import { Problem, Settings } from '../platform/index.js';
import { hasTill, Terminals, tillKey } from '../terminals/index.js';
import type { Job } from './job.js';

/** All that converting a job depends on. */
export interface Input {
  job: Job;
  source: Source;
  options: PrinterOptions;
  masked: boolean;
  /** What the printer held when the job began. */
  memory: MemorySnapshot;
}

export interface Outcome extends Input {
  result: Conversion | Problem;
  /** Present only if the job changed what its till's printer holds. */
  memoryAfter?: MemorySnapshot;
}

/** Converts stored jobs so that each sees the printer memory that the jobs before it left. It writes nothing. */
@Injectable()
export class JobConverter {
  constructor(
    private readonly pool: ConversionPool,
    private readonly sources: Sources,
    private readonly terminals: Terminals,
    private readonly tenants: Tenants,
    private readonly settings: Settings,
  ) {}

  /** Each job with its own options and its till's memory as it is now. */
  async load(jobs: Job[]): Promise<Input[]> {
    const [sources, memories] = await Promise.all([
      this.sources.load(jobs.map((job) => job.id)),
      this.terminals.memoriesOf(jobs.filter(hasTill)),
    ]);
    const inputs: Input[] = [];
    for (const job of jobs) {
      inputs.push({
        job,
        source: sources.get(job.id) as Source,
        options: job.options,
        masked: (await this.tenants.settings(job.tenant)).maskCards,
        memory: (hasTill(job) && memories.get(tillKey(job))) || NO_MEMORY,
      });
    }
    return inputs;
  }

  /**
   * Converts one till's jobs side by side, on the guess that none changes the memory. One that read
   * the memory after another had changed it is converted again. Each promise settles after the one before.
   */
  convertRun(run: Input[]): Promise<Outcome>[] {
    let before = Promise.resolve(run[0].memory);
    return run.map((input) => {
      const outcome = Promise.all([before, this.convertLive(input)]).then(async ([memory, guess]) => {
        const misled = memory.hash !== input.memory.hash && dependsOnMemory(guess);
        return outcomeOf({ ...input, memory }, misled ? await this.convertLive({ ...input, memory }) : guess);
      });
      before = outcome.then(({ memory, memoryAfter }) => memoryAfter ?? memory);
      // Whoever awaits the outcome hears of a failure.
      before.catch(() => {});
      return outcome;
    });
  }

  /** Converts jobs of any tills one after another, behind live work. */
  async convertInOrder(inputs: Input[]): Promise<Outcome[]> {
    const changed = new Map<string, MemorySnapshot>();
    const current = (input: Input): Input => ({
      ...input,
      memory: (hasTill(input.job) && changed.get(tillKey(input.job))) || input.memory,
    });
    const outcomes: Outcome[] = [];
    while (outcomes.length < inputs.length) {
      const rest = inputs.slice(outcomes.length).map(current);
      const results = await this.convertFirstFew(rest.map((input) => this.requestFor(input)));
      for (const [at, result] of results.entries()) {
        const outcome = outcomeOf(rest[at], result);
        if (outcome.memoryAfter && hasTill(outcome.job)) changed.set(tillKey(outcome.job), outcome.memoryAfter);
        outcomes.push(outcome);
      }
    }
    return outcomes;
  }

  /** Converts archived jobs with other options, behind live work. None changes what another sees. */
  async convertAgain(inputs: Input[]): Promise<Outcome[]> {
    const requests = inputs.map((input) => {
      const request = this.requestFor(input);
      if (request instanceof Problem) return request;
      const before = this.requestFor({ ...input, options: input.job.options }) as ConversionRequest;
      const sameOptions = JSON.stringify(input.options) === JSON.stringify(input.job.options);
      return { ...request, renderings: [], compareWith: sameOptions ? undefined : before.options };
    });
    const results: (Conversion | Problem)[] = [];
    while (results.length < inputs.length) {
      results.push(...(await this.convertFirstFew(requests.slice(results.length))));
    }
    return inputs.map((input, at) => ({ ...input, result: results[at] }));
  }

  private async convertLive(input: Input): Promise<Conversion | Problem> {
    const request = this.requestFor(input);
    return request instanceof Problem ? request : this.pool.runQueued('convert', request).catch(keepPermanent);
  }

  /** At least one result, and none after a job that changed its printer's memory. */
  private async convertFirstFew(requests: (ConversionRequest | Problem)[]): Promise<(Conversion | Problem)[]> {
    const end = requests.findIndex((request) => request instanceof Problem);
    if (end === 0) return [requests[0] as Problem];
    const ready = requests.slice(0, end < 0 ? undefined : end) as ConversionRequest[];
    const attempts = await this.pool.runInBackground('convertRun', ready).catch(keepPermanent);
    if (!(attempts instanceof Problem)) return attempts.map((attempt) => this.pool.settle(attempt));
    if (ready.length === 1) return [attempts];

    // One of them hung or ended the thread. Going singly finds which.
    const results: (Conversion | Problem)[] = [];
    for (const request of ready) {
      const result = await this.pool.runInBackground('convert', request).catch(keepPermanent);
      results.push(result);
      if (result instanceof Problem ? result.code === attempts.code : result.memory) break;
    }
    return results;
  }

  private requestFor({ job, source, options, masked, memory }: Input): ConversionRequest | Problem {
    if (!source.bytes) return sourcePurged();
    return {
      bytes: source.bytes,
      options: {
        ...pickOptions(readingOptions, options),
        preamble: source.preamble ?? undefined,
        memory: memory.memory,
        maskCards: masked,
        limits: this.settings.limits,
      },
      renderings: job.formats.map((format) => ({ format, margin: options.margin, date: job.printedAt })),
      withRecords: true,
    };
  }
}

export function dependsOnMemory(result: Conversion | Problem): boolean {
  return !(result instanceof Problem) && result.touchesMemory;
}

function outcomeOf(input: Input, result: Conversion | Problem): Outcome {
  const after = !(result instanceof Problem) && result.memory && hasTill(input.job) && snapshotOf(result.memory);
  return { ...input, result, memoryAfter: after && after.hash !== input.memory.hash ? after : undefined };
}

function keepPermanent(error: unknown): Problem {
  if (isPermanent(error)) return error;
  throw error;
}
