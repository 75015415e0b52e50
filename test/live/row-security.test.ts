import { expect, test } from 'vitest';
import { formsDatabase, int, object } from '../support/fixtures.js';
import { columns, createTwins, expectTwinsEqual, orderSchema, series } from '../support/live.js';
import { estimate, explain } from '../support/plans.js';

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
