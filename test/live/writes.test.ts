import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { eq, inArray, sql } from 'drizzle-orm';
import { integer, jsonb, pgTable, primaryKey, text, uuid } from 'drizzle-orm/pg-core';
import { describe, expect, test } from 'vitest';
import { dropJsonView, refreshJsonView } from '../../src/index.js';
import { formsDatabase, formsOf, int, object, testDatabase } from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  liveParts,
  order,
  orderSql,
  series,
} from '../support/live.js';

/** Each with the number of rows that the view then has. */
const writes = [
  [`INSERT INTO ${columns} ${series(11, 20)}`, 10],
  [`UPDATE forms SET data = ${orderSql('id * 7')} WHERE id < 15`, 10],
  [`UPDATE forms SET data = data - 'lines' WHERE id = 2`, 10],
  [`UPDATE forms SET data = '{"n": "x", "lines": [1, null, {"parts": 3}]}' WHERE id = 4`, 10],
  ['UPDATE forms SET data = NULL WHERE id = 6', 10],
  [`UPDATE forms SET label = 'carried' WHERE id > 5`, 10],
  ['UPDATE forms SET id = id + 100 WHERE id > 16', 10],
  ['UPDATE forms SET type_id = 3 - type_id WHERE id <= 3', 11],
  ['DELETE FROM forms WHERE id BETWEEN 9 AND 12', 9],
  [
    `INSERT INTO ${columns} ${series(13, 30)} ON CONFLICT ON CONSTRAINT forms_pkey DO UPDATE SET data = '{"n": 0}'`,
    16,
  ],
  [
    `MERGE INTO forms USING generate_series(25, 34) n ON id = n
      WHEN MATCHED AND n = 26 THEN DELETE WHEN MATCHED THEN UPDATE SET data = ${orderSql('-n')}
      WHEN NOT MATCHED THEN INSERT (id, type_id, data) VALUES (n, 1, ${orderSql('n')})`,
    19,
  ],
  [
    `WITH gone AS (DELETE FROM forms WHERE id = 14 RETURNING *) INSERT INTO ${columns} SELECT id, 1, '{"n": 5}' FROM gone`,
    19,
  ],
  ['BEGIN; DELETE FROM forms; ROLLBACK', 19],
  [
    'BEGIN; SAVEPOINT s; TRUNCATE forms; ROLLBACK TO s; DELETE FROM forms WHERE id = 16; COMMIT',
    18,
  ],
  [
    `BEGIN ISOLATION LEVEL REPEATABLE READ; UPDATE forms SET data = ${orderSql('id')};
    DELETE FROM forms WHERE id = 18; INSERT INTO ${columns} ${series(40, 41)}; COMMIT`,
    18,
  ],
  ['UPDATE forms SET owner_id = 1 WHERE id < 25; DELETE FROM owners', 9],
  ['TRUNCATE forms', 0],
];

const fields = {
  id: integer('id'),
  typeId: integer('type_id'),
  data: jsonb('data'),
  label: text('label'),
};
const keyed = (...keys) =>
  pgTable('forms', fields, (t) => [primaryKey({ columns: keys.map((key) => t[key]) })]);
const createTable = (
  key,
  rest = '',
) => `CREATE TABLE owners (id integer PRIMARY KEY); INSERT INTO owners VALUES (1);
  CREATE TABLE forms (id integer, type_id integer, data jsonb, label text,
    owner_id integer REFERENCES owners ON DELETE CASCADE, PRIMARY KEY (${key})) ${rest}`;
const byRange = createTable(
  'id',
  `PARTITION BY RANGE (id); CREATE TABLE low PARTITION OF forms FOR VALUES FROM (0) TO (15);
  CREATE TABLE high PARTITION OF forms DEFAULT PARTITION BY HASH (id);
  CREATE TABLE high0 PARTITION OF high FOR VALUES WITH (MODULUS 2, REMAINDER 0);
  CREATE TABLE high1 PARTITION OF high FOR VALUES WITH (MODULUS 2, REMAINDER 1)`,
);

async function twinsOn(ddl, table, where = eq(table.typeId, 1)) {
  const database = await testDatabase({ max: 1 });
  await database.query(`${ddl}; INSERT INTO ${columns} ${series(1, 10)}`);
  await createTwins(database.db, 'v', { column: table.data, where });
  return database;
}

describe('a live view equals the plain view after every kind of write', () => {
  const [byId, byBoth] = [keyed('id'), keyed('typeId', 'id')];
  test.each([
    ['a plain table', createTable('id'), byId],
    ['a composite key that holds the filter', createTable('type_id, id'), byBoth],
    ['a partitioned table', byRange, byId],
    ['a filter that is no equality', createTable('id'), byId, inArray(byId.typeId, [1, 9])],
  ])('on %s', async (_, ddl, table, where) => {
    const database = await twinsOn(ddl, table, where);
    expect(await expectTwinsEqual(database, 'v')).toBe(5);
    for (const [statement, count] of writes) {
      await database.query(statement);
      expect([statement, await expectTwinsEqual(database, 'v')]).toEqual([statement, count]);
    }
    const copy = await database.client.unsafe(`COPY ${columns} FROM STDIN`).writable();
    await pipeline(
      Readable.from([1, 2, 20].map((n) => `${n}\t1\t${JSON.stringify(order(n))}\n`)),
      copy,
    );
    expect(await expectTwinsEqual(database, 'v')).toBe(3);
  });

  test('made straight to partitions, also new ones', async () => {
    const database = await twinsOn(byRange, byId);
    for (const [statement, count] of [
      [`INSERT INTO high ${series(20, 29)}`, 10],
      [`UPDATE low SET data = '{"n": 1}'`, 10],
      ['UPDATE high SET id = id + 101', 10],
      ['DELETE FROM low WHERE id = 2', 9],
      ['TRUNCATE low', 5],
      [
        `CREATE TABLE late PARTITION OF forms FOR VALUES FROM (1000) TO (2000); INSERT INTO late ${series(1000, 1003)}`,
        7,
      ],
      ['TRUNCATE high', 2],
    ]) {
      await database.query(statement);
      expect([statement, await expectTwinsEqual(database, 'v')]).toEqual([statement, count]);
    }
  });

  test('when the filter reads the document, and when there is none', async () => {
    const database = await formsDatabase('json');
    const { data } = formsOf('json');
    await createTwins(database.db, 'v', {
      column: data,
      where: sql`${data} ->> 'note' = 'note 2'`,
    });
    await createTwins(database.db, 'w', { column: data, where: undefined });
    for (const n of [1, 2, 2]) await database.insert(order(n));
    await database.query(`UPDATE forms SET data = '${JSON.stringify(order(4))}' WHERE id = 2`);
    expect([await expectTwinsEqual(database, 'v'), await expectTwinsEqual(database, 'w')]).toEqual([
      1, 3,
    ]);
  });

  test("when the user's own trigger writes the row again", async () => {
    const database = await twinsOn(createTable('id'), byId);
    await database.query(`CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        UPDATE forms SET data = '{"n": 99}' WHERE id = NEW.id; DELETE FROM forms WHERE id = 22; RETURN NULL; END $$;
      CREATE TRIGGER stamp AFTER INSERT ON forms FOR EACH ROW EXECUTE FUNCTION stamp();
      INSERT INTO ${columns} ${series(20, 24)}`);
    expect(await expectTwinsEqual(database, 'v')).toBe(7);
  });

  test('with keys and names that need quoting', async () => {
    const table = pgTable('100% "odd";', {
      key: uuid("k'%s").primaryKey(),
      kind: text('$1 %I'),
      doc: jsonb('d;--$body$'),
    });
    const database = await testDatabase();
    await database.query(
      `CREATE TABLE "100% ""odd"";" ("k'%s" uuid PRIMARY KEY, "$1 %I" text, "d;--$body$" jsonb)`,
    );
    const kind = "it's 100%s \\ $template$";
    const options = {
      column: table.doc,
      where: eq(table.kind, kind),
      schema: object({ '%1$s"\'': int }),
    };
    const { view } = await createTwins(database.db, 'v', options, { concurrently: true });
    await database.db
      .insert(table)
      .values({ key: crypto.randomUUID(), kind, doc: { '%1$s"\'': 1 } });
    await database.db.update(table).set({ doc: { '%1$s"\'': 2 } });
    expect(await expectTwinsEqual(database, 'v', [''])).toBe(1);
    expect(Object.values((await database.db.select().from(view))[0])[1]).toBe(2);
  });
});

test('a renamed table or column fails no write', async () => {
  const database = await twinsOn(createTable('id'), keyed('id'));
  await database.query(`ALTER TABLE forms RENAME data TO body; ALTER TABLE forms RENAME id TO key;
    ALTER TABLE forms RENAME TO papers; INSERT INTO papers ${series(20, 23)}`);
  expect(await expectTwinsEqual(database, 'v')).toBe(7);
  await database.query(`ALTER TABLE papers DROP body CASCADE; INSERT INTO papers VALUES (50, 1)`);
  expect(await database.column('SELECT count(*)::integer FROM papers')).toEqual([15]);
});

test('an update that changes nothing the view uses writes no live row', async () => {
  const database = await twinsOn(createTable('id'), keyed('id'));
  const work = `SELECT sum(seq_scan + idx_scan)::integer, sum(n_tup_ins + n_tup_upd + n_tup_del)::integer
    FROM pg_stat_xact_user_tables WHERE relname ~ '^live_'`;
  const workOf = (statement) =>
    database.client.begin(async (tx) => {
      const [before] = await tx.unsafe(work).values();
      await tx.unsafe(statement);
      return (await tx.unsafe(work).values())[0].map((count, at) => count - before[at]);
    });
  expect(await workOf('UPDATE forms SET owner_id = 1, data = data')).toEqual([0, 0]);
  expect((await workOf(`UPDATE forms SET data = data || '{"other": 1}'`))[1]).toBe(0);
  expect((await workOf(`UPDATE forms SET data = data || '{"n": -1}' WHERE id = 2`))[1]).toBe(2);
});

test('refresh repairs what triggers cannot see', async () => {
  const database = await twinsOn(byRange, keyed('id'));
  for (const [statement, count] of [
    [
      `SET session_replication_role = replica; INSERT INTO forms ${series(20, 23)};
      UPDATE forms SET data = '{}' WHERE id = 2; DELETE FROM forms WHERE id = 4; RESET session_replication_role`,
      6,
    ],
    ['ALTER TABLE forms DETACH PARTITION low', 2],
    [`ALTER TABLE forms DISABLE TRIGGER USER; INSERT INTO forms ${series(30, 31)}`, 3],
  ]) {
    await database.query(statement);
    await expect(expectTwinsEqual(database, 'v')).rejects.toMatchObject({
      actual: expect.arrayContaining([expect.stringMatching(/^(extra|missing) /)]),
    });
    await refreshJsonView(database.db, 'v');
    expect(await expectTwinsEqual(database, 'v')).toBe(count);
  }
  await database.query(`INSERT INTO forms ${series(40, 41)}`);
  expect(await expectTwinsEqual(database, 'v')).toBe(4);
  await dropJsonView(database.db, 'v');
  expect(await liveParts(database)).toEqual([]);
});
