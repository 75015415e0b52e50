// What a change must get right whatever the session, the table or an open snapshot.

import { eq, gte, sql } from 'drizzle-orm';
import { bigint, integer, jsonb, pgTable, timestamp } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { createJsonView, dropJsonView, jsonView, refreshJsonView } from '../../src/index.js';
import { succeed } from '../support/app.js';
import { identitiesOf } from '../support/database.js';
import {
  arrayOf,
  forms,
  formsDatabase,
  int,
  object,
  offlineApp,
  str,
  testDatabase,
} from '../support/fixtures.js';

const events = pgTable('events', {
  id: integer('id').primaryKey(),
  created: timestamp('created', { withTimezone: true, mode: 'string' }),
  data: jsonb('data'),
});

test.each([
  ['a parameter', gte(events.created, '2024-01-02')],
  ['raw SQL', sql`coalesce(${events.created}, '2000-01-01') >= '2024-01-02'`],
])("a concurrent build has the view's predicate in any time zone, with %s", async (_, where) => {
  const database = await testDatabase({ connection: { TimeZone: 'America/New_York' } });
  await database.query(
    'CREATE TABLE events (id integer PRIMARY KEY, created timestamptz, data jsonb)',
  );
  const indexes = [{ on: ['code'], unique: true }];
  const definition = jsonView('v', {
    column: events.data,
    where,
    schema: object({ code: int }),
    indexes,
  });
  await createJsonView(database.db, definition, { concurrently: true });
  // In the view, but before midnight in New York.
  const insert = (id) =>
    database.query(`INSERT INTO events VALUES (${id}, '2024-01-02 01:00Z', '{"code": 1}')`);
  await insert(1);
  await expect(insert(2)).rejects.toThrow('violates unique constraint');
  expect(await database.column('SELECT events_id FROM v')).toEqual([1]);
  expect(Object.keys(await identitiesOf(database, 'r'))).toEqual(['events']);
});

test.each([false, true])(
  'only a view with rows has its table analyzed (concurrently: %s)',
  async (concurrently) => {
    const database = await formsDatabase();
    await database.insert({ a: 1 }, 2);
    const hasStatistics = async (typeId) => {
      await database.create(
        `v${typeId}`,
        object({ a: int }),
        { where: eq(forms.typeId, typeId) },
        { concurrently },
      );
      return (await database.query("SELECT FROM pg_stats WHERE tablename = 'forms'")).length > 0;
    };
    expect([await hasStatistics(1), await hasStatistics(2)]).toEqual([false, true]);
  },
);

test('an older snapshot sees the rows of a materialized view that is new or replaced', async () => {
  const database = await formsDatabase();
  await database.insert({ a: 1 });
  const reader = database.connect({ max: 1 });
  for (const a of [int, str]) {
    await reader.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
    await database.create('v', object({ a }), { storage: 'materialized' }, { replace: true });
    expect(await reader.column('SELECT "data.a"::text FROM v')).toEqual(['1']);
    await reader.query('COMMIT');
  }
});

test.each(['view', 'materialized', 'live'])(
  'status reports a %s that is left on a swapped table, and refresh moves it',
  async (storage) => {
    const database = await formsDatabase();
    const { db, query, column } = database;
    const schema = object({ a: int, b: str, items: arrayOf(object({ n: int })) });
    await database.insert({ a: 1, items: [{ n: 1 }] });
    for (const name of ['v', 'w']) await database.create(name, schema, { storage });
    const reader = await database.createRole();
    await query(`CREATE TABLE forms_new (LIKE forms INCLUDING ALL);
      GRANT SELECT ON v, forms_new TO ${reader.name};
      ALTER TABLE forms RENAME TO forms_old; ALTER TABLE forms_new RENAME TO forms;
      ALTER SEQUENCE forms_id_seq OWNED BY forms.id`);
    await database.insert({ a: 2, items: [{ n: 2 }] });
    const app = offlineApp();
    const status = () => app.cli(['status', '--url', database.url]);
    const { code, output } = await status().done;
    expect(output).toMatch(/is still on "forms_old".*now named "forms".*`jsonalchemy refresh`/s);
    expect(code).toBe(1);

    for (const name of ['v', 'w']) await refreshJsonView(db, name);
    await succeed(status());
    // Without CASCADE, this fails if a view still reads it.
    expect(await column("SELECT indexname FROM pg_indexes WHERE tablename = 'forms_old'")).toEqual([
      'forms_pkey',
    ]);
    await query('DROP TABLE forms_old');
    await succeed(status());
    await database.insert({ a: 3, items: [{ n: 3 }] });
    if (storage === 'materialized') await refreshJsonView(db, 'v');
    expect(await reader.column('SELECT "data.a" FROM v ORDER BY 1')).toEqual(['2', '3']);
    expect(await column('SELECT "items.n" FROM v_items ORDER BY 1')).toEqual(['2', '3']);
    const statistics = await column(
      "SELECT stxrelid::regclass::text FROM pg_statistic_ext WHERE stxname ~ '^jsonalchemy'",
    );
    expect(statistics).toEqual(storage === 'view' ? ['forms', 'forms'] : []);
    for (const name of ['v', 'w']) await dropJsonView(db, name);
    expect(await column('SELECT stxname FROM pg_statistic_ext')).toEqual([]);
    expect(Object.keys(await identitiesOf(database, 'i'))).toEqual(['forms_new_pkey']);
  },
);

test('a table that is only renamed keeps its materialized view, which still refreshes', async () => {
  const database = await formsDatabase();
  await database.create('v', object({ a: int }), { storage: 'materialized' });
  await database.insert({ a: 1 });
  await database.query('ALTER TABLE forms RENAME TO papers');
  await refreshJsonView(database.db, 'v');
  expect(await database.column('SELECT "data.a" FROM v')).toEqual(['1']);
});

test.each(['view', 'live'])(
  'a %s follows a table that is partitioned by a swap',
  async (storage) => {
    const database = await formsDatabase();
    await database.insert({ a: 1 });
    await database.create('v', object({ a: int }), { storage });
    await database.query(`ALTER TABLE forms RENAME TO forms_old;
    CREATE TABLE forms (LIKE forms_old INCLUDING ALL) PARTITION BY RANGE (id);
    ALTER TABLE forms ATTACH PARTITION forms_old FOR VALUES FROM (1) TO (2);
    CREATE TABLE forms_rest PARTITION OF forms DEFAULT`);
    await database.insert({ a: 2 });
    await refreshJsonView(database.db, 'v');
    await database.insert({ a: 3 });
    expect(await database.column('SELECT "data.a" FROM v ORDER BY 1')).toEqual(['1', '2', '3']);
    await dropJsonView(database.db, 'v');
    expect(
      Object.keys(await identitiesOf(database, 'iI')).filter((it) => !it.includes('pkey')),
    ).toEqual([]);
  },
);

test('a swap that widens the key of a live view needs its new definition', async () => {
  const database = await formsDatabase();
  const options = { schema: object({ a: int }), storage: 'live' };
  await createJsonView(
    database.db,
    jsonView('v', { column: forms.data, include: false, ...options }),
  );
  await database.query(`ALTER TABLE forms RENAME TO forms_old;
    CREATE TABLE forms (id bigint PRIMARY KEY, data jsonb); INSERT INTO forms VALUES (5e9, '{"a": 1}')`);
  await expect(refreshJsonView(database.db, 'v')).rejects.toThrow('Correct the Drizzle table');
  const wide = pgTable('forms', {
    id: bigint('id', { mode: 'number' }).primaryKey(),
    data: jsonb('data'),
  });
  const { view } = await createJsonView(
    database.db,
    jsonView('v', { column: wide.data, ...options }),
    { replace: true },
  );
  await database.query('DROP TABLE forms_old');
  expect(await database.db.select().from(view)).toEqual([{ formsId: 5e9, a: 1 }]);
});
