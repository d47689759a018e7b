import { Injectable } from '@nestjs/common';
import { Problem } from './http/problem.js';
import { Settings } from './settings.js';

const DEFAULT_BURST_SECONDS = 2;

/** A token bucket for each key, in this process. Only valid keys get one, so their number bounds the memory. */
@Injectable()
export class RateLimiter {
  private readonly buckets = new Map<string, { tokens: number; atMs: number }>();

  constructor(private readonly settings: Settings) {}

  take(keyId: string): void {
    const rate = this.settings.RATE_LIMIT_PER_SECOND;
    if (rate === 0) return;
    const burst = this.settings.RATE_LIMIT_BURST ?? Math.max(1, rate * DEFAULT_BURST_SECONDS);
    const nowMs = performance.now();
    const bucket = this.buckets.get(keyId);
    const tokens = bucket ? Math.min(burst, bucket.tokens + ((nowMs - bucket.atMs) / 1000) * rate) : burst;
    if (tokens < 1) {
      const message = `This key has passed its limit of ${rate} requests a second (RATE_LIMIT_PER_SECOND).`;
      throw new Problem(429, 'rate-limited', message, { retryAfterSeconds: Math.ceil((1 - tokens) / rate) });
    }
    this.buckets.set(keyId, { tokens: tokens - 1, atMs: nowMs });
  }
}
