// A live view is to be planned as a table with the same rows, indexes and statistics would be.

import { eq } from 'drizzle-orm';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { createJsonView, jsonView, refreshJsonView } from '../../src/index.js';
import { createDatabase } from '../support/database.js';
import { arrayOf, createForms, forms, int, object } from '../support/fixtures.js';
import { rowsRead } from '../support/plans.js';

const short = { type: 'string', maxLength: 20 };
const schemas = {
  orders: object({ customer: int, total: int, state: short, lines: arrayOf(object({ qty: int })) }),
  customers: object({ number: int, city: short }),
};

/** `$name` is a live view, or its twin. */
const queries = [
  'SELECT * FROM $orders WHERE "data.total" = 700',
  'SELECT * FROM $orders WHERE "data.total" BETWEEN 700 AND 900',
  `SELECT * FROM $orders WHERE "data.state" LIKE 's1%' AND "data.total" > 10`,
  'SELECT * FROM $orders ORDER BY "data.total" DESC LIMIT 10',
  'SELECT min("data.total"), max("data.total") FROM $orders',
  'SELECT count(*) FROM $orders',
  'SELECT "data.state", sum("data.total") FROM $orders GROUP BY 1',
  'SELECT "data.customer", count(*) FROM $orders GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5',
  'SELECT DISTINCT "data.state" FROM $orders',
  'SELECT * FROM $orders o JOIN $orders_lines l USING (forms_id)',
  'SELECT * FROM $orders o JOIN $orders_lines l USING (forms_id) WHERE "data.total" BETWEEN 700 AND 720',
  'SELECT * FROM $orders o JOIN $customers c ON "data.customer" = "data.number" WHERE "data.total" < 50',
  `SELECT "data.city", sum("lines.qty") FROM $customers c JOIN $orders o ON "data.customer" = "data.number"
    JOIN $orders_lines l ON l.forms_id = o.forms_id WHERE "data.number" < 4 GROUP BY 1`,
  'SELECT * FROM $customers c LEFT JOIN $orders o ON "data.customer" = "data.number" WHERE "data.number" = 7',
  'SELECT * FROM $customers c LEFT JOIN $orders o ON "data.customer" = "data.number" AND "data.total" < 90',
  'SELECT * FROM $customers c FULL JOIN $orders o ON "data.customer" = "data.number"',
  'SELECT * FROM $customers c WHERE EXISTS (SELECT FROM $orders WHERE "data.customer" = "data.number" AND "data.total" < 30)',
  'SELECT * FROM $customers c WHERE NOT EXISTS (SELECT FROM $orders WHERE "data.customer" = "data.number")',
  `SELECT * FROM $customers c, LATERAL (SELECT "data.total" FROM $orders WHERE "data.customer" = "data.number"
    ORDER BY 1 LIMIT 1) o WHERE "data.number" < 10`,
  'SELECT o.* FROM $orders o LEFT JOIN $orders other USING (forms_id) WHERE o."data.total" = 700',
  'SELECT f.id FROM forms f JOIN $orders o ON o.forms_id = f.id WHERE "data.total" < 20',
  'SELECT "data.total", rank() OVER (ORDER BY "data.total") FROM $orders ORDER BY 1 LIMIT 20',
];
const on = (prefix, query) => query.replaceAll('$', prefix);

let database: Awaited<ReturnType<typeof createDatabase>>;

/** A twin has the live table's rows in the same order, and its indexes under names that sort alike. */
async function createTwin(view) {
  const [live] = await database.column(`SELECT DISTINCT t.oid::regclass::text FROM pg_class t
    JOIN pg_depend d ON d.refobjid = to_regclass('jsonalchemy.' || t.relname || '_rows')
    JOIN pg_rewrite r ON r.oid = d.objid WHERE r.ev_class = '${view}'::regclass`);
  await database.query(`CREATE TABLE typed_${view} AS TABLE ${live}`);
  const indexes = await database.column(
    `SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = '${live}'::regclass ORDER BY indexrelid`,
  );
  for (const it of indexes) await database.query(it.replace(` ON ${live} `, ` ON typed_${view} `));
}

beforeAll(async () => {
  database = await createDatabase(inject('serverUrl'), { max: 1 });
  await database.query(`${createForms()};
    INSERT INTO forms SELECT n, 1, jsonb_build_object('customer', n % 500, 'total', n * 7 % 9001, 'state', 's' || n % 4,
      'lines', jsonb_build_array(jsonb_build_object('qty', n % 9), '{}'::jsonb)) FROM generate_series(1, 9000) n;
    INSERT INTO forms SELECT 10000 + n, 2, jsonb_build_object('number', n, 'city', 'c' || n % 20) FROM generate_series(1, 600) n`);
  for (const [at, [name, schema]] of Object.entries(schemas).entries()) {
    const where = eq(forms.typeId, at + 1);
    await createJsonView(
      database.db,
      jsonView(name, { column: forms.data, where, schema, storage: 'live' }),
    );
  }
  for (const view of ['orders', 'orders_lines', 'customers']) await createTwin(view);
  await database.query('ANALYZE');
});
afterAll(() => database.close());

/** The nodes, with their indexes and estimates. The check of the reader's rights, which never runs, is left out. */
function outline(node) {
  const children = (node.Plans ?? []).flatMap(outline);
  if (node['Parent Relationship'] === 'InitPlan' && node['One-Time Filter'] === 'false') return [];
  const facts = ['Node Type', 'Join Type', 'Strategy', 'Index Name', 'Plan Rows'];
  return [[...facts.flatMap((it) => node[it] ?? []), ...children]];
}

test.each(queries)("with no policy, it has a typed table's plan and rows: %s", async (query) => {
  const planOf = async (prefix) =>
    outline((await database.column(`EXPLAIN (FORMAT JSON) ${on(prefix, query)}`))[0][0].Plan);
  expect(await planOf('')).toEqual(await planOf('typed_'));
  const rowsOf = (prefix) =>
    database.column(`SELECT md5(string_agg(it, '' ORDER BY it)) FROM (SELECT jsonb_path_query_array(
      to_jsonb(q.*), '$.*')::text FROM (${on(prefix, query)}) q) q(it)`);
  expect(await rowsOf('')).toEqual(await rowsOf('typed_'));
});

describe('under a policy', () => {
  let reader: Awaited<ReturnType<typeof database.createRole>>;
  beforeAll(async () => {
    reader = await database.createRole();
    await database.query(`GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${reader.name};
      ALTER TABLE forms ENABLE ROW LEVEL SECURITY; CREATE POLICY most ON forms USING (id % 10 <> 0)`);
    for (const name of Object.keys(schemas)) await refreshJsonView(database.db, name);
  });

  test.each([0, 3, 4, 10, 12, 13, 21].map((at) => queries[at]))(
    'it reads only the rows that it needs: %s',
    async (query) => {
      expect(await rowsRead(reader, on('', query))).toBeLessThan(1000);
    },
  );
});
