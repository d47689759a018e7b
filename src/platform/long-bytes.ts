/** Copying or hashing the largest job in one go would hold up the event loop, so it is done a piece at a time. */
import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';

export const PIECE_BYTES = 512 * 1024;

export function* piecesOf(bytes: Uint8Array): Iterable<Buffer> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    yield Buffer.from(bytes.buffer, bytes.byteOffset + start, Math.min(PIECE_BYTES, bytes.length - start));
  }
}

/** Like `Buffer.concat`. A result longer than a piece has its memory to itself, so it can move to another thread. */
export async function joinBytes(parts: Uint8Array[]): Promise<Buffer<ArrayBuffer>> {
  const whole = Buffer.allocUnsafe(parts.reduce((length, part) => length + part.length, 0));
  let end = 0;
  let pausedAt = 0;
  for (const piece of parts.flatMap((part) => [...piecesOf(part)])) {
    if (end - pausedAt >= PIECE_BYTES) pausedAt = await nextTurn(end);
    end += piece.copy(whole, end);
  }
  return whole;
}

export async function sha256(bytes: Uint8Array): Promise<Buffer> {
  const hash = createHash('sha256');
  for (const piece of piecesOf(bytes)) {
    hash.update(piece);
    if (piece.length === PIECE_BYTES) await nextTurn();
  }
  return hash.digest();
}
