import { mkdirSync } from 'node:fs';
import { FORMATS, listProfiles, type Format } from '../engine/index.js';
import { convertAll } from './convert-all.js';
import type { Outcome, Settings, Task } from './convert-file.js';
import { engineOptions, optionFiles, OUTPUT_FLAGS, parseNumber, READING_FLAGS } from './engine-flags.js';
import { CommandError, fileErrorReason, UsageError } from './errors.js';
import { findInputs, type Found } from './find-inputs.js';
import { parseFlags } from './flags.js';
import { nameOutputs } from './output-names.js';
import { duration, ProgressBar } from './progress-bar.js';
import { displayName } from './read-job.js';
import { report } from './terminal.js';

const SYNTAX = {
  usage: 'convert FILE... [--to FORMATS] [--out DIR] [options]',
  description: 'Converts print jobs. A FILE may be a folder, or "-" for standard input.',
  operand: { name: 'FILE', many: true },
  flags: {
    to: {
      short: 't',
      value: 'FORMATS',
      multiple: true,
      help: `Some of ${FORMATS.join(',')} (default: pdf,png,txt; without --out, txt)`,
    },
    out: { short: 'o', value: 'DIR', help: 'Write DIR/<name>.<format> instead of standard output' },
    ...READING_FLAGS,
    ...OUTPUT_FLAGS,
    threads: { value: 'N', help: 'Files to convert at once (default: up to one for each core)' },
    quiet: { short: 'q', help: 'Report only the files that failed' },
  },
  get notes(): string {
    const profiles = listProfiles().map(({ name }) => name);
    return `Profiles: ${profiles.join(', ')}\n\nExit code: 0 all converted, 1 a file was refused, 2 wrong usage.`;
  },
} as const;

const MAX_THREADS = 256;
const WARNINGS_SHOWN = 20;

type Job = Task & { size: number; renamed?: boolean };

export async function run(args: string[]): Promise<number> {
  const { flags, operands } = parseFlags(args, SYNTAX);
  const { out, quiet = false } = flags;
  const formats = parseFormats(flags.to ?? [out === undefined ? 'txt' : 'pdf,png,txt']);
  const threads = parseThreads(flags.threads);
  const settings: Settings = { formats, options: await engineOptions(flags) };

  const found = findInputs(operands, out);
  const { inputs, unreadable } = found;
  if (inputs.length + unreadable.length === 0) throw new CommandError(`There are no files in ${operands.join(', ')}.`);
  if (out === undefined) checkStandardOutput(found, formats);
  else if (inputs.length > 0) createFolder(out);
  for (const { file, reason } of unreadable) report(`${file}: error: ${reason}`);

  const jobs: Job[] = out === undefined ? inputs : nameOutputs(inputs, out, formats, optionFiles(flags));
  const startedAt = Date.now();
  const bar = jobs.length > 1 && !quiet ? new ProgressBar('Converting', 'files', jobs.length) : undefined;
  const say = bar ? (line: string) => bar.report(line) : report;
  const counts = { converted: 0, warned: 0, failed: 0 };
  await convertAll(jobs, settings, threads, (job, outcome) => {
    for (const line of reportLines(job, outcome, quiet)) say(line);
    counts[outcome.failures.length > 0 ? 'failed' : 'converted'] += 1;
    if (outcome.failures.length === 0 && outcome.warnings.length > 0) counts.warned += 1;
    bar?.update(counts.converted + counts.failed);
  });
  bar?.clear();

  const failed = counts.failed + unreadable.length;
  const total = counts.converted + failed;
  if (total > 1 && !quiet) {
    const elapsed = duration(Date.now() - startedAt);
    report(
      `Converted ${counts.converted} of ${total} files in ${elapsed}: ${counts.warned} with warnings, ${failed} failed.`,
    );
  }
  return failed > 0 ? 1 : 0;
}

function parseFormats(lists: string[]): Format[] {
  const names = lists.flatMap((list) => list.split(',')).map((name) => name.trim().toLowerCase());
  return [...new Set(names)].map((name) => {
    const format = FORMATS.find((known) => known === name);
    if (!format) throw new UsageError(`--to: "${name}" is not a format. The formats are ${FORMATS.join(', ')}.`);
    return format;
  });
}

function parseThreads(text: string | undefined): number | undefined {
  const threads = parseNumber('threads', text);
  if (threads === undefined || (Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS)) return threads;
  throw new UsageError(`--threads takes a whole number from 1 to ${MAX_THREADS}.`);
}

function checkStandardOutput({ inputs, unreadable }: Found, [format, ...others]: Format[]): void {
  if (others.length > 0) throw new UsageError('Several formats need a folder to go to: add --out DIR.');
  if (inputs.length + unreadable.length > 1)
    throw new UsageError('Several files need a folder to go to: add --out DIR.');
  if (process.stdout.isTTY && (format === 'png' || format === 'pdf')) {
    throw new UsageError(
      `A ${format.toUpperCase()} cannot be shown in a terminal: add --out DIR, or redirect the output.`,
    );
  }
}

function createFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new CommandError(`Cannot create the folder "${folder}": ${fileErrorReason(error)}.`);
  }
}

function reportLines({ file, stem, renamed }: Job, { warnings, failures }: Outcome, quiet: boolean): string[] {
  const lines: string[] = [];
  if (!quiet) {
    for (const { code, offset, message } of warnings.slice(0, WARNINGS_SHOWN)) {
      lines.push(`warning at byte ${offset}: ${message} [${code}]`);
    }
    if (warnings.length > WARNINGS_SHOWN)
      lines.push(`${warnings.length - WARNINGS_SHOWN} more warnings; --to json lists them.`);
    if (renamed && failures.length === 0) lines.push(`written as ${stem}.*, because its usual name is taken.`);
  }
  lines.push(...failures.map((failure) => `error: ${failure}`));
  return lines.map((line) => `${displayName(file)}: ${line}`);
}
