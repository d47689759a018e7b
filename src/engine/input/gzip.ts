import { constants as bufferConstants } from 'node:buffer';
import { constants, gunzipSync } from 'node:zlib';
import { RefusedError } from '../errors.js';
import { limitExceeded, type Limits } from '../limits.js';
import type { Layer } from './layer.js';

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 0x08;
}

/** Stops inflating at the size limit. A file that was cut short gives what it still holds. */
export function gunzip(bytes: Uint8Array, limits: Limits): Layer | undefined {
  if (!isGzip(bytes)) return undefined;
  const layer = { name: 'gzip', certain: true };
  const whole = inflate(bytes, limits, constants.Z_FINISH);
  if (whole) return { ...layer, bytes: whole };

  const start = inflate(bytes, limits, constants.Z_SYNC_FLUSH);
  if (!start?.length) throw damaged('it ends before any data');
  return {
    ...layer,
    bytes: start,
    damage: 'The gzip file is cut short, so the end of the job may be missing. Copy it again.',
  };
}

/** Undefined if the data ends early. */
function inflate(bytes: Uint8Array, limits: Limits, finishFlush: number): Uint8Array | undefined {
  try {
    return gunzipSync(bytes, { finishFlush, maxOutputLength: Math.min(limits.jobBytes, bufferConstants.MAX_LENGTH) });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') return undefined;
    if (code === 'ERR_BUFFER_TOO_LARGE')
      throw limitExceeded(limits, 'jobBytes', 'Its gzip file expands past that size.');
    throw damaged(message);
  }
}

function damaged(reason: string): RefusedError {
  return new RefusedError('bad-encoding', `The job is a damaged gzip file: ${reason}.`);
}
