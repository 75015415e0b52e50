// Whatever is done to the table's policies, with a refresh or without, each role gets the table's own rows.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { refreshJsonView } from '../../src/index.js';
import { formsDatabase } from '../support/fixtures.js';
import { columns, createTwins, orderSql, series } from '../support/live.js';

const seed = Number(process.env.TEST_SEED ?? 1);
const number = fc.integer({ min: 1, max: 120 });

/** `$v` is the live view, or the plain one that Postgres applies the table's policies to. */
const anyQuery = fc
  .tuple(fc.nat(7), fc.constantFrom(5, 40, 100))
  .map(
    ([kind, n]) =>
      [
        'SELECT forms_id, "data.n" FROM $v',
        `SELECT forms_id FROM $v WHERE "data.n" BETWEEN ${n} AND ${n + 20}`,
        'SELECT "data.n" FROM $v ORDER BY 1 DESC LIMIT 3',
        'SELECT min("data.n"), max("data.n") FROM $v',
        'SELECT "data.n" % 5, count(*) FROM $v GROUP BY 1',
        `SELECT "lines.qty", "data.n" FROM $v JOIN $v_lines USING (forms_id) WHERE "lines.qty" < ${n}`,
        'SELECT n, forms_id FROM generate_series(1, 120) n LEFT JOIN $v_lines__parts ON forms_id = n',
        'SELECT n FROM generate_series(1, 120) n WHERE NOT EXISTS (SELECT FROM $v WHERE forms_id = n)',
      ][kind],
  );

function anyChange(roles) {
  const condition = number.chain((n) =>
    fc.constantFrom(
      `id < ${n}`,
      `id % 3 = ${n % 3}`,
      `(data ->> 'n')::integer > ${n}`,
      "id < current_setting('app.most')::integer",
      'id IN (SELECT id FROM shares WHERE name = current_user)',
    ),
  );
  const role = fc.constantFrom(...roles);
  const policy = fc.constantFrom('p', 'q', 'r');
  const kind = fc.constantFrom('PERMISSIVE', 'PERMISSIVE', 'RESTRICTIVE');
  const create = fc
    .tuple(policy, kind, fc.oneof(role, fc.constant('PUBLIC')), condition)
    .map(
      ([name, as, to, using]) =>
        `DROP POLICY IF EXISTS ${name} ON forms; CREATE POLICY ${name} ON forms AS ${as} TO ${to} USING (${using})`,
    );
  return fc.oneof(
    create,
    create,
    policy.map((name) => `DROP POLICY IF EXISTS ${name} ON forms`),
    condition.map((it) => `ALTER POLICY base ON forms USING (${it})`),
    fc
      .constantFrom('ENABLE', 'ENABLE', 'DISABLE')
      .map((it) => `ALTER TABLE forms ${it} ROW LEVEL SECURITY`),
    fc.constant('refresh'),
    fc
      .tuple(role, fc.constantFrom('BYPASSRLS', 'NOBYPASSRLS', 'NOBYPASSRLS'))
      .map(([name, it]) => `ALTER ROLE ${name} ${it}`),
    number.map(
      (n) =>
        `UPDATE forms SET type_id = 3 - type_id, data = ${orderSql(n)} WHERE id % 40 = ${n % 40}`,
    ),
  );
}

test(`random queries by several roles always get the table's rows (seed ${seed})`, async () => {
  const database = await formsDatabase();
  const [owner, ...readers] = await Promise.all(
    [1, 2, 3].map(async () => (await database.createRole()).name),
  );
  await database.query(`INSERT INTO ${columns} ${series(1, 120)}; ALTER TABLE forms OWNER TO ${owner};
    CREATE POLICY base ON forms USING (id < 60);
    CREATE TABLE shares AS SELECT n AS id, (ARRAY['${readers.join("', '")}'])[1 + n / 2 % 2] AS name FROM generate_series(1, 120) n`);
  await createTwins(database.db, 'v');
  await database.query('GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC');

  // One connection, so that a plan that was kept for one role and policy meets the next.
  const session = database.connect({ max: 1 });
  const prepared = new Map();
  const rowsOf = async (query, view) => {
    const text = `SELECT q::text FROM (${query.replaceAll('$v', view)}) q ORDER BY 1`;
    if (!prepared.has(text)) {
      prepared.set(text, `q${prepared.size}`);
      await session.query(`PREPARE ${prepared.get(text)} AS ${text}`);
    }
    return session.column(`EXECUTE ${prepared.get(text)}`);
  };
  const states = new Set();
  const reads = fc.array(
    fc.tuple(fc.constantFrom(owner, ...readers, ...readers), number, anyQuery),
    { minLength: 4, maxLength: 4 },
  );
  const steps = fc.sample(fc.tuple(anyChange(readers), reads), { seed, numRuns: 150 });
  for (const [change, queries] of steps) {
    await (change === 'refresh' ? refreshJsonView(database.db, 'v') : database.query(change));
    const [state] =
      await database.column(`SELECT string_agg(relrowsecurity::text, ' ' ORDER BY relname) FROM pg_class
      WHERE relname = 'forms' OR relname ~ '^live_[0-9a-f]+_[0-9a-f]+$'`);
    states.add(state);
    for (const [role, most, query] of queries) {
      await session.query(`SET ROLE ${role}; SET app.most = ${most}`);
      expect(await rowsOf(query, 'v'), `${query} after ${change}`).toEqual(
        await rowsOf(query, 'v_plain'),
      );
    }
  }
  // The table and the copy were each met with row-level security and without, in every mix.
  expect(states.size).toBe(4);
});
