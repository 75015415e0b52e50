// Live storage must not get in its table's way.

import { eq } from 'drizzle-orm';
import { integer, jsonb, pgTable, text } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { dropJsonView, refreshJsonView } from '../../src/index.js';
import { identitiesOf, until } from '../support/database.js';
import { formsDatabase, testDatabase } from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  findingsOf,
  liveParts,
  orderSql,
  series,
} from '../support/live.js';
import { waitingLocks } from '../support/traffic.js';

const layouts = {
  plain:
    'CREATE TABLE forms (id serial PRIMARY KEY, type_id integer NOT NULL, data jsonb, extra integer)',
  partitioned: `CREATE TABLE forms (id serial PRIMARY KEY, type_id integer NOT NULL, data jsonb, extra integer) PARTITION BY HASH (id);
    CREATE TABLE forms_0 PARTITION OF forms FOR VALUES WITH (MODULUS 2, REMAINDER 0);
    CREATE TABLE forms_1 PARTITION OF forms FOR VALUES WITH (MODULUS 2, REMAINDER 1)`,
};

async function liveDatabase(layout) {
  const database = await testDatabase();
  await database.query(`${layouts[layout]}; INSERT INTO ${columns} ${series(1, 10)}`);
  await createTwins(database.db, 'v');
  return database;
}

/** Leaves 10 rows in the view, of the 5 that it had. */
const everyWrite = `INSERT INTO ${columns} ${series(11, 20)}; UPDATE forms SET data = ${orderSql('id + 1')} WHERE id < 7;
  UPDATE forms SET type_id = 1 WHERE id = 3; UPDATE forms SET id = 100 WHERE id = 4; DELETE FROM forms WHERE id = 2`;

test.each(Object.keys(layouts))('a %s table can be rewritten under a live view', async (layout) => {
  const database = await liveDatabase(layout);
  await database.query(`ALTER TABLE forms ADD COLUMN fixed integer NOT NULL DEFAULT 1;
    ALTER TABLE forms ADD COLUMN random float8 DEFAULT random();
    ALTER TABLE forms ALTER COLUMN extra TYPE text; ALTER TABLE forms DROP COLUMN fixed`);
  await database.query(everyWrite);
  expect(await expectTwinsEqual(database, 'v')).toBe(10);
});

test.each(Object.keys(layouts))(
  'a %s table with a new owner takes writes, and a refresh hands the copy over',
  async (layout) => {
    const database = await testDatabase();
    const [first, second] = [await database.createRole(), await database.createRole()];
    await database.query(`GRANT CREATE ON DATABASE ${database.name} TO ${first.name};
      GRANT CREATE ON SCHEMA public TO ${first.name}`);
    await first.query(`${layouts[layout]}; INSERT INTO ${columns} ${series(1, 10)}`);
    await createTwins(first.db, 'v');
    await database.query(`ALTER TABLE forms OWNER TO ${second.name}`);
    await second.query(everyWrite);
    expect(await expectTwinsEqual(database, 'v')).toBe(10);

    const tables = await identitiesOf(database, 'r');
    await refreshJsonView(database.db, 'v');
    expect(await identitiesOf(database, 'r')).toEqual(tables);
    expect(
      await database.column(`SELECT relowner::regrole::text FROM pg_class WHERE relname ~ '^live_'
        UNION SELECT proowner::regrole::text FROM pg_proc WHERE proname ~ '^(trigger|route)_[0-9a-f]{12}'`),
    ).toEqual([second.name]);
    await second.query(`DELETE FROM forms WHERE id = 6`);
    expect(await expectTwinsEqual(database, 'v')).toBe(9);
    await second.query('TRUNCATE forms');
    expect(await expectTwinsEqual(database, 'v')).toBe(0);
    await dropJsonView(database.db, 'v');
    expect(await liveParts(database)).toEqual([]);
  },
);

test.each(Object.keys(layouts))(
  'of 800 SERIALIZABLE inserts into a %s table, none is aborted',
  async (layout) => {
    const database = await liveDatabase(layout);
    const writers = Array.from({ length: 8 }, () => database.connect({ max: 1 }));
    const failures = [];
    // In step, so that all eight overlap however busy the machine is.
    for (let round = 0; round < 100; round++) {
      const all = (sqlOf) =>
        Promise.all(
          writers.map((it, at) =>
            it.query(sqlOf(at)).catch(({ message }) => failures.push(message)),
          ),
        );
      const id = (at) => 100 + 8 * round + at;
      await all(
        (at) =>
          `BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO ${columns} VALUES (${id(at)}, 1, ${orderSql(id(at))})`,
      );
      await all(() => 'COMMIT');
    }
    expect(failures.length, failures[0]).toBe(0);
    expect(await expectTwinsEqual(database, 'v')).toBe(805);
  },
);

test.each([
  ['changes', `UPDATE forms SET data = '{"n": -1}' WHERE id = NEW.id`, 2],
  ['deletes', 'DELETE FROM forms WHERE id = NEW.id', 0],
  ['moves', 'UPDATE forms SET type_id = 3 - type_id WHERE id = NEW.id', 2],
])(
  "at SERIALIZABLE, a trigger of the user's that %s the new row is followed",
  async (_, sql, count) => {
    const database = await formsDatabase('jsonb', { max: 1 });
    await createTwins(database.db, 'v');
    await database.query(`CREATE FUNCTION meddle() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${sql}; RETURN NULL; END $$;
    CREATE TRIGGER a_first AFTER INSERT ON forms FOR EACH ROW EXECUTE FUNCTION meddle()`);
    await database.query(
      `BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO ${columns} ${series(1, 4)}; COMMIT`,
    );
    expect(await expectTwinsEqual(database, 'v')).toBe(count);
  },
);

test('a stored generated column is followed, and a virtual one, which triggers cannot read, is refused', async () => {
  const database = await formsDatabase();
  const table = pgTable('forms', { id: integer().primaryKey(), data: jsonb(), kind: text() });
  const options = { column: table.data, where: eq(table.kind, 'a') };
  const addKind = (storage) =>
    database.query(
      `ALTER TABLE forms ADD kind text GENERATED ALWAYS AS (data ->> 'kind') ${storage}`,
    );
  await addKind('STORED');
  await createTwins(database.db, 'v', options);
  for (const kind of ['a', 'b']) await database.insert({ kind });
  await database.query(`UPDATE forms SET data = '{"kind": "a", "n": 1}'`);
  expect(await expectTwinsEqual(database, 'v')).toBe(2);

  for (const name of ['v', 'v_plain']) await dropJsonView(database.db, name);
  await database.query('ALTER TABLE forms DROP kind');
  const [version] = await database.column('SHOW server_version_num');
  if (Number(version) < 180000) return expect(addKind('VIRTUAL')).rejects.toThrow('syntax error');
  await addKind('VIRTUAL');
  for (const reading of [options, { ...options, where: undefined }])
    await expect(createTwins(database.db, 'v', reading)).rejects.toThrow(
      'virtual generated column kind',
    );
  await createTwins(database.db, 'v', { ...options, where: undefined, include: false });
  await database.query(`UPDATE forms SET data = '{"n": 2}'`);
  expect(await expectTwinsEqual(database, 'v')).toBe(2);
});

test.each([
  ['no policy', '', {}],
  ['a policy', 'ALTER TABLE forms ENABLE ROW LEVEL SECURITY', {}],
  ["its owner's rights", '', { securityInvoker: false }],
])(
  'a reader of a view with %s waits for a TRUNCATE holding nothing that it needs',
  async (_, ddl, options) => {
    const database = await formsDatabase();
    await database.query(`INSERT INTO ${columns} ${series(1, 10)}; ${ddl}`);
    await createTwins(database.db, 'v', options);
    const [writer, reader] = [database.connect({ max: 1 }), database.connect({ max: 1 })];
    const query = 'SELECT FROM v_lines JOIN v USING (forms_id)';
    await reader.query(`PREPARE kept AS ${query}`);
    for (const statement of [query, 'EXECUTE kept', 'EXECUTE kept']) {
      // The moment in a TRUNCATE at which it has the table, and its trigger is yet to run.
      await writer.query('BEGIN; SET LOCAL lock_timeout = 200; LOCK forms');
      const reading = reader.query(statement);
      await until(async () => (await waitingLocks(database)).length > 0);
      await writer.query(`TRUNCATE forms; INSERT INTO ${columns} ${series(1, 4)}; COMMIT`);
      await reading;
      expect(await reader.query(statement)).toHaveLength(2);
    }
  },
);

test('live tables are UNLOGGED when their table is, and a refresh follows a change of that', async () => {
  const database = await formsDatabase();
  await database.query(`ALTER TABLE forms SET UNLOGGED; INSERT INTO ${columns} ${series(1, 10)}`);
  await createTwins(database.db, 'v');
  const persistence = () =>
    database.column(
      "SELECT DISTINCT relpersistence::text FROM pg_class WHERE relname ~ '^live_' AND relkind = 'r'",
    );
  expect(await persistence()).toEqual(['u']);
  for (const [change, expected] of [
    ['LOGGED', 'p'],
    ['UNLOGGED', 'u'],
  ]) {
    await database.query(`ALTER TABLE forms SET ${change}`);
    expect(await findingsOf(database)).toEqual([
      'problem: only one of its table and its live table is UNLOGGED',
    ]);
    await refreshJsonView(database.db, 'v');
    expect(await persistence()).toEqual([expected]);
    expect(await expectTwinsEqual(database, 'v')).toBe(5);
  }
});
