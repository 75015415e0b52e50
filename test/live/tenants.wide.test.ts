// What one tenant costs must follow its own rows. These count rows, which a busy machine cannot change.

import { eq } from 'drizzle-orm';
import { integer, jsonb, pgTable, primaryKey } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { createJsonView, jsonView, refreshJsonView } from '../../src/index.js';
import { mostPlans } from '../../src/live/routines/write-function.js';
import { findViews } from '../../src/objects/records.js';
import { findLiveDrift } from '../../src/status/drift.js';
import { findIndexFaults } from '../../src/status/indexes.js';
import { testDatabase } from '../support/fixtures.js';
import { createTwins, expectTwinsEqual, orderSchema, orderSql } from '../support/live.js';
import { rowsRead, rowsReadBy } from '../support/plans.js';

const fields = { id: integer('id'), tenant: integer('tenant'), data: jsonb('data') };
const docsBy = (key) =>
  pgTable('docs', fields, (t) => [primaryKey({ columns: key.map((it) => t[it]) })]);

async function tenantDatabase(key, rows) {
  const database = await testDatabase({ max: 1 });
  await database.query(`CREATE TABLE docs (id integer, tenant integer, data jsonb, PRIMARY KEY (${key}))
      WITH (autovacuum_enabled = false);
    CREATE INDEX ON docs (tenant); INSERT INTO docs ${rows}; ANALYZE docs`);
  return { database, docs: docsBy(key) };
}

const statistics = {
  'ten tenants': "SELECT n, n % 10, '{}' FROM generate_series(1, 3000) n",
  'a row for each tenant': "SELECT n, 100 + n, '{}' FROM generate_series(1, 3000) n",
  'one row': "VALUES (1, 1, '{}')",
};
const keys = [['tenant', 'id'], ['id', 'tenant'], ['id']];

test.each(keys.flatMap((key) => Object.keys(statistics).map((it) => [key, it])))(
  "with the key %j and statistics of %s, a new tenant's writes are linear",
  async (key, known) => {
    const { database, docs } = await tenantDatabase(key, statistics[known]);
    const indexes = [{ on: [docs.tenant, 'n'] }];
    await createTwins(database.db, 'v', {
      column: docs.data,
      where: eq(docs.tenant, 11),
      include: true,
      indexes,
    });
    const insert = (from, to) =>
      `INSERT INTO docs SELECT n, 11, ${orderSql('n')} FROM generate_series(${from}, ${to}) n`;
    await database.query(insert(5000, 5000));
    for (const table of await database.column(
      "SELECT oid::regclass::text FROM pg_class WHERE relname ~ '^live_' AND relkind = 'r'",
    ))
      await database.query(`ANALYZE ${table}`);
    // A quadratic plan would read a thousand rows for each.
    for (const statement of [
      insert(5001, 7000),
      `UPDATE docs SET data = ${orderSql('-id')} WHERE tenant = 11`,
      'DELETE FROM docs WHERE tenant = 11 AND id > 5010',
    ])
      expect(await rowsRead(database, statement), statement).toBeLessThan(2000 * 30);
    expect(await expectTwinsEqual(database, 'v')).toBe(11);
  },
);

test.each([[['id']], [['tenant', 'id']]])(
  "with the key %j, making, checking and refreshing a small tenant's view read about its rows",
  async (key) => {
    const { database, docs } = await tenantDatabase(
      key,
      `SELECT n, n % 300, '{"n": 1, "note": "same", "lines": [{"qty": 1}]}' FROM generate_series(1, 30000) n`,
    );
    const { db } = database;
    const options = { column: docs.data, where: eq(docs.tenant, 7), schema: orderSchema };
    const steps = {
      create: () =>
        createJsonView(db, jsonView('v', { ...options, storage: 'live' }), { concurrently: true }),
      refresh: () => refreshJsonView(db, 'v'),
      async status() {
        await findIndexFaults(db, await findViews(db));
        expect(await findLiveDrift(db, await findViews(db), () => {})).toEqual([]);
      },
      async repair() {
        await database.query(
          'SET LOCAL session_replication_role = replica; DELETE FROM docs WHERE (tenant, id) = (7, 7)',
        );
        await refreshJsonView(db, 'v');
      },
    };
    for (const [name, step] of Object.entries(steps))
      expect(await rowsReadBy(database, step), name).toBeLessThan(100 * 25);
    expect(await database.query('SELECT FROM v')).toHaveLength(99);
  },
);

test('a large tenant that the statistics do not know is filled in linear time', async () => {
  const { database, docs } = await tenantDatabase(['id'], statistics['ten tenants']);
  await database.query("INSERT INTO docs SELECT n, 11, '{}' FROM generate_series(5001, 85000) n");
  const options = { column: docs.data, where: eq(docs.tenant, 11), indexes: false, pick: ['n'] };
  const definition = jsonView('v', { ...options, schema: orderSchema, storage: 'live' });
  const create = () => createJsonView(database.db, definition, { concurrently: true });
  // Sorting the tenant for each of 80 batches would read 40 rows for each.
  expect(await rowsReadBy(database, create)).toBeLessThan(80_000 * 15);
  expect(await database.column('SELECT count(*)::integer FROM v')).toEqual([80_000]);
});

test('a connection keeps the plans of only so many views, and writes the others as well', async () => {
  const { database, docs } = await tenantDatabase(['id'], statistics['one row']);
  await createTwins(database.db, 'v', { column: docs.data, where: eq(docs.tenant, 11) });
  const plansKept = async (session) =>
    (
      await session.query(
        "SELECT FROM pg_backend_memory_contexts WHERE name = 'CachedPlanSource' AND ident ~ 'INSERT INTO jsonalchemy'",
      )
    ).length;
  const writes = (
    from,
  ) => `INSERT INTO docs SELECT n, 11, ${orderSql('n')} FROM generate_series(${from}, ${from + 9}) n;
    UPDATE docs SET data = ${orderSql('-id')} WHERE tenant = 11 AND id % 2 = 0; DELETE FROM docs WHERE id = ${from}; COMMIT;
    BEGIN ISOLATION LEVEL REPEATABLE READ; UPDATE docs SET data = '{"n": 0}' WHERE id = ${from + 1}; COMMIT`;

  const [fresh, full] = [database.connect({ max: 1 }), database.connect({ max: 1 })];
  await fresh.query(`BEGIN; ${writes(100)}`);
  expect(await plansKept(fresh)).toBeGreaterThan(0);
  for (const [action, most] of [
    ['insert', mostPlans.inserts],
    ['update', mostPlans.updates],
  ]) {
    const kept = await full.column(`SELECT count(*)::integer FROM generate_series(1, 2000) n
      WHERE jsonalchemy.keeps_plans_v1('live_' || left(md5(n::text), 23), '${action}')`);
    expect(kept).toEqual([most]);
  }
  await full.query(`BEGIN; ${writes(200)}`);
  expect(await plansKept(full)).toBe(0);
  expect(await expectTwinsEqual(database, 'v')).toBe(18);
});
