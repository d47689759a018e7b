const WARM_UP_MS = 2000;
const MEASURE_MS = 3000;
/** A short task repeats for this long, or every call would find the processor's caches filled by another task. */
const TURN_MS = 20;

/** Each task's median time in ms, once warm. The tasks take turns, so that a busy moment slows them all alike. */
export async function medians(tasks, leastRounds = 9) {
  const sample = async (duration, rounds) => {
    const samples = tasks.map(() => []);
    for (const end = performance.now() + duration; performance.now() < end || samples[0].length < rounds;) {
      for (const [at, task] of tasks.entries()) {
        const turnEnd = performance.now() + TURN_MS;
        do {
          const start = performance.now();
          await task();
          samples[at].push(performance.now() - start);
        } while (performance.now() < turnEnd);
      }
    }
    return samples;
  };
  await sample(WARM_UP_MS, 1);
  return (await sample(MEASURE_MS, leastRounds)).map((times) => times.sort((a, b) => a - b)[times.length >> 1]);
}
