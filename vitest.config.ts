import { defineConfig } from 'vitest/config';

/** One project per folder of test/. Only `engine` and `service` run with nothing but Node. */
const project = (name: string, timeoutMs: number) => ({
  test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout: timeoutMs, hookTimeout: timeoutMs },
});

export default defineConfig({
  test: {
    projects: [
      project('engine', 60_000),
      project('service', 120_000),
      project('oracles', 120_000),
      project('corpus', 120_000),
      project('browser', 120_000),
      project('deploy', 600_000),
      project('faults', 300_000),
    ],
  },
});
