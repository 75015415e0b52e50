import { and, eq, sql } from 'drizzle-orm';
import { integer, jsonb, pgTable, primaryKey } from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  backfillJsonView,
  checkJsonView,
  createJsonView,
  dropJsonView,
  jsonView,
  refreshJsonView,
  selectPage,
  violationOf,
} from '../../src/index.js';
import { findSlowIndexes, rebuildIndex } from '../../src/migrate/reindex.js';
import { uninstallStatement } from '../../src/migrate/uninstall.js';
import { findViews } from '../../src/objects/records.js';
import {
  addMissing,
  append,
  every,
  fieldsOf,
  filterOf,
  has,
  increment,
  is,
  matches,
  merge,
  patch,
  remove,
  removeWhere,
  some,
  updateAt,
  updateWhere,
  valueAt,
} from '../../src/query/index.js';
import * as orders from '../shapes/orders.js';
import { catalogOf } from '../support/database.js';
import { arrayOf, int, object, str } from '../support/fixtures.js';
import { orderSchema } from '../support/live.js';
import { explain } from '../support/plans.js';
import { citusDatabase, distribute, seed } from './cluster.js';

const docs = pgTable(
  'docs',
  { tenant: integer('tenant'), id: integer('id'), kind: integer('kind'), data: jsonb('data') },
  (t) => [primaryKey({ columns: [t.tenant, t.id] })],
);

async function docsDatabase(isDistributed = true) {
  const database = await citusDatabase();
  await database.query(
    'CREATE TABLE docs (tenant integer, id integer, kind integer, data jsonb, PRIMARY KEY (tenant, id))',
  );
  if (isDistributed) await database.query(distribute);
  await database.query(seed);
  const create = (schema, options = {}, createOptions = {}) =>
    createJsonView(
      database.db,
      jsonView('v', { column: docs.data, where: eq(docs.kind, 1), schema, ...options }),
      createOptions,
    );
  return { ...database, create };
}

test.each([false, true])(
  'a view is made, changed and dropped, with concurrently: %s',
  async (concurrently) => {
    const database = await docsDatabase();
    for (const [schema, storage, value] of [
      [object({ n: int }), 'view', '9'],
      [orderSchema, 'view', '9'],
      [object({ n: { type: 'number' } }), 'view', 9],
      [orderSchema, 'materialized', '9'],
      [object({ n: int, note: str }), 'materialized', '9'],
      [object({ n: int }), 'view', '9'],
    ]) {
      await database.create(schema, { storage }, { replace: true, concurrently });
      await refreshJsonView(database.db, 'v');
      const lookup = 'SELECT "data.n" FROM v WHERE "data.n" = 9';
      expect(await database.column(lookup)).toEqual([value]);
      expect(await explain(database, lookup)).toContain('Index Cond');
    }
    await dropJsonView(database.db, 'v');
    expect(
      await database.column("SELECT indexname FROM pg_indexes WHERE tablename = 'docs'"),
    ).toEqual(['docs_pkey']);
  },
);

test('a table that has a view can be distributed', async () => {
  const database = await docsDatabase(false);
  await database.create(orderSchema);
  await database.query(distribute);
  expect(await database.column('SELECT docs_id FROM v WHERE "data.n" = 9')).toEqual([9]);
});

test('a query for one tenant goes to one shard, and uses its index', async () => {
  const database = await docsDatabase();
  await database.create(orderSchema);
  const plan = await explain(database, 'SELECT * FROM v WHERE docs_tenant = 1 AND "data.n" = 9');
  expect(plan).toMatch(/Task Count: 1\b.*Index Cond: [^\n]*to_integer/s);
  expect(await explain(database, 'SELECT * FROM v WHERE "data.n" = 9')).toContain('Task Count: 4');
  const lines = 'SELECT "lines.qty" FROM v_lines WHERE docs_tenant = 1 AND docs_id = 9';
  expect(await explain(database, lines)).toContain('Task Count: 1\n');
  expect(await database.column(lines)).toEqual(['9']);
});

test('the table queries work on all shards, and patch on one', async () => {
  const database = await docsDatabase();
  const labels = { type: 'object', additionalProperties: str };
  const { view } = await database.create(
    object({ n: int, note: str, tags: arrayOf(str), labels, deep: object({ a: int }) }),
  );
  const f = fieldsOf(view);
  const update = (where) =>
    database.db
      .update(docs)
      .set({
        data: patch(view, {
          n: increment(10_000),
          note: remove(),
          tags: append('a'),
          labels: merge({ b: 'c' }),
          deepA: 1,
        }),
      })
      .where(and(filterOf(view), where))
      .returning({ n: f.n, note: f.note, tags: f.tags, labels: f.labels, a: f.deepA });
  const rest = { note: null, tags: ['a'], labels: { b: 'c' }, a: 1 };
  const routed = update(and(eq(docs.tenant, 1), eq(f.n, 9)));
  expect(JSON.stringify(await database.db.execute(sql`EXPLAIN ${routed.getSQL()}`))).toContain(
    'Task Count: 1"',
  );
  expect(await routed).toEqual([{ n: 10_009, ...rest }]);
  // Citus takes a subquery on the row only in a statement for one shard.
  await expect(update(eq(f.n, 10))).rejects.toMatchObject({ cause: { code: '0A000' } });
  expect(await update(and(eq(docs.tenant, 2), eq(f.n, 10)))).toEqual([{ n: 10_010, ...rest }]);
  const deleted = database.db.delete(docs).where(and(filterOf(view), eq(f.n, 11)));
  expect(await deleted.returning({ note: f.note })).toEqual([{ note: 'note 11' }]);
  const marked = database.db
    .select({ id: docs.id })
    .from(docs)
    .where(and(has(f.tags, 'a'), has(f.labels, 'b')));
  expect(await marked.orderBy(docs.id)).toEqual([{ id: 9 }, { id: 10 }]);
});

test('patterns work on all shards, and the changes of a column on one', async () => {
  const { db } = await docsDatabase();
  const change = (changes) =>
    db
      .update(docs)
      .set({ data: patch(docs.data, changes) })
      .where(and(eq(docs.tenant, 1), matches(docs.data, { n: 9 })))
      .returning({ list: valueAt(docs.data, 'list') });
  await change({ list: addMissing({ k: 1 }, { k: 2 }, { k: 3 }), at: new Date(0), by: docs.kind });
  await change({ list: updateWhere({ k: is('>', 1) }, { k: increment(docs.id) }) });
  await change({ list: removeWhere({ k: 11 }) });
  expect(await change({ list: updateAt(0, { k: 5 }) })).toEqual([{ list: [{ k: 5 }, { k: 12 }] }]);
  for (const pattern of [
    { list: some({ k: 5 }) },
    { list: some({ k: is('!=', 5) }) },
    { list: every({ k: is('in', [5, 12]) }) },
    { at: is('<', new Date()) },
    { at: is('<', sql`now()`) },
    { at: sql.placeholder('at') },
    { list: some({ k: is('<', sql.placeholder('k')) }) },
  ]) {
    const found = db.select({ k: valueAt(docs.data, 'list', -1, 'k') }).from(docs);
    expect(
      await found.where(matches(docs.data, pattern)).execute({ at: new Date(0), k: 6 }),
    ).toEqual([{ k: 12 }]);
  }
});

test('check finds the values that cannot be read', async () => {
  const database = await docsDatabase();
  await database.create(orderSchema);
  const problems = await checkJsonView(database.db, 'v');
  expect(problems.map(({ path, value }) => [path, value])).toEqual(Array(8).fill(['n', 'x']));
});

test.each([false, true])(
  'live storage is refused before any change, with concurrently: %s',
  async (concurrently) => {
    const database = await docsDatabase();
    await database.create(orderSchema);
    const before = await catalogOf(database);
    await expect(
      database.create(orderSchema, { storage: 'live' }, { replace: true, concurrently }),
    ).rejects.toThrow(/Citus.*storage: 'view' or 'materialized'/);
    expect(await catalogOf(database)).toEqual(before);
  },
);

test("live storage works on a table that is the coordinator's own", async () => {
  const database = await docsDatabase(false);
  await database.create(orderSchema, { storage: 'live' });
  await database.query(`UPDATE docs SET data = '{"n": -1}' WHERE id = 9`);
  expect(await database.column('SELECT docs_id FROM v WHERE "data.n" = -1')).toEqual([9]);
});

test.each([false, true])(
  'a string that repeats and a composite index are served, with concurrently: %s',
  async (concurrently) => {
    const database = await docsDatabase();
    await database.query(
      `UPDATE docs SET data = jsonb_set(data, '{note}', ('"' || (id % 3)::text || '"')::jsonb)`,
    );
    const indexes = ['note', { on: [docs.tenant, 'n'], unique: true }];
    await database.create(object({ n: int, note: str }), { indexes }, { concurrently });
    const [view] = await findViews(database.db);
    for (const slow of await findSlowIndexes(database.db, view))
      await rebuildIndex(database.db, view, slow);
    expect(await explain(database, `SELECT * FROM v WHERE "data.note" = '1'`)).toContain(
      'jsonalchemy_common_',
    );
    await expect(
      database.query(`INSERT INTO docs VALUES (1, -1, 1, '{"n": "9"}')`),
    ).rejects.toMatchObject({ code: '23505' });
    await dropJsonView(database.db, 'v');
  },
);

test('a filter with a time is built concurrently', async () => {
  const database = await docsDatabase();
  await database.query("ALTER TABLE docs ADD made timestamptz DEFAULT '2024-06-01'");
  const where = sql`kind = 1 AND made >= '2024-01-01'`;
  await database.create(object({ n: int }), { where }, { concurrently: true });
  expect(
    await database.column("SELECT indexdef FROM pg_indexes WHERE indexname ~ '^docs_n_'"),
  ).toEqual([expect.stringContaining('2024-01-01')]);
});

test('older shapes are checked, read, patched and backfilled on a distributed table', async () => {
  const { db, query } = await docsDatabase();
  const all = fc.sample(orders.documents, { seed: 1, numRuns: 200 });
  await query('TRUNCATE docs');
  await query(
    'INSERT INTO docs SELECT n % 8, n, 1, it FROM jsonb_array_elements($1::text::jsonb) WITH ORDINALITY e(it, n)',
    [JSON.stringify([{ count: 3, items: { code: 'a' } }, ...all])],
  );
  const definition = jsonView('v', { column: docs.data, schema: orders.schema, ...orders.options });
  const sorted = async (view) =>
    (await checkJsonView(db, view)).map((it) => JSON.stringify(it)).sort();
  const problems = await sorted(definition);
  const { view } = await createJsonView(db, definition);
  expect(await sorted('v')).toEqual(problems);
  const changes = {
    qty: increment(1),
    customerCity: 'Oslo',
    lines: updateWhere({ sku: 'a' }, { n: increment(2) }),
  };
  expect(
    await db
      .update(docs)
      .set({ data: patch(view, changes) })
      .where(and(eq(docs.tenant, 1), eq(docs.id, 1)))
      .returning({ data: docs.data }),
  ).toEqual([
    { data: { qty: 4, customer: { city: 'Oslo', vip: true }, lines: [{ code: 'a', n: 2 }] } },
  ]);
  const read = () =>
    Promise.all(['v', 'v_lines'].map((it) => query(`SELECT it::text FROM ${it} it ORDER BY 1`)));
  const before = await read();
  expect((await backfillJsonView(db, 'v', { batchSize: 70 })).changed).toBeGreaterThan(100);
  expect(await read()).toEqual(before);
});

test.each([false, true])(
  'enforce checks each shard, with concurrently: %s',
  async (concurrently) => {
    const database = await docsDatabase();
    const { db, query } = database;
    const create = (schema, enforce) =>
      database.create(schema, { enforce }, { replace: true, concurrently });
    const expectRefusals = async () => {
      for (const write of [
        `INSERT INTO docs VALUES (0, -1, 1, '{"n": "x"}')`,
        `UPDATE docs SET data = '{"n": 0.5}' WHERE id = 9`,
      ])
        expect(await query(write).catch(violationOf)).toMatchObject({ view: 'v', pointer: '/n' });
    };
    await expect(create(object({ n: int }), true)).rejects.toThrow(
      /tenant 0, id \d000: \/n must be integer/,
    );
    await create(object({ n: int }), 'new');
    await query(`SELECT citus_move_shard_placement(shardid, nodename, nodeport, nodename,
    (SELECT min(nodeport) FROM pg_dist_node n WHERE groupid > 0 AND n.nodeport <> s.nodeport), 'block_writes')
    FROM citus_shards s WHERE shardid = get_shard_id_for_distribution_column('docs', 0)`);
    await query('CALL citus_cleanup_orphaned_resources()');
    await expectRefusals();
    await query('UPDATE docs SET kind = 1; DELETE FROM docs WHERE id % 1000 = 0');
    const { view } = await create(
      object({ n: int, note: { ...str, pattern: '^note' }, self: { $ref: '#' } }),
      true,
    );
    await expectRefusals();

    const request = { orderBy: { n: 'desc' }, limit: 2 };
    const { next: after } = await selectPage(db, view, request);
    expect((await selectPage(db, view, { ...request, after })).rows.map((it) => it.n)).toEqual([
      7997, 7996,
    ]);
    await (concurrently ? query(uninstallStatement) : dropJsonView(db, 'v'));
    await query(`INSERT INTO docs VALUES (1, -1, 1, '{"n": "x"}')`);
  },
);

test('a table that is enforced can be distributed, once Citus is told to allow triggers', async () => {
  const database = await docsDatabase(false);
  await database.query('DELETE FROM docs WHERE id % 1000 = 0');
  await database.create(object({ n: int, mail: { format: 'email' } }), { enforce: true });
  await database.query(`SET LOCAL citus.enable_unsafe_triggers = on; ${distribute}`);
  await database.query(`INSERT INTO docs VALUES (1, -1, 1, '{"n": 1, "mail": "a@b.co"}')`);
  await expect(
    database.query(`INSERT INTO docs VALUES (1, -2, 1, '{"n": 0.5}')`),
  ).rejects.toMatchObject({ code: '23514' });
});
