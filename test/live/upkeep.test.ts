import { and, eq, gt, sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { dropJsonView } from '../../src/index.js';
import { catalogOf, identitiesOf, until } from '../support/database.js';
import { forms, formsDatabase, object, str } from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  liveParts,
  order,
  orderSchema,
  series,
} from '../support/live.js';

test('B-tree columns of main and array views are read from the index alone', async () => {
  const database = await formsDatabase();
  await database.query(`INSERT INTO ${columns} ${series(1, 6000)}`);
  const { view, arrays } = await createTwins(database.db, 'v');
  for (const [relation, column] of [
    [view, view.n],
    [arrays.lines, arrays.lines.linesQty],
  ]) {
    const query = database.db.select({ column }).from(relation).where(gt(column, 5900));
    let plan = '';
    // Vacuum marks pages only once no older snapshot is open anywhere on the server.
    await until(async () => {
      await database.query('VACUUM ANALYZE');
      plan = JSON.stringify(await database.db.execute(sql`EXPLAIN ANALYZE ${query.getSQL()}`));
      return !/Heap Fetches: [1-9]/.test(plan);
    });
    expect(plan).toMatch(/Index Only Scan.*Heap Fetches: 0/);
  }
});

test('tenants share one set of triggers, and dropping the last view leaves nothing', async () => {
  const database = await formsDatabase();
  const tenants = [1, 2, 3];
  for (const id of tenants)
    await createTwins(database.db, `t${id}`, { where: eq(forms.typeId, id) });
  await createTwins(database.db, 'big', {
    where: and(eq(forms.typeId, 1), gt(forms.id, 1)),
    include: false,
  });
  expect(
    await database.column('SELECT count(*)::integer FROM pg_trigger WHERE NOT tgisinternal'),
  ).toEqual([5]);
  for (const n of [1, 2, 3, 4, 5]) await database.insert(order(n), 1 + (n % 2));
  await dropJsonView(database.db, 't1');
  await database.query('UPDATE forms SET type_id = 3 WHERE id = 1');
  const counts = [];
  for (const name of ['t2', 't3', 'big']) counts.push(await expectTwinsEqual(database, name));
  expect(counts).toEqual([2, 1, 2]);
  for (const name of ['t2', 't3', 'big']) await dropJsonView(database.db, name);
  expect(await liveParts(database)).toEqual([]);
  expect(await database.column('SELECT count(*)::integer FROM forms')).toEqual([5]);
});

test('a replace keeps tables that did not change, and switching storage changes no row', async () => {
  const database = await formsDatabase();
  for (const n of [1, 2]) await database.insert(order(n));
  await createTwins(database.db, 'v');
  const before = await identitiesOf(database);
  await createTwins(database.db, 'v', {}, { replace: true });
  expect(await identitiesOf(database)).toEqual(before);
  for (const storage of ['materialized', 'live', 'view']) {
    await database.create('v', orderSchema, { storage }, { replace: true });
    expect(await expectTwinsEqual(database, 'v')).toBe(2);
  }
  expect(await liveParts(database)).toEqual([]);
});

test('a role that may only insert can write, and gains nothing else', async () => {
  const database = await formsDatabase();
  const [writer, reader] = [await database.createRole(), await database.createRole()];
  await database.query(`ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO ${writer.name};
    ALTER DEFAULT PRIVILEGES GRANT ALL ON FUNCTIONS TO ${writer.name}`);
  await createTwins(database.db, 'v');
  await database.query(
    `GRANT INSERT ON forms TO ${writer.name}; GRANT SELECT ON v, forms TO ${reader.name}`,
  );
  await writer.query(`INSERT INTO ${columns} ${series(1, 4)}`);
  expect(await reader.column('SELECT "data.n" FROM v ORDER BY 1')).toEqual(['2', '4']);

  const table = (await liveParts(database)).find((name) => /^live_\w{10}_\w{12}$/.test(name));
  for (const statement of [
    'SELECT * FROM v',
    `SELECT * FROM jsonalchemy.${table}`,
    `SELECT * FROM jsonalchemy.${table}_source`,
    `SELECT * FROM jsonalchemy.${table}_rows`,
    `SELECT * FROM jsonalchemy.${table}_keys`,
    `INSERT INTO jsonalchemy.${table}_input VALUES (9, 1, '{}')`,
    `DELETE FROM jsonalchemy.${table}`,
    `SELECT jsonalchemy.${table}_update('{1}')`,
    `CALL jsonalchemy.drop_live_v2('${table}')`,
  ]) {
    await expect(writer.query(statement), statement).rejects.toThrow(
      /permission denied|must be owner|cannot drop/,
    );
  }
  await expect(database.query('DELETE FROM v')).rejects.toThrow('cannot delete from view');
});

test('the widest view that is accepted takes its widest row', async () => {
  const database = await formsDatabase();
  const schemaOf = (count) =>
    object(Object.fromEntries(Array.from({ length: count }, (_, at) => [`p${at}`, str])));
  const options = { storage: 'live', indexes: false };
  await expect(database.create('v', schemaOf(337), options)).rejects.toThrow(
    'Postgres stores at most',
  );
  await database.create('v', schemaOf(336), options);
  for (const length of [20, 23, 24, 3000]) {
    const text = () =>
      Buffer.from(crypto.getRandomValues(new Uint8Array(length)))
        .toString('base64')
        .slice(0, length);
    await database.insert(
      Object.fromEntries(Object.keys(schemaOf(336).properties).map((key) => [key, text()])),
    );
  }
  expect(await database.column('SELECT length("data.p335") FROM v ORDER BY 1')).toEqual([
    20, 23, 24, 3000,
  ]);
});

test.each([
  ['no primary key', 'ALTER TABLE forms DROP CONSTRAINT forms_pkey', {}, 'needs the primary key'],
  ['heirs', 'CREATE TABLE heir () INHERITS (forms)', {}, 'other tables inherit'],
  [
    'forced row-level security',
    'ALTER TABLE forms ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY',
    {},
    'would hide rows',
  ],
  [
    'a filter on the clock',
    'SELECT',
    { where: sql`now() > '2020-01-01'` },
    'no write for a trigger',
  ],
  [
    'a filter on a setting',
    'SELECT',
    { where: sql`to_char(${forms.id}, '9') = '1'` },
    'nothing but the row',
  ],
])('a table with %s is refused, and nothing is left', async (_, ddl, options, message) => {
  const database = await formsDatabase();
  await database.query(ddl);
  await expect(database.create('v', orderSchema, { storage: 'live', ...options })).rejects.toThrow(
    message,
  );
  expect(await liveParts(database)).toEqual([]);
});

test('a concurrent backfill waits for a held row, while other writes go on', async () => {
  const database = await formsDatabase();
  await database.query(`INSERT INTO ${columns} ${series(1, 3000)}`);
  const holder = database.connect({ max: 1 });
  await holder.query('BEGIN; SELECT FROM forms WHERE id = 2900 FOR UPDATE');
  const creating = createTwins(database.db, 'v', {}, { concurrently: true });
  await until(
    async () =>
      (
        await database.query(
          `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'transactionid'`,
        )
      ).length > 0,
  );
  await database.query(`UPDATE forms SET data = '{"n": -1}' WHERE id IN (2, 2898, 2902);
    DELETE FROM forms WHERE id IN (4, 2904); INSERT INTO ${columns} ${series(5000, 5001)}`);
  await holder.query(`UPDATE forms SET data = '{"n": -2}' WHERE id = 2900; COMMIT`);
  await creating;
  expect(await expectTwinsEqual(database, 'v')).toBe(1499);
});

test('a live view is built the same, in whatever order the catalog gives its rows', async () => {
  const catalogs = [];
  for (const sorting of ['attnum', 'attnam']) {
    const database = await formsDatabase('jsonb', { max: 1 });
    await database.query(`CLUSTER pg_attribute USING pg_attribute_relid_${sorting}_index;
      SET enable_indexscan = off; SET enable_bitmapscan = off`);
    await database.create('v', orderSchema, { storage: 'live' });
    catalogs.push(await catalogOf(database));
  }
  expect(catalogs[0]).toEqual(catalogs[1]);
});
