// Lookups by key are spelled for each type, and a copy under a policy lives in another schema.

import { eq } from 'drizzle-orm';
import { customType, integer, jsonb, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { dropJsonView, refreshJsonView } from '../../src/index.js';
import { createForms, formsDatabase, int, object, testDatabase } from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  findingsOf,
  liveParts,
  orderSchema,
  orderSql,
  series,
} from '../support/live.js';
import { rowsRead } from '../support/plans.js';

test.each([
  ['varchar(20)', 'n::text'],
  ['citext', 'n::text'],
  ['timestamptz', "timestamptz '2020-01-01Z' + n * interval '1.000001 s'"],
  ['required', 'n'],
])('a key that ends in a %s, on hash partitions and under a policy', async (type, value) => {
  const database = await testDatabase({ max: 1 });
  const reader = await database.createRole();
  const id = customType({ dataType: () => type })('id');
  const table = pgTable(
    'forms',
    { id, typeId: integer('type_id'), zone: text('zone'), data: jsonb('data') },
    (t) => [primaryKey({ columns: [t.typeId, t.zone, t.id] })],
  );
  await database.query(`CREATE EXTENSION citext; CREATE DOMAIN required AS integer NOT NULL;
    CREATE TABLE forms (id ${type}, type_id integer, zone text COLLATE "POSIX" DEFAULT 'x', data jsonb,
      PRIMARY KEY (type_id, zone, id)) PARTITION BY HASH (id);
    ${[0, 1].map((n) => `CREATE TABLE forms_${n} PARTITION OF forms FOR VALUES WITH (MODULUS 2, REMAINDER ${n});`).join('')}
    INSERT INTO ${columns} SELECT ${value}, 1, ${orderSql('n')} FROM generate_series(1, 1500) n;
    ALTER TABLE forms ENABLE ROW LEVEL SECURITY; CREATE POLICY low ON forms USING (data -> 'n' < '100');
    ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ${reader.name}; GRANT SELECT ON forms TO ${reader.name}`);
  const options = { column: table.data, where: eq(table.typeId, 1) };
  await createTwins(database.db, 'v', options, { concurrently: true });
  const update = `UPDATE forms SET data = data || '{"added": 1, "n": 5}' WHERE data -> 'n' > '1000'`;
  expect(await rowsRead(database, update)).toBeLessThan(500 * 20);

  const schema = object({ ...orderSchema.properties, added: int });
  await createTwins(
    database.db,
    'v',
    { ...options, schema },
    { concurrently: true, replace: true },
  );
  await database.query(`BEGIN ISOLATION LEVEL REPEATABLE READ;
    UPDATE forms SET data = data || '{"n": 7}' WHERE data -> 'n' = '200'; COMMIT`);
  expect([await expectTwinsEqual(database, 'v'), await expectTwinsEqual(reader, 'v')]).toEqual([
    1500, 600,
  ]);
  await database.query('TRUNCATE forms_0');
  expect(await findingsOf(database)).toEqual([]);
  await dropJsonView(database.db, 'v');
  expect(await liveParts(database)).toEqual([]);
});

test('a copy under a policy follows a renamed column, and goes along to a new owner', async () => {
  const database = await testDatabase({ max: 1 });
  const [first, second, reader] = await Promise.all([1, 2, 3].map(() => database.createRole()));
  await database.query(
    `GRANT CREATE ON DATABASE ${database.name} TO ${first.name}; GRANT CREATE ON SCHEMA public TO ${first.name}`,
  );
  await first.query(`${createForms()}; INSERT INTO ${columns} ${series(1, 10)};
    ALTER TABLE forms ENABLE ROW LEVEL SECURITY; CREATE POLICY low ON forms USING (id < 5)`);
  await createTwins(first.db, 'v');
  await database.query(
    `GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${reader.name}; ALTER TABLE forms RENAME data TO body`,
  );
  await database.query(
    `BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO forms ${series(11, 14)}; COMMIT`,
  );
  expect(await expectTwinsEqual(database, 'v')).toBe(7);

  await database.query(
    `ALTER TABLE forms RENAME body TO data; ALTER TABLE forms OWNER TO ${second.name}`,
  );
  await refreshJsonView(database.db, 'v');
  await second.query('DELETE FROM forms WHERE id = 2');
  expect([await expectTwinsEqual(database, 'v'), await expectTwinsEqual(reader, 'v')]).toEqual([
    6, 1,
  ]);
});

test('a copy under a policy is brought back after a retyped column, and after a table made anew', async () => {
  const database = await formsDatabase('jsonb', { max: 1 });
  await database.query(
    `INSERT INTO ${columns} ${series(1, 10)}; ALTER TABLE forms ENABLE ROW LEVEL SECURITY`,
  );
  await createTwins(database.db, 'v');
  await database.query(`CALL jsonalchemy.set_aside_v2('forms', 'type_id'); ALTER TABLE forms ALTER type_id TYPE bigint;
    CALL jsonalchemy.bring_back_v2('{}'); INSERT INTO ${columns} ${series(11, 12)}`);
  expect([await expectTwinsEqual(database, 'v'), await findingsOf(database)]).toEqual([6, []]);

  await database.query(
    `DROP TABLE forms CASCADE; ${createForms()}; INSERT INTO ${columns} ${series(1, 2)}`,
  );
  await refreshJsonView(database.db, 'v');
  expect(await database.query('SELECT FROM v')).toHaveLength(1);
});
