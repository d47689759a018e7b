// Loaded into the service with --import. The engine cannot be made to hang or crash by its input, so this
// module puts itself between the pool and the conversion thread, and misbehaves for jobs that ask it to.
import { register } from 'node:module';
import { serialize } from 'node:v8';
import { isMainThread } from 'node:worker_threads';

const THREAD = '/conversion/conversion-thread.js';

const ACTS = {
  HANG() {
    for (;;);
  },
  EXIT: () => process.exit(1),
  HOARD() {
    for (const hoard = []; ;) hoard.push(Array.from({ length: 10_000 }, Math.random));
  },
  DAWDLE: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1_500),
};

if (!isMainThread && !import.meta.url.endsWith('?hooks')) register(`${import.meta.url}?hooks`);

export function load(url, context, nextLoad) {
  if (!url.endsWith(THREAD)) return nextLoad(url, context);
  const source = `
    import run from '${url}?real';
    import { misbehave } from '${import.meta.url}';
    export default (message) => {
      const result = run(message);
      misbehave(message);
      return result;
    };`;
  return { format: 'module', source, shortCircuit: true };
}

export function misbehave(message) {
  const bytes = serialize(message);
  for (const [name, act] of Object.entries(ACTS)) if (bytes.includes(`SABOTAGE ${name}`)) act();
}
