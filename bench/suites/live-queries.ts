// Queries on live views, against typed tables with the same rows, indexes and policy.

import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { eq } from 'drizzle-orm';
import { integer, jsonb, pgTable } from 'drizzle-orm/pg-core';
import { createJsonView, jsonView, refreshJsonView } from '../../src/index.js';
import { type Context, inNewDatabase, type Session } from '../context.js';
import { duel } from '../measure.js';
import { type Comparison, comparisonTable } from '../report.js';

const docs = pgTable('docs', {
  id: integer('id').primaryKey(),
  kind: integer('kind').notNull(),
  team: integer('team').notNull(),
  data: jsonb('data'),
});

const [int, short] = [{ type: 'integer' }, { type: 'string', maxLength: 20 }];
const schemas = {
  orders: {
    properties: {
      customer: int,
      total: int,
      state: short,
      lines: { type: 'array', items: { properties: { qty: int } } },
    },
  },
  customers: { properties: { number: int, city: short } },
};

/** `$name` is a live view, or its typed table. */
const selective = {
  'two views, 1,000 orders':
    'SELECT "data.city", sum("data.total") FROM $orders JOIN $customers ON "data.customer" = "data.number" WHERE "data.total" < 1000 GROUP BY 1',
  'a view and its array, 1,000 orders':
    'SELECT sum("lines.qty") FROM $orders JOIN $orders_lines USING (docs_id) WHERE "data.total" < 1000',
  'three views, one city': `SELECT sum("lines.qty") FROM $customers JOIN $orders o ON "data.customer" = "data.number"
    JOIN $orders_lines l ON l.docs_id = o.docs_id WHERE "data.city" = 'c7'`,
  'a left join, 100 customers':
    'SELECT count("data.total") FROM $customers LEFT JOIN $orders ON "data.customer" = "data.number" WHERE "data.number" <= 100',
};
const whole = {
  'all of a view and its array':
    'SELECT sum("lines.qty" + "data.total") FROM $orders JOIN $orders_lines USING (docs_id)',
  'GROUP BY': 'SELECT "data.state", sum("data.total") FROM $orders GROUP BY 1',
};
const brief = {
  'ORDER BY … LIMIT 20': 'SELECT "data.total" FROM $orders ORDER BY 1 DESC LIMIT 20',
  'min and max': 'SELECT min("data.total"), max("data.total") FROM $orders',
};

async function populate({ db, query }: Session, rows: number): Promise<void> {
  await query(`CREATE TABLE docs (id integer PRIMARY KEY, kind integer NOT NULL, team integer NOT NULL, data jsonb);
    INSERT INTO docs SELECT n, 1, n % 10, jsonb_build_object('customer', 1 + n % ${rows / 10}, 'total', n::bigint * 7919 % ${rows + 7},
      'state', 's' || n % 4, 'lines', jsonb_build_array(jsonb_build_object('qty', n % 7), jsonb_build_object('qty', n % 11)))
    FROM generate_series(1, ${rows}) n;
    INSERT INTO docs SELECT ${rows} + n, 2, n / 7 % 10, jsonb_build_object('number', n, 'city', 'c' || n % 300)
    FROM generate_series(1, ${rows / 10}) n`);
  for (const [at, [name, schema]] of Object.entries(schemas).entries()) {
    const where = eq(docs.kind, at + 1);
    await createJsonView(db, jsonView(name, { column: docs.data, where, schema, storage: 'live' }));
  }
  await query(`CREATE TABLE typed_orders AS TABLE orders; CREATE TABLE typed_customers AS TABLE customers;
    CREATE TABLE typed_orders_lines AS TABLE orders_lines;
    ALTER TABLE typed_orders ADD PRIMARY KEY (docs_id); ALTER TABLE typed_customers ADD PRIMARY KEY (docs_id);
    ALTER TABLE typed_orders_lines ADD PRIMARY KEY (docs_id, lines_index)`);
  const indexed = {
    orders: ['data.customer', 'data.total', 'data.state'],
    customers: ['data.number', 'data.city'],
    orders_lines: ['parent_id', 'lines.qty'],
  };
  for (const [name, columns] of Object.entries(indexed))
    for (const column of columns) await query(`CREATE INDEX ON typed_${name} ("${column}")`);
  await query('VACUUM ANALYZE');
}

async function compare(
  context: Context,
  { query }: Session,
  label: string,
  queries: Record<string, string>,
  most?: number,
): Promise<Comparison[]> {
  const rows: Comparison[] = [];
  for (const [name, text] of Object.entries(queries)) {
    const sides = ['', 'typed_'].map((prefix) => () => query(text.replaceAll('$', prefix)));
    const [ours, theirs] = await Promise.all(
      sides.map(async (it) => (await it()).map(String).sort()),
    );
    assert.deepEqual(ours, theirs);
    rows.push({ name: `${label}: ${name}`, figures: await duel(context, sides), most });
  }
  return rows;
}

export function runLiveQueries(context: Context): Promise<string> {
  return inNewDatabase(context, async (session) => {
    const { db, query } = session;
    await populate(session, context.isQuick ? 5000 : 300_000);
    const rows = [
      ...(await compare(context, session, 'no policy', { ...selective, ...whole }, 1.2)),
      ...(await compare(context, session, 'no policy', brief)),
    ];

    const role = `jsonalchemy_bench_${randomBytes(4).toString('hex')}`;
    const policy = (table: string, column: string): string =>
      `ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY;
      CREATE POLICY teams ON ${table} USING (${column} <> current_setting('app.team')::integer);`;
    const typed = ['orders', 'orders_lines', 'customers'].map((it) =>
      policy(`typed_${it}`, 'docs_team'),
    );
    // A typed table's policy needs the column in each table.
    await query(
      'ALTER TABLE typed_orders_lines ADD docs_team integer; ALTER TABLE typed_orders_lines ALTER docs_team TYPE integer USING docs_id % 10',
    );
    await query('VACUUM ANALYZE typed_orders_lines');
    await query(`${policy('docs', 'team')} ${typed.join('')}`);
    for (const name of Object.keys(schemas)) await refreshJsonView(db, name);
    await query(`CREATE ROLE ${role}; GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${role}`);
    try {
      await query(`SET ROLE ${role}; SET app.team = 3`);
      rows.push(
        ...(await compare(context, session, 'policy', { ...selective, ...brief, ...whole }, 5)),
      );
    } finally {
      await query(`RESET ROLE; DROP OWNED BY ${role}; DROP ROLE ${role}`);
    }
    return comparisonTable(['ms', 'live', 'typed table'], rows);
  });
}
