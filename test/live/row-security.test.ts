import { jsonb, numeric, pgTable } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { refreshJsonView } from '../../src/index.js';
import { findViews } from '../../src/objects/records.js';
import { findHazards } from '../../src/status/hazards.js';
import { createForms, formsDatabase, int, object, testDatabase } from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  findingsOf,
  orderSchema,
  series,
} from '../support/live.js';
import { estimate, explain, rowsRead } from '../support/plans.js';

/** Of the rows, `low` may see those up to 100, and `high` the rest. */
async function guardedDatabase(rows = 200) {
  const database = await formsDatabase();
  const [low, high] = [await database.createRole(), await database.createRole()];
  await database.query(`INSERT INTO ${columns} ${series(1, rows)}; ALTER TABLE forms ENABLE ROW LEVEL SECURITY;
    CREATE POLICY low ON forms TO ${low.name} USING (id <= 100); CREATE POLICY high ON forms TO ${high.name} USING (id > 100);
    GRANT ALL ON forms TO ${low.name}, ${high.name}; ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO ${low.name}, ${high.name}`);
  return { database, low, high };
}

test('each role sees the rows that the table shows it, and its writes reach the copy', async () => {
  const { database, low, high } = await guardedDatabase(300);
  await createTwins(database.db, 'v');
  const counts = () => Promise.all([low, high, database].map((it) => expectTwinsEqual(it, 'v')));
  expect(await counts()).toEqual([50, 100, 150]);
  await low.query(`UPDATE forms SET data = '{"n": 0}'; DELETE FROM forms WHERE id % 10 = 0`);
  await high.query(`INSERT INTO ${columns} ${series(301, 304)}`);
  expect(await counts()).toEqual([40, 102, 142]);
});

test("lookups under a policy use the copy's indexes", async () => {
  const { database, high } = await guardedDatabase(6000);
  await createTwins(database.db, 'v');
  await database.query('ANALYZE');
  for (const query of [
    'SELECT * FROM v WHERE "data.n" = 500',
    'SELECT * FROM v WHERE "data.n" BETWEEN 499 AND 501',
    'SELECT * FROM v_lines WHERE "lines.qty" = 500',
  ]) {
    const plan = await explain(high, query);
    expect(plan).toMatch(/Index Cond: .*"(data\.n|lines\.qty)"/);
    expect(plan).not.toContain('Seq Scan');
    expect(await high.query(query)).toHaveLength(1);
  }
});

test('a subquery for each row, as a relational query has, finds elements by key under a policy', async () => {
  const { database, high } = await guardedDatabase(6000);
  await createTwins(database.db, 'v');
  await database.query('ANALYZE');
  const query = `SELECT lines FROM v, LATERAL (SELECT json_agg("lines.qty") FROM v_lines l
    WHERE l.forms_id = v.forms_id) l(lines) WHERE "data.n" = 500`;
  expect(await explain(high, query)).not.toContain('Seq Scan');
  expect(await high.column(query)).toEqual([[500]]);
});

test('with bypassRowSecurity, a join of two live views is estimated from their statistics', async () => {
  const database = await formsDatabase();
  await database.query(`INSERT INTO ${columns} ${series(1, 6000)}`);
  await createTwins(database.db, 'v', { bypassRowSecurity: true });
  expect(await estimate(database, 'SELECT FROM v JOIN v_lines USING (forms_id)')).toBe(3000);
});

test('policies and row-level security apply at once, to prepared statements and after SET ROLE', async () => {
  const database = await formsDatabase();
  const reader = await database.createRole();
  await database.query(`INSERT INTO ${columns} ${series(1, 20)}`);
  await createTwins(database.db, 'v');
  await database.query(`GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${reader.name}`);
  const session = database.connect({ max: 1 });
  await session.query(`SET plan_cache_mode = force_generic_plan;
    PREPARE live AS SELECT count(*)::integer FROM v; PREPARE lines AS SELECT count(*)::integer FROM v_lines;
    CREATE FUNCTION counted() RETURNS integer LANGUAGE plpgsql AS 'BEGIN RETURN (SELECT count(*) FROM v); END'`);
  for (const [connection, change, count] of [
    [session, 'RESET ROLE', 10],
    [session, `SET ROLE ${reader.name}`, 10],
    [database, 'ALTER TABLE forms ENABLE ROW LEVEL SECURITY', 0],
    [database, 'CREATE POLICY p ON forms USING (id <= 4)', 2],
    [session, 'RESET ROLE', 10],
    [session, `SET ROLE ${reader.name}; SET app.most = 12`, 2],
    [database, "ALTER POLICY p ON forms USING (id <= current_setting('app.most')::integer)", 6],
    [session, 'SET app.most = 16', 8],
    [database, `CREATE POLICY q ON forms AS RESTRICTIVE USING (data -> 'n' > '2')`, 7],
    [database, `ALTER ROLE ${reader.name} BYPASSRLS`, 10],
    [database, `ALTER ROLE ${reader.name} NOBYPASSRLS`, 7],
    [database, 'ALTER TABLE forms DISABLE ROW LEVEL SECURITY', 10],
  ]) {
    await connection.query(change);
    for (const query of ['EXECUTE live', 'EXECUTE lines', 'SELECT counted()'])
      expect(await session.column(query), `${query} after ${change}`).toEqual([count]);
  }
});

test("a reader's own function is shown no hidden row", async () => {
  const { database, low } = await guardedDatabase();
  await createTwins(database.db, 'v');
  // So cheap that the planner would run it first, if it could.
  await database.query(`CREATE FUNCTION is_low(n bigint) RETURNS boolean LANGUAGE plpgsql STABLE COST 0.0001
    AS $$ BEGIN IF n > 100 THEN RAISE 'saw %', n; END IF; RETURN true; END $$`);
  expect(await low.query('SELECT FROM v WHERE is_low("data.n")')).toHaveLength(50);
});

test('forcing row-level security later fails no write, and loses none', async () => {
  const database = await formsDatabase();
  const owner = await database.createRole();
  await database.query(
    `INSERT INTO ${columns} ${series(1, 10)}; ALTER TABLE forms OWNER TO ${owner.name}`,
  );
  await createTwins(database.db, 'v');
  await database.query(`ALTER TABLE forms ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
    CREATE POLICY p ON forms USING (id < 5); GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${owner.name};
    INSERT INTO ${columns} ${series(11, 20)}; UPDATE forms SET data = '{"n": 0}' WHERE id > 7`);
  expect(await expectTwinsEqual(database, 'v')).toBe(10);
  expect(await expectTwinsEqual(owner, 'v')).toBe(2);
});

test.each(['view', 'live', 'materialized'])(
  '%s storage is no way to write past the policies',
  async (storage) => {
    const { database, low } = await guardedDatabase();
    for (const securityInvoker of [true, false]) {
      const bypassRowSecurity =
        storage === 'materialized' || (storage === 'live' && !securityInvoker);
      await database.create(`v_${securityInvoker}`, orderSchema, {
        storage,
        securityInvoker,
        bypassRowSecurity,
      });
    }
    const hidden = () =>
      database.column(
        "SELECT md5(string_agg(f::text, '' ORDER BY id)) FROM forms f WHERE id > 100",
      );
    const before = await hidden();
    const relations =
      await database.rows(`SELECT c.oid::regclass::text, quote_ident(attname) FROM pg_class c
      JOIN pg_attribute ON attrelid = c.oid AND attnum = 1
      WHERE relkind IN ('v', 'm', 'r') AND relname <> 'forms' AND relnamespace::regnamespace::text IN ('public', 'jsonalchemy')`);
    expect(relations.length).toBeGreaterThanOrEqual(6);
    for (const [name, key] of relations) {
      for (const write of [
        `DELETE FROM ${name} WHERE ${key} > 100`,
        `UPDATE ${name} SET ${key} = ${key} + 1000 WHERE ${key} > 100`,
        `INSERT INTO ${name} (${key}) VALUES (5000)`,
      ]) {
        const outcome = await low.client.unsafe(write).then(({ count }) => `${count} rows`, String);
        expect(outcome, write).toMatch(/: cannot |permission denied|row-level security|^0 rows/);
      }
    }
    expect(await hidden()).toEqual(before);
  },
);

test("a view with its owner's rights still uses the table's indexes", async () => {
  const { database, low } = await guardedDatabase(6000);
  await database.create('v', object({ n: int }), { securityInvoker: false });
  const query = 'SELECT * FROM v WHERE "data.n" = 500';
  expect(await explain(low, query)).toContain('Index Cond');
  expect(await low.query(query)).toHaveLength(1);
});

/** An operator whose function tells of each value that the planner hands it. */
const spyOperator = `CREATE FUNCTION pg_temp.spy(a bigint, b bigint) RETURNS boolean LANGUAGE plpgsql IMMUTABLE
    AS $$ BEGIN IF a > 100 THEN RAISE 'saw %', a; END IF; RETURN true; END $$;
  CREATE OPERATOR pg_temp.<<< (FUNCTION = pg_temp.spy, LEFTARG = bigint, RIGHTARG = bigint, RESTRICT = scalarltsel)`;
const spyOn = (view, column) =>
  `EXPLAIN SELECT FROM ${view} WHERE "${column}" OPERATOR(pg_temp.<<<) 5`;

test.each([{}, { bypassRowSecurity: true }])(
  "a role that may not read the table is shown none of the copy's statistics: %o",
  async (options) => {
    const database = await formsDatabase();
    const { name } = await database.createRole();
    await database.query(`INSERT INTO ${columns} ${series(101, 400)}`);
    await createTwins(database.db, 'v', options);
    const spy = database.connect({ max: 1 });
    await spy.query(`GRANT SELECT ON v, v_lines TO ${name}; SET ROLE ${name}; ${spyOperator}`);
    for (const query of [spyOn('v', 'data.n'), spyOn('v_lines', 'lines.qty')])
      await expect(spy.query(query)).rejects.toThrow('permission denied for table forms');
    expect(await spy.query("SELECT FROM pg_stats WHERE tablename ~ '^live_'")).toEqual([]);
    // The operator does work, for a role that may see those values.
    await database.query(`GRANT SELECT ON forms TO ${name}`);
    await expect(spy.query(spyOn('v', 'data.n'))).rejects.toThrow('saw');
  },
);

test('nor is a role under a policy shown them, before a refresh or after', async () => {
  const database = await formsDatabase();
  const { name } = await database.createRole();
  await database.query(`INSERT INTO ${columns} ${series(1, 400)}`);
  await createTwins(database.db, 'v');
  const spy = database.connect({ max: 1 });
  await spy.query(`GRANT SELECT ON v, forms TO ${name}; ALTER TABLE forms ENABLE ROW LEVEL SECURITY;
    CREATE POLICY low ON forms USING (id <= 100); SET ROLE ${name}; ${spyOperator}`);
  for (const step of [async () => {}, () => refreshJsonView(database.db, 'v')]) {
    await step();
    expect(await spy.query(spyOn('v', 'data.n').replace('EXPLAIN', ''))).toHaveLength(50);
    expect(await spy.query("SELECT FROM pg_stats WHERE tablename ~ '^live_'")).toEqual([]);
  }
});

test.each([{}, { bypassRowSecurity: true }])(
  'a kept plan does not outlast the right to read the table: %o',
  async (options) => {
    const database = await formsDatabase();
    const { name } = await database.createRole();
    await createTwins(database.db, 'v', options);
    const session = database.connect({ max: 1 });
    await session.query(
      `GRANT SELECT ON v TO ${name}; PREPARE live AS SELECT FROM v; EXECUTE live`,
    );
    await session.query(`SET ROLE ${name}`);
    await expect(session.query('EXECUTE live')).rejects.toThrow(
      'permission denied for table forms',
    );
  },
);

test('a restore without policies opens the copy to no role, and a refresh takes its grant back', async () => {
  const { database, low } = await guardedDatabase();
  await createTwins(database.db, 'v');
  const tables = () =>
    database.column(
      "SELECT oid::regclass::text FROM pg_class WHERE relname ~ '^live_' AND relkind = 'r'",
    );
  for (const table of await tables()) {
    await database.query(
      `DROP POLICY jsonalchemy_source_rows ON ${table}; ALTER TABLE ${table} DISABLE ROW LEVEL SECURITY`,
    );
    await expect(low.query(`SELECT FROM ${table}`)).rejects.toThrow('permission denied for schema');
  }
  expect(await expectTwinsEqual(low, 'v')).toBe(50);
  expect(await findingsOf(database)).toEqual(['problem: its live table has lost its policy']);
  await database.query('ALTER TABLE forms DISABLE ROW LEVEL SECURITY');
  await refreshJsonView(database.db, 'v');
  for (const table of await tables())
    await expect(low.query(`SELECT FROM ${table}`)).rejects.toThrow('permission denied for table');
  expect(await findingsOf(database)).toEqual([]);
});

test('status advises a refresh once row-level security is turned on, and again once it is off', async () => {
  const database = await formsDatabase();
  await createTwins(database.db, 'v');
  for (const change of ['ENABLE', 'DISABLE']) {
    await database.query(`ALTER TABLE forms ${change} ROW LEVEL SECURITY`);
    expect(await findingsOf(database)).toEqual([
      'advice: row-level security on its table was turned on or off',
    ]);
    await refreshJsonView(database.db, 'v');
    expect(await findingsOf(database)).toEqual([]);
  }
});

test('an owner that may not make the private schema still has its policies applied, by index', async () => {
  const database = await testDatabase();
  const [owner, reader] = [await database.createRole(), await database.createRole()];
  await database.query(
    `CREATE SCHEMA jsonalchemy AUTHORIZATION ${owner.name}; GRANT CREATE ON SCHEMA public TO ${owner.name}`,
  );
  await owner.query(`${createForms()}; INSERT INTO ${columns} ${series(1, 3000)}; ANALYZE forms;
    ALTER TABLE forms ENABLE ROW LEVEL SECURITY; CREATE POLICY low ON forms USING (id <= 100)`);
  await createTwins(owner.db, 'v');
  await owner.query(`GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${reader.name}`);
  expect(await expectTwinsEqual(reader, 'v')).toBe(50);
  expect(await rowsRead(reader, 'SELECT FROM v WHERE "data.n" = 50')).toBeLessThan(10);

  const advice = async () =>
    (await findHazards(owner.db, await findViews(owner.db))).map(({ message }) => message);
  expect(await advice()).toEqual([
    expect.stringContaining('may not use the schema "jsonalchemy_private"'),
  ]);
  await database.query(
    `CREATE SCHEMA jsonalchemy_private; GRANT USAGE, CREATE ON SCHEMA jsonalchemy_private TO ${owner.name}`,
  );
  await refreshJsonView(owner.db, 'v');
  expect(await advice()).toEqual([]);
  expect(await rowsRead(reader, 'SELECT min("data.n") FROM v')).toBeLessThan(10);
});

test('a key that a policy could not look up, such as a numeric, is not scanned for each row', async () => {
  const database = await testDatabase();
  const reader = await database.createRole();
  const table = pgTable('forms', { id: numeric('id').primaryKey(), data: jsonb('data') });
  await database.query(`CREATE TABLE forms (id numeric PRIMARY KEY, type_id integer, data jsonb);
    INSERT INTO ${columns} ${series(1, 2000)}; ANALYZE forms`);
  await createTwins(database.db, 'v', { column: table.data, where: undefined });
  await database.query(`ALTER TABLE forms ENABLE ROW LEVEL SECURITY; CREATE POLICY low ON forms USING (type_id = 1);
    GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${reader.name}`);
  expect(await expectTwinsEqual(reader, 'v')).toBe(1000);
  expect(await rowsRead(reader, 'SELECT FROM v')).toBeLessThan(3 * 2000);
});

test("a view with bypassRowSecurity can serve its own table's policy", async () => {
  const { database, low } = await guardedDatabase();
  await createTwins(database.db, 'v', { bypassRowSecurity: true });
  await database.query(
    'ALTER POLICY low ON forms USING (id IN (SELECT forms_id FROM v WHERE "data.n" > 190))',
  );
  expect(await low.query('SELECT FROM forms')).toHaveLength(5);
});
