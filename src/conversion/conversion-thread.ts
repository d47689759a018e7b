/** The entry point of a conversion thread. It loads the engine and nothing of the service. */
import { parentPort } from 'node:worker_threads';
import { attempt, TASKS } from './tasks.js';
import type { Attempt, Tasks } from './tasks.js';

export interface TaskMessage {
  id: number;
  name: keyof Tasks;
  input: unknown;
}

export default function runTask({ id, name, input }: TaskMessage): Promise<Attempt<unknown>> {
  // The time limit runs from this message, so waiting for a thread never counts against a job.
  parentPort?.postMessage({ started: id });
  return attempt<unknown>(() => TASKS[name](input as never));
}
