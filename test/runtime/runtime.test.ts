import { eq, sql } from 'drizzle-orm';
import { integer, jsonb, pgTable } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/postgres-js';
import { describe, expect, test } from 'vitest';
import {
  createJsonView,
  dropJsonView,
  JsonAlchemyError,
  jsonView,
  listJsonViews,
  loadJsonView,
  refreshJsonView,
} from '../../src/index.js';
import { catalogOf, identitiesOf, until } from '../support/database.js';
import { everyTypeDocument, everyTypeRow, everyTypeSchema } from '../support/every-type.js';
import {
  arrayOf,
  createForms,
  forms,
  formsDatabase,
  int,
  object,
  str,
  testDatabase,
} from '../support/fixtures.js';

const storages = ['view', 'materialized', 'live'];
const viewOf = (name, properties, options = {}) =>
  jsonView(name, {
    column: forms.data,
    where: eq(forms.typeId, 1),
    schema: object(properties),
    ...options,
  });
const leftovers = async (database) =>
  Object.keys(await identitiesOf(database)).filter(
    (name) => !/^(forms|suspended_v1|turns_v1)(_pkey)?$/.test(name),
  );
/** Takes the pid from the sample that found it, since a second might not. */
async function blockedPid(database, statement = '') {
  let pid: number | undefined;
  await until(async () => {
    [pid] = await database.column(
      `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend'
        AND wait_event_type = 'Lock' AND wait_event IN ('relation', 'virtualxid') AND query ~ '^${statement}'`,
    );
    return pid !== undefined;
  });
  return pid;
}

describe.each(storages)('with %s storage', (storage) => {
  test('a view is created, loaded elsewhere, refreshed and dropped', async () => {
    const database = await formsDatabase();
    const schema = object({
      ...everyTypeSchema.properties,
      items: arrayOf({ n: { ...int, title: 'N' } }),
    });
    const made = await database.create('v', schema, { storage });
    await database.insert({ ...everyTypeDocument, items: [{ n: 4 }] });
    const { db } = database.connect();
    await refreshJsonView(db, 'v');
    for (const { view, arrays, columns } of [
      made,
      await loadJsonView(db, 'v'),
      ...(await listJsonViews(db)),
    ]) {
      expect(await db.select().from(view)).toEqual([{ formsId: 1, ...everyTypeRow }]);
      expect(await db.select().from(arrays.items)).toEqual([
        { formsId: 1, itemsIndex: 0, parentId: 1, itemsN: 4 },
      ]);
      expect(columns.at(-1)).toMatchObject({
        array: 'items',
        path: 'items.n',
        name: 'items.n',
        key: 'itemsN',
        sqlType: 'bigint',
        title: 'N',
      });
    }
    await dropJsonView(db, 'v');
    expect([await leftovers(database), await listJsonViews(db)]).toEqual([[], []]);
    await expect(loadJsonView(db, 'v')).rejects.toThrow('There is no JSON view "v"');
  });

  test("a caller's transaction takes the view with it, and survives a failed create", async () => {
    const database = await formsDatabase();
    const rolledBack = database.db.transaction(async (tx) => {
      await tx.execute("SET LOCAL lock_timeout = '7s'");
      await tx.insert(forms).values({ typeId: 1, data: { a: 1 } });
      const { view } = await createJsonView(tx, viewOf('v', { a: int }, { storage }));
      await expect(
        createJsonView(tx, viewOf('w', { a: int }, { storage, where: sql`nothing()` })),
      ).rejects.toThrow('nothing()');
      expect(await tx.select().from(view)).toEqual([{ formsId: 1, a: 1 }]);
      expect([...(await tx.execute('SHOW lock_timeout'))]).toEqual([{ lock_timeout: '7s' }]);
      tx.rollback();
    });
    await expect(rolledBack).rejects.toThrow('Rollback');
    expect(await leftovers(database)).toEqual([]);
  });

  test("the table's owner needs no superuser", async () => {
    const database = await testDatabase();
    const owner = await database.createRole();
    await database.query(
      `GRANT CREATE ON SCHEMA public TO ${owner.name}; CREATE SCHEMA jsonalchemy AUTHORIZATION ${owner.name}`,
    );
    await owner.query(createForms());
    for (const concurrently of [false, true]) {
      const { view } = await createJsonView(owner.db, viewOf('v', { a: int }, { storage }), {
        concurrently,
      });
      await owner.query(`TRUNCATE forms; INSERT INTO forms VALUES (1, 1, '{"a": 2}')`);
      await refreshJsonView(owner.db, 'v');
      expect(await owner.db.select().from(view)).toEqual([{ formsId: 1, a: 2 }]);
      await dropJsonView(owner.db, 'v');
    }
  });

  test.each([false, true])(
    'twenty creates at once end consistent (concurrently: %s)',
    async (concurrently) => {
      const database = await formsDatabase();
      await database.insert({ a: 1 });
      const names = Array.from({ length: 20 }, (_, at) => (at % 2 ? 'same' : `v${at}`));
      // With a connection each, the calls share no queue, like those of twenty processes.
      const create = (name) => {
        const { db } = database.connect({ max: 1 });
        const work = (it) =>
          createJsonView(it, viewOf(name, { a: int }, { storage }), {
            concurrently,
            lockTimeout: 60_000,
          });
        return concurrently || name === 'same' ? work(db) : db.transaction(work);
      };
      const failures = (await Promise.allSettled(names.map(create))).flatMap(
        (it) => it.reason?.message ?? [],
      );
      expect(failures).toEqual(
        Array(9).fill('The view "same" already exists. Pass { replace: true } to replace it.'),
      );
      const handles = await listJsonViews(database.db);
      expect(
        await Promise.all(handles.map(({ view }) => database.db.select({ a: view.a }).from(view))),
      ).toEqual(Array(11).fill([{ a: 1 }]));
      for (const { name } of handles) await dropJsonView(database.db, name);
      expect(await leftovers(database)).toEqual([]);
    },
  );

  test('a connection killed in a replace leaves the old view whole', async () => {
    const database = await formsDatabase();
    await database.create('v', object({ a: int }), { storage });
    const before = await catalogOf(database);
    const reader = database.connect({ max: 1 });
    await reader.query('BEGIN; SELECT FROM v');
    const replacing = createJsonView(database.connect().db, viewOf('v', { b: int }, { storage }), {
      replace: true,
      lockTimeout: 0,
    }).catch((error) => error);
    await database.query(`SELECT pg_terminate_backend(${await blockedPid(database)}, 10000)`);
    const error = await replacing;
    expect(error).toBeInstanceOf(JsonAlchemyError);
    // The driver may meet the closed socket before it has read the server's reason.
    expect(error.message).toMatch(/terminating connection|CONNECTION_CLOSED/);
    await reader.query('COMMIT');
    expect(await catalogOf(database)).toEqual(before);
  });
});

test('replace keeps unchanged indexes and removes unused ones, and dropExistingIndexes rebuilds', async () => {
  const database = await formsDatabase();
  const indexesAfter = async (properties, options) => {
    await database.create('v', object(properties), {}, options);
    const all = Object.entries(await identitiesOf(database, 'i'));
    return Object.fromEntries(
      all.flatMap(([name, id]) => (/^forms_._/.test(name) ? [[name[6], id]] : [])),
    );
  };
  const first = await indexesAfter({ a: int, b: int });
  await expect(indexesAfter({ a: int })).rejects.toThrow('already exists');
  const second = await indexesAfter({ a: int, c: int }, { replace: true });
  expect(second).toEqual({ a: first.a, c: expect.any(String) });
  let previous = second;
  for (const concurrently of [false, true]) {
    const rebuilt = await indexesAfter(
      { a: int, c: int },
      { replace: true, dropExistingIndexes: true, concurrently },
    );
    expect(Object.keys(rebuilt).sort()).toEqual(['a', 'c']);
    expect(Object.values(rebuilt).filter((id) => Object.values(previous).includes(id))).toEqual([]);
    previous = rebuilt;
  }
});

test('DDL gives up on a lock, so writes do not queue behind it', async () => {
  const database = await formsDatabase();
  const holder = database.connect({ max: 1 });
  await holder.query('BEGIN; INSERT INTO forms (type_id) VALUES (1)');
  await expect(database.create('v', object({ a: int }), {}, { lockTimeout: 50 })).rejects.toThrow(
    /lock timeout.*Try again/s,
  );
  await database.insert({ a: 1 });
  expect(await leftovers(database)).toEqual([]);
});

test('concurrently lets writes through, and cleans up after a failed build', async () => {
  const database = await formsDatabase();
  const holder = database.connect({ max: 1 });
  await holder.query('BEGIN; INSERT INTO forms (type_id) VALUES (1)');
  const creating = database
    .create('v', object({ a: int }), {}, { concurrently: true })
    .catch((error) => error);
  const builder = await blockedPid(database, 'CREATE INDEX CONCURRENTLY');
  await database.insert({ a: 1 });
  await database.query(`SELECT pg_cancel_backend(${builder})`);
  await until(
    async () =>
      (
        await database.query(
          "SELECT FROM pg_stat_activity WHERE datname = current_database() AND query ~ '^DROP INDEX'",
        )
      ).length > 0,
  );
  await holder.query('COMMIT');
  expect((await creating).message).toContain('canceling statement');
  expect(await leftovers(database)).toEqual([]);
});

test("a driver's client in place of a database is named as the mistake", async () => {
  const { client } = await testDatabase();
  await expect(createJsonView(client, viewOf('v', { a: int }))).rejects.toThrow(
    'pass drizzle(client)',
  );
  await expect(listJsonViews(client)).rejects.toThrow('pass drizzle(client)');
});

test('a refresh does not block readers', async () => {
  const database = await formsDatabase();
  await database.create('v', object({ a: int }), { storage: 'materialized' });
  await database.insert({ a: 1 });
  await database.db.transaction(async (tx) => {
    await refreshJsonView(tx, 'v');
    expect(
      await database.connect({ connection: { lock_timeout: 1000 } }).query('SELECT * FROM v'),
    ).toEqual([]);
  });
  expect(await database.column('SELECT "data.a" FROM v')).toEqual(['1']);
});

test("the database's casing names the columns", async () => {
  const table = pgTable('t', { rowId: integer().primaryKey(), extraData: jsonb() });
  const database = await testDatabase();
  await database.query(
    `CREATE TABLE t (row_id integer PRIMARY KEY, extra_data jsonb); INSERT INTO t VALUES (1, '{"a": "x"}')`,
  );
  const db = drizzle({ client: database.client, casing: 'snake_case' });
  await createJsonView(db, jsonView('v', { column: table.extraData, schema: object({ a: str }) }));
  expect(await database.query('SELECT * FROM v')).toEqual([{ t_row_id: 1, 'extra_data.a': 'x' }]);
});
