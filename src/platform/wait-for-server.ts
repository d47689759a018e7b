import { setTimeout as sleep } from 'node:timers/promises';
import { hostOf, reasonOf, StartupError } from './startup-error.js';
import { isUnavailable } from './unavailable.js';

const RETRY_MS = 500;

interface Target {
  product: string;
  setting: string;
  url: string;
  waitSeconds: number;
}

/** The first connection to a server. One that is down gets `waitSeconds`; one that refuses us fails at once. */
export async function waitForServer<T>(target: Target, connect: () => Promise<T>): Promise<T> {
  const giveUpAt = performance.now() + target.waitSeconds * 1000;
  for (;;) {
    try {
      return await connect();
    } catch (error) {
      if (!isUnavailable(error) || performance.now() >= giveUpAt) {
        const { product, url, setting } = target;
        throw new StartupError(`Cannot connect to ${product} at ${hostOf(url)} (${setting}): ${reasonOf(error)}.`);
      }
      await sleep(RETRY_MS);
    }
  }
}
