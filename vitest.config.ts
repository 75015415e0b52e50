import { defineConfig } from 'vitest/config';

const wide = 'test/*/*.wide.test.ts';

export const shared = {
  globalSetup: './test/support/global-setup.ts',
  // Tests wait for real drizzle-kit runs. The limit is there to end a hang, not to time them.
  testTimeout: 300_000,
  hookTimeout: 300_000,
};

export default defineConfig({
  test: {
    maxWorkers: '100%',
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
