import { closeSync, createReadStream, fstatSync, openSync, readFileSync } from 'node:fs';
import { DEFAULT_LIMITS, type InterpretOptions } from '../engine/index.js';
import { CommandError, fileErrorReason } from './errors.js';

export const STANDARD_INPUT = '-';

/** Reads one byte more than a job may have, so that the engine refuses a huge file that was never loaded. */
export async function readJob(file: string, { limits }: InterpretOptions): Promise<Uint8Array> {
  const most = (limits?.jobBytes ?? DEFAULT_LIMITS.jobBytes) + 1;
  try {
    return await (file === STANDARD_INPUT ? collect(process.stdin, most) : readAtMost(file, most));
  } catch (error) {
    throw new CommandError(`Cannot read it: ${fileErrorReason(error)}.`);
  }
}

export async function readAtMost(file: string, most: number): Promise<Uint8Array> {
  const fd = openSync(file, 'r');
  const stats = fstatSync(fd);
  // A pipe tells no size. The stream closes the file.
  if (!stats.isFile() || stats.size > most) return collect(createReadStream(file, { fd }), most);
  try {
    return readFileSync(fd);
  } finally {
    closeSync(fd);
  }
}

async function collect(stream: AsyncIterable<Buffer>, most: number): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= most) break;
  }
  return Buffer.concat(chunks, Math.min(size, most));
}

export function displayName(file: string): string {
  return file === STANDARD_INPUT ? 'standard input' : file;
}
