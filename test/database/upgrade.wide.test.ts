// Databases that format 1 made, with a live view, statistics, and a view with its owner's rights.

import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { listMigrations } from '../../codegen/kit/history.js';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { int, object, testApp } from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  liveFiles,
  orderSchema,
  series,
} from '../support/live.js';
import { estimate } from '../support/plans.js';
import { psql } from '../support/programs.js';

const fixture = (name) =>
  readFileSync(new URL(`../format1/production-${name}.sql`, import.meta.url), 'utf8');

const where = 'where: eq(t.forms.typeId, 1), include: false';
const views = [
  viewSource('v', orderSchema, `${where}, storage: 'live'`),
  viewSource('v_plain', orderSchema, where),
  viewSource('as_owner', object({ n: int }), `${where}, securityInvoker: false, indexes: false`),
].join();

const rowTypeFunctions = `SELECT proname FROM pg_proc WHERE (SELECT reltype FROM pg_class WHERE oid = 'forms'::regclass) = ANY (proargtypes)`;
const leanStatistics = `SELECT pg_get_statisticsobjdef(oid) LIKE '%keep_only%' FROM pg_statistic_ext`;

async function fill(database) {
  await database.query(`INSERT INTO ${columns} ${series(1, 2000)}; ANALYZE forms`);
  expect(await database.column(rowTypeFunctions)).not.toEqual([]);
  expect(await database.column(leanStatistics)).toEqual([false, false]);
  const copies = await liveFiles(database);
  expect(copies.rows).toHaveLength(4000);
  return copies;
}

async function expectLiveMended(database, copies) {
  expect(await liveFiles(database)).toEqual(copies);
  expect(await database.column(rowTypeFunctions)).toEqual([]);
  await database.query(`ALTER TABLE forms ADD COLUMN later float8 DEFAULT random(); ALTER TABLE forms DROP COLUMN later;
    INSERT INTO ${columns} ${series(2001, 2010)}; DELETE FROM forms WHERE id = 2; UPDATE forms SET data = '{"n": 0}' WHERE id = 4`);
  expect(await expectTwinsEqual(database, 'v')).toBe(1004);
}

async function expectAllMended(app, database, copies) {
  expect(await database.column(leanStatistics)).toEqual([true, true]);
  expect(await estimate(database, 'SELECT FROM v_plain WHERE "data.n" > 1800')).toBeCloseTo(
    100,
    -1,
  );
  await expectLiveMended(database, copies);
  await expect(database.query('DELETE FROM as_owner')).rejects.toThrow('cannot delete from view');
  expect(
    await database.column(
      "SELECT relname FROM pg_class WHERE relname IN ('suspended_v1', 'turns_v1')",
    ),
  ).toEqual([]);
  await succeed(app.cli(['status', '--url', database.url]));
  const reader = await database.createRole();
  await database.query(`GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${reader.name};
    ALTER TABLE forms ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON forms USING (id <= 10)`);
  expect(await expectTwinsEqual(reader, 'v')).toBe(4);
}

test('a refresh mends run-time views, with no refill', async () => {
  const { app, database } = await testApp();
  psql(database.url, fixture('runtime'));
  const copies = await fill(database);
  await succeed(app.cli(['refresh', '--url', database.url]));
  await expectAllMended(app, database, copies);
});

test('a replace mends a live view, with no refill', async () => {
  const { database } = await testApp();
  psql(database.url, fixture('runtime'));
  const copies = await fill(database);
  await createTwins(database.db, 'v', {}, { replace: true });
  await expectLiveMended(database, copies);
});

// The upgrade also adds a column with a default, which the former triggers made Postgres refuse.
const withColumn = formsTable("added: doublePrecision('added').default(sql`random()`)");

test('a push mends what a migration made, with no refill', async () => {
  const { app, database } = await testApp();
  await database.query(fixture('migration'));
  const copies = await fill(database);
  await app.setTables(withColumn).setViews(views).deploy();
  await expectAllMended(app, database, copies);
});

test('the next migration mends what a migration made, with no refill', async () => {
  const { app, database } = await testApp();
  // This makes kit's journal and snapshot, which are the same in both formats.
  await app.setViews(views).codegen();
  await succeed(app.kit('generate'));
  writeFileSync(listMigrations(app.path('drizzle'))[0], fixture('migration'));
  await succeed(app.kit('migrate'));
  const copies = await fill(database);
  await app.setTables(withColumn).codegen();
  await succeed(app.kit('generate'));
  await succeed(app.kit('migrate'));
  await expectAllMended(app, database, copies);
});
