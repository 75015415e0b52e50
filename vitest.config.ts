import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const wide = 'test/*/*.wide.test.ts';

export const shared = {
  globalSetup: './test/support/global-setup.ts',
  // Tests wait for real drizzle-kit runs. The limit is there to end a hang, not to time them.
  testTimeout: 300_000,
  hookTimeout: 300_000,
  // The files of one worker share its loaded modules, its compiler and its warm processes.
  isolate: false,
};

export default defineConfig({
  test: {
    // More than the cores, since many tests spend their time waiting for a lock.
    maxWorkers: availableParallelism() + 1,
    projects: [
      {
        test: {
          ...shared,
          name: 'quick',
          include: ['test/*/*.test.ts'],
          exclude: [wide, 'test/citus/**'],
        },
      },
      { test: { ...shared, name: 'wide', include: [wide] } },
    ],
  },
});
