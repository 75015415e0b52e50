import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dropJsonView } from '../../src/index.js';
import { succeed, viewSource } from '../support/app.js';
import { until } from '../support/database.js';
import { generate, lastMigration, migrate } from '../support/deploy.js';
import { formsDatabase, int, object, str, testApp } from '../support/fixtures.js';
import { Server } from '../support/server.js';
import { readThenWrite, startTraffic } from '../support/traffic.js';

let server: Server;
beforeAll(async () => {
  // Each vacuum takes a minute or more, and there is a worker for every table.
  server = await Server.create([
    'fsync = off',
    'autovacuum_naptime = 1',
    'autovacuum_max_workers = 8',
    'autovacuum_vacuum_cost_limit = 1',
    'autovacuum_vacuum_cost_delay = 100',
  ]);
});
afterAll(() => server.destroy());

const fill = `INSERT INTO forms (type_id, data)
  SELECT 1, jsonb_build_object('a', n) FROM generate_series(1, 20000) n`;

/** Runs `change` once autovacuum is at work on the relation. The app's queries may wait 2 s. */
async function underVacuum(database, relation, change) {
  const vacuums = `SELECT FROM pg_stat_activity WHERE datname = current_database()
    AND query ~ '^autovacuum: .* ${relation}'`;
  await database.query('SELECT pg_stat_force_next_flush()');
  await until(async () => (await database.query(vacuums)).length > 0);
  const impatient = (it) =>
    it.query('SET lock_timeout = 2000').then(() => readThenWrite('forms')(it));
  const cancellations = () =>
    readFileSync(`${server.folder}/log`, 'utf8')
      .split('canceling autovacuum task')
      .filter((it) => it.includes(`${database.name}.${relation.replace('$', '"')}`)).length;
  const before = cancellations();
  const traffic = startTraffic(database, [impatient]);
  try {
    await change();
    expect(cancellations()).toBeGreaterThan(before);
  } finally {
    expect(await traffic.stop()).toEqual([]);
  }
}

test.each([
  ['view', 'public.forms'],
  ['materialized', 'public.v$'],
  ['live', 'jsonalchemy.live_'],
])('a %s is made, replaced and dropped while autovacuum works', async (storage, copy) => {
  const database = await formsDatabase('jsonb', { max: 1 }, server.url);
  const create = (a) => database.create('v', object({ a }), { storage }, { replace: true });
  await database.query(fill);
  // A new materialized view only reads the table.
  if (storage === 'materialized') await create(int);
  else await underVacuum(database, 'public.forms', () => create(int));
  await underVacuum(database, copy, () => create(str));
  await underVacuum(database, copy, () => dropJsonView(database.db, 'v'));
});

test('a migration and an uninstall go through while autovacuum works', async () => {
  const { app, database } = await testApp('stable', server.url);
  const live = (a) => viewSource('v', object({ a }), "storage: 'live'");
  await migrate(app.setViews(live(int)));
  await generate(app.setViews(live(str)));
  const session = database.connect({ max: 1 });
  await session.query(`${fill}; SELECT pg_stat_force_next_flush()`);
  await underVacuum(database, 'public.forms', () => session.query(lastMigration(app)));
  await underVacuum(database, 'public.forms', () => succeed(app.cli(['uninstall', '--apply'])));
  expect(await database.column("SELECT to_regclass('v')")).toEqual([null]);
});
