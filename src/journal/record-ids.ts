import { randomUUID } from 'node:crypto';

const IDS_PER_MS = 4096n;

/** Milliseconds × 4,096, plus a count within the millisecond. */
let last = 0n;

/** A version 7 UUID, greater than those that this process made before. It orders records printed at the same time. */
export function nextRecordId(): string {
  const now = BigInt(Date.now()) * IDS_PER_MS;
  last = now > last ? now : last + 1n;
  const time = last.toString(16).padStart(15, '0');
  return `${time.slice(0, 8)}-${time.slice(8, 12)}-7${time.slice(12)}${randomUUID().slice(18)}`;
}
