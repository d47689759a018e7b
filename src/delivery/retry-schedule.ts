/** Spreads the retries of deliveries that failed together, so that a server which comes back is not swamped. */
const JITTER = 0.2;
const MAX_RETRY_AFTER_SECONDS = 6 * 3600;

/** The wait after this many failures, or undefined once the schedule is used up. A receiver may ask for a longer one. */
export function retryDelayMs(
  scheduleSeconds: readonly number[],
  failures: number,
  retryAfterSeconds = 0,
): number | undefined {
  if (failures > scheduleSeconds.length) return undefined;
  const seconds = Math.max(scheduleSeconds[failures - 1], Math.min(retryAfterSeconds, MAX_RETRY_AFTER_SECONDS));
  return Math.round(seconds * 1000 * (1 + JITTER * Math.random()));
}
