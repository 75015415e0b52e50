import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { listMigrations } from '../../codegen/kit/history.js';
import { succeed } from './app.js';
import { catalogOf } from './database.js';
import { testDatabase } from './fixtures.js';

export async function failure(run) {
  const { code, output } = await run.done;
  expect(code, output).not.toBe(0);
  return output;
}

export const migrationFiles = (app) => listMigrations(app.path('drizzle'));
export const lastMigration = (app) => readFileSync(migrationFiles(app).at(-1), 'utf8');

export async function generate(app, ...args) {
  await app.codegen();
  return succeed(app.kit('generate', ...args));
}

export async function migrate(app) {
  await generate(app);
  return succeed(app.kit('migrate'));
}

/** The two ways to bring the source to the database. */
export const ways = { push: (app) => app.codegen().then(() => app.push('--force')), migrate };

export const expectHealthy = async (app) =>
  expect((await app.warmCli(['status'])).output).toContain(' 0 problems');

/** Runs the whole history on an empty database, as `migrate` does: in one transaction. */
export async function expectReplayToMatch(app, database) {
  const replayed = await testDatabase({ max: 1 });
  await replayed.query(
    migrationFiles(app)
      .map((it) => readFileSync(it, 'utf8'))
      .join('\n;'),
  );
  expect(await catalogOf(replayed)).toEqual(await catalogOf(database));
}
