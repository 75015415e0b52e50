// Supabase sets extra_float_digits = 0, under which Postgres sends a float with 15 digits.

import { count, desc, eq, max, sql } from 'drizzle-orm';
import {
  doublePrecision,
  getViewConfig,
  PgDialect,
  pgTable,
  pgView,
  union,
} from 'drizzle-orm/pg-core';
import { describe, expect, test } from 'vitest';
import { refreshJsonView, selectPage } from '../../src/index.js';
import { fieldsOf, is, matches, patch } from '../../src/query/index.js';
import { succeed } from '../support/app.js';
import { arrayOf, formatted, forms, formsDatabase, object, testApp } from '../support/fixtures.js';
import { explain } from '../support/plans.js';

const number = { type: 'number' };
const schema = object({
  n: number,
  copy: number,
  list: arrayOf(number),
  at: formatted('date-time'),
});
const long = 0.1 + 0.2;
const numbers = [
  -Number.MAX_VALUE,
  2.2250738585072014e-308,
  0.1,
  long,
  1 / 3,
  2 ** 53 + 2,
  Number.MAX_VALUE,
];

async function roundingDatabase(options = {}, digits = 0) {
  const database = await formsDatabase('jsonb', {
    connection: { extra_float_digits: String(digits) },
  });
  for (const n of numbers)
    await database.insert({ n, list: [n, null], at: '2024-01-01T00:00:00.123456Z' });
  const { view } = await database.create('v', schema, options);
  expect(await database.column(`SELECT ${long}::float8`)).toEqual([0.3]);
  return { ...database, view };
}
const valuesOf = (rows) => rows.map(({ n }) => n);

describe.each(['view', 'materialized', 'live'])('in %s storage', (storage) => {
  test('a view gives every digit, also after a change in the last one', async () => {
    const { db, view, query } = await roundingDatabase({ storage, extractDateParts: ['epoch'] });
    expect(await db.select().from(view).orderBy(view.n)).toMatchObject(
      numbers.map((n) => ({ n, list: [n, null], copy: null, atEpoch: 1704067200.123456 })),
    );
    expect(valuesOf((await selectPage(db, view, { orderBy: { n: 'asc' } })).rows)).toEqual(numbers);
    await query(`UPDATE forms SET data = data || '{"n": 0.3}' WHERE id = 4`);
    await refreshJsonView(db, 'v');
    expect(await db.select({ n: view.n }).from(view).where(eq(view.formsId, 4))).toEqual([
      { n: 0.3 },
    ]);
  });
});

test('every form of statement gives every digit, and its own clauses see floats', async () => {
  const { db, view } = await roundingDatabase({}, -3);
  const f = fieldsOf(view);
  const selection = () => db.select({ n: view.n }).from(view);
  const inner = selection().as('inner');
  const common = db.$with('common').as(
    db
      .update(forms)
      .set({ typeId: 1 })
      .returning({ n: f.n.as('n') }),
  );
  const statements = {
    field: db.select({ n: f.n }).from(forms).orderBy(f.n),
    named: db
      .select({ n: f.n.as('x') })
      .from(forms)
      .orderBy(({ n }) => n),
    joined: selection().innerJoin(forms, eq(forms.id, view.formsId)).orderBy(view.n),
    distinct: db.selectDistinct({ n: view.n }).from(view).orderBy(view.n),
    distinctOn: db.selectDistinctOn([view.n], { n: view.n }).from(view).orderBy(view.n),
    grouped: db
      .select({ n: f.n, list: f.list, rows: count() })
      .from(forms)
      .groupBy(f.n, f.list)
      .orderBy(f.n),
    union: union(selection(), selection()).orderBy(view.n),
    subquery: db.select().from(inner).orderBy(inner.n),
    changing: db.with(common).select().from(common).orderBy(common.n),
  };
  for (const [name, statement] of Object.entries(statements))
    expect(valuesOf(await statement), name).toEqual(numbers);
  expect(await db.select().from(inner).where(eq(inner.n, 0.1))).toEqual([{ n: 0.1 }]);
  expect(
    await db.select({ n: max(view.n), none: sql`'NaN'::float8`.mapWith(view.n) }).from(view),
  ).toEqual([{ n: Number.MAX_VALUE, none: Number.NaN }]);
  expect([...(await db.execute(selection().where(eq(view.n, long))))]).toEqual([
    { 'data.n': long },
  ]);

  const returned = { n: f.n, list: f.list };
  const [inserted] = await db
    .insert(forms)
    .values({ typeId: 1, data: { n: -long } })
    .returning(returned);
  expect(inserted).toEqual({ n: -long, list: null });
  expect(await db.delete(forms).where(eq(f.n, long)).returning(returned)).toEqual([
    { n: long, list: [long, null] },
  ]);
});

test('an order by a float still comes from its index, and a view of yours on it has floats', async () => {
  const database = await roundingDatabase();
  const { db, view } = database;
  await database.query(`INSERT INTO forms (type_id, data) SELECT 1, jsonb_build_object('n', n / 7.0)
    FROM generate_series(1, 3000) n; ANALYZE forms`);
  const { n } = fieldsOf(view);
  for (const query of [
    db.select({ n: view.n }).from(view).orderBy(desc(view.n)),
    db
      .select({ n: n.as('x') })
      .from(forms)
      .where(sql`type_id = 1`)
      .orderBy((it) => it.n),
  ]) {
    const plan = await explain(database, query.limit(3).toSQL().sql.replace('$1', '3'));
    expect(plan).toMatch(/Index Scan.* using forms_n_/);
  }
  const own = getViewConfig(pgView('own').as((qb) => qb.select({ n: view.n }).from(view)));
  expect(new PgDialect().sqlToQuery(own.query).sql).toBe('select "data.n" from "v"');
  const plain = pgTable('plain', { n: doublePrecision('n') });
  expect(db.select().from(plain).toSQL().sql).toBe('select "n" from "plain"');
});

test('a float that is written or matched from SQL keeps its shortest digits', async () => {
  const { db, view, column } = await roundingDatabase();
  const f = fieldsOf(view);
  await db.update(forms).set({ data: patch(view, { copy: f.n }) });
  await db.update(forms).set({ data: patch(forms.data, { bare: f.n, bareList: f.list }) });
  const areEqual =
    "data -> 'n' = ALL (ARRAY[data -> 'copy', data -> 'bare']) AND data -> 'list' = data -> 'bareList'";
  expect(await column(`SELECT ${areEqual} FROM forms`)).toEqual(numbers.map(() => true));
  for (const n of [f.n, is('>=', f.n), is('<=', f.n)])
    expect(await db.$count(forms, matches(forms.data, { n }))).toBe(numbers.length);
});

test('a CommonJS app, which has its own copy of Drizzle, gets every digit too', async () => {
  const { app, database } = await testApp();
  await database.query(
    `CREATE TABLE docs (id integer PRIMARY KEY, data jsonb); INSERT INTO docs VALUES (1, '{"n": ${long}}')`,
  );
  app.write({
    'main.cjs': `const { createJsonView, jsonView } = require('drizzle-jsonalchemy');
      const { integer, jsonb, pgTable } = require('drizzle-orm/pg-core');
      const client = require('postgres-3')(process.argv[2], { connection: { extra_float_digits: '0' }, onnotice() {} });
      const db = require('drizzle-orm/postgres-js').drizzle({ client });
      const docs = pgTable('docs', { id: integer('id').primaryKey(), data: jsonb('data') });
      createJsonView(db, jsonView('v', { column: docs.data, schema: ${JSON.stringify(schema)} }))
        .then(({ view }) => db.select().from(view)).then(([row]) => console.log(String(row.n))).finally(() => db.$client.end());`,
  });
  expect((await succeed(app.node('main.cjs', [database.url]))).stdout).toBe(`${long}\n`);
});
