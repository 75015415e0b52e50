import { and, arrayContains, count, desc, eq, gt, inArray, not, or, sql } from 'drizzle-orm';
import {
  alias,
  integer,
  jsonb,
  pgSchema,
  pgTable,
  pgView,
  text,
  timestamp,
} from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/postgres-js';
import { expect, test } from 'vitest';
import { createJsonView, jsonView, loadJsonView } from '../../src/index.js';
import { fieldsOf, filterOf, has, increment, patch } from '../../src/query/index.js';
import { viewsOf } from '../../src/runtime/handles.js';
import {
  everyTypeDocument,
  everyTypeRow,
  everyTypeSchema,
  nullRow,
} from '../support/every-type.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  formsOf,
  int,
  object,
  planOf,
  str,
  testDatabase,
} from '../support/fixtures.js';

const planFor = async (db, query) =>
  JSON.stringify(await db.execute(sql`EXPLAIN ${query.getSQL()}`));
const idsOf = async (query) => (await query).map(({ id }) => id).sort();

test.each(['jsonb', 'json'])(
  'on a %s column, a field reads as the view does and uses its index',
  async (type) => {
    const { db, create, insert, query } = await formsDatabase(type, { max: 1 });
    const table = formsOf(type);
    const made = await create('v', everyTypeSchema, { extractDateParts: ['year'], precision: 3 });
    await insert(everyTypeDocument);
    await insert(everyTypeDocument, 2);
    await query(
      "INSERT INTO forms (type_id, data) SELECT 1, '{}' FROM generate_series(1, 1000); ANALYZE",
    );
    await query('SET enable_seqscan = off; SET plan_cache_mode = force_generic_plan');
    const row = { ...everyTypeRow, instantYear: 2020, clockYear: 2020, dayYear: 2020 };
    const loaded = await loadJsonView(db, 'v');
    const other = alias(table, 'other');
    for (const [view, on] of [[made.view], [loaded.view], [loaded.view, other]]) {
      const f = fieldsOf(view, on);
      const rows = await db
        .select(f)
        .from(on ?? table)
        .where(filterOf(view, on))
        .orderBy((on ?? table).id)
        .limit(2);
      expect(rows).toEqual([row, expect.objectContaining(nullRow)]);
      for (const [key, value] of Object.entries(row)) {
        const condition = Array.isArray(value) ? has(f[key], value[0]) : eq(f[key], value);
        const found = db
          .select({ id: (on ?? table).id })
          .from(on ?? table)
          .where(and(filterOf(view, on), condition));
        expect([key, await idsOf(found)]).toEqual([key, [1]]);
        if (f[key].getSQLType() === 'jsonb') continue;
        const index = `forms_${key.replace('Year', '_year')}_[0-9a-f]{12}`;
        expect(await planFor(db, found)).toMatch(new RegExp(`${index}.*Index Cond`));
      }
    }
    const prepared = db
      .delete(table)
      .where(and(filterOf(made.view), eq(fieldsOf(made.view).whole, sql.placeholder('n'))));
    await query(`PREPARE generic AS ${prepared.toSQL().sql}`);
    expect(JSON.stringify(await query('EXPLAIN EXECUTE generic(5)'))).toMatch(
      /forms_whole_.*Index Cond.*\$1/,
    );
  },
);

test('fields in groups, subqueries, updates and deletes', async () => {
  const { db, create, insert } = await formsDatabase();
  const { view } = await create('v', object({ n: int, at: formatted('date-time') }));
  const [early, late] = [new Date('2020-01-01'), new Date('2021-01-01')];
  for (const document of [
    { n: 7, at: early },
    { n: '7', at: late },
    { n: 8, at: late },
  ])
    await insert(document);
  const f = fieldsOf(view);
  expect(
    await db
      .select({ text: f.n.mapWith(String) })
      .from(forms)
      .limit(1),
  ).toEqual([{ text: '7' }]);
  expect(
    await db
      .select({ n: f.n, rows: count() })
      .from(forms)
      .groupBy(f.n)
      .having(gt(f.n, 0))
      .orderBy(desc(f.n)),
  ).toEqual([
    { n: 8, rows: 1 },
    { n: 7, rows: 2 },
  ]);
  const named = db
    .select({ at: f.at.as('at') })
    .from(forms)
    .where(({ at }) => gt(at, new Date(0)))
    .as('named');
  expect(await db.select().from(named).where(eq(named.at, early))).toEqual([{ at: early }]);
  const whole = db.$with('whole').as(db.select().from(forms).where(eq(forms.id, 3)));
  expect(
    await db
      .with(whole)
      .select({ n: fieldsOf(view, whole).n })
      .from(whole)
      .where(filterOf(view, whole)),
  ).toEqual([{ n: 8 }]);
  expect(
    await db
      .update(forms)
      .set({ typeId: f.n })
      .where(inArray(f.at, [early]))
      .returning({ typeId: forms.typeId }),
  ).toEqual([{ typeId: 7 }]);
  expect(
    await db
      .delete(forms)
      .where(and(filterOf(view), eq(f.n, 7)))
      .returning({ at: f.at }),
  ).toEqual([{ at: late }]);
});

test('a role with rights on the table alone can use fields and patches', async () => {
  const database = await formsDatabase();
  const { view } = await database.create('v', object({ n: int }));
  await database.insert({ n: 1 });
  const { name, db } = await database.createRole();
  await database.query(`GRANT SELECT, UPDATE ON forms TO ${name}`);
  const update = db.update(forms).set({ data: patch(view, { n: increment(1) }) });
  expect(await update.returning(fieldsOf(view))).toEqual([{ n: 2 }]);
});

test('has finds a key or a whole element, and is false where there is none', async () => {
  const { db, create, insert } = await formsDatabase();
  const { view } = await create('v', object({ any: {}, list: arrayOf(str) }));
  const documents = [
    { any: { a: null, 5: 1 }, list: ['a'] },
    { any: ['a', 5, { b: 1 }], list: ['b', null] },
    { any: 'a' },
    { any: [{ b: 1, c: 2 }, '5'] },
    { any: 5 },
    {},
  ];
  for (const document of documents) await insert(document);
  const f = fieldsOf(view);
  const where = (condition) => db.select({ id: forms.id }).from(forms).where(condition);
  for (const [key, member, ids] of [
    ['any', 'a', [1, 2]],
    ['any', 5, [1, 2]],
    ['any', '5', [1, 4]],
    ['any', { b: 1 }, [2]],
    ['list', 'b', [2]],
  ]) {
    expect(await idsOf(where(has(f[key], member)))).toEqual(ids);
    expect(await idsOf(where(has(f[key], sql.placeholder('it'))).execute({ it: member }))).toEqual(
      ids,
    );
    expect(
      await idsOf(db.select({ id: view.formsId }).from(view).where(has(view[key], member))),
    ).toEqual(ids);
    expect(await where(not(has(f[key], member)))).toHaveLength(documents.length - ids.length);
  }
  expect(await idsOf(where(has(f.any, 'a', 'array')))).toEqual([2]);
  expect(await idsOf(where(not(has(f.any, 5, 'array'))))).toEqual([1, 3, 4, 5, 6]);
  expect(await idsOf(where(arrayContains(f.list, ['a'])))).toEqual([1]);
});

const deals = pgSchema('crm').table('deals', {
  id: integer().primaryKey(),
  year: integer(),
  ownerName: text(),
  odd: integer('a;"b'),
  madeAt: timestamp({ withTimezone: true, mode: 'string' }),
  extraData: jsonb(),
});

test("filterOf picks the view's rows on any alias, in any time zone, and keeps its index", async () => {
  const { client, query } = await testDatabase({ max: 1 });
  const db = drizzle({ client, casing: 'snake_case', schema: { deals } });
  await query(`CREATE SCHEMA crm; SET TimeZone = 'Asia/Tokyo'; SET enable_seqscan = off;
    CREATE TABLE crm.deals (id integer PRIMARY KEY, year integer, owner_name text, "a;""b" integer, made_at timestamptz, extra_data jsonb);
    INSERT INTO crm.deals VALUES (1, 2020, '"deals"."year"', 1, '2023-12-31 20:00Z', '{"n": 1, "kind": "a"}'),
      (2, 2024, 'year', 2, '2024-01-01 01:00Z', '{"n": 1}'), (3, 2020, 'x', 3, NULL, '{"n": 1}')`);
  const filters = [
    [undefined, [1, 2, 3]],
    [or(eq(deals.ownerName, '"deals"."year"'), and(eq(deals.odd, 2), gt(deals.year, 0))), [1, 2]],
    [gt(deals.madeAt, '2024-01-01'), [2]],
    [eq(sql`${deals.extraData} ->> 'kind'`, 'a'), [1]],
    [sql`YEAR = extract(year from made_at at time zone 'UTC') and deals.owner_name = 'year'`, [2]],
    [
      sql`${deals.id} in (select max(${deals.id}) from ${deals} group by ${deals.year})`,
      [2, 3],
      false,
    ],
  ];
  for (const [where, ids, indexes = true] of filters) {
    const definition = jsonView('v', {
      column: deals.extraData,
      schema: object({ n: int }),
      where,
      indexes,
    });
    const made = await createJsonView(db, definition, { replace: true });
    expect(await idsOf(db.select({ id: made.view.dealsId }).from(made.view))).toEqual(ids);
    for (const { view } of [made, await loadJsonView(db, 'v')]) {
      const other = alias(deals, 'other');
      const conditionOn = (table) => and(filterOf(view, table), eq(fieldsOf(view, table).n, 1));
      const plain = db.select({ id: deals.id }).from(deals).where(conditionOn());
      expect(await idsOf(plain)).toEqual(ids);
      expect(
        await idsOf(
          db
            .select({ id: other.id })
            .from(deals)
            .innerJoin(other, conditionOn(other))
            .where(eq(deals.id, 3)),
        ),
      ).toEqual(ids);
      expect(await idsOf(db.query.deals.findMany({ where: conditionOn() }))).toEqual(ids);
      expect(await idsOf(db.query.deals.findMany({ where: conditionOn }))).toEqual(ids);
      expect((await planFor(db, plain)).includes('deals_n_')).toBe(indexes);
    }
  }
});

test('mistakes are refused before anything is sent', () => {
  const schema = object({
    n: int,
    name: str,
    at: formatted('date-time'),
    list: arrayOf(int),
    any: {},
    items: arrayOf(object({ n: int })),
  });
  const { view, arrays } = viewsOf(planOf(schema).plan, forms);
  const db = drizzle.mock({ schema: { forms } });
  const f = fieldsOf(view);
  const users = pgTable('users', { data: jsonb('data') });
  const send = (condition) => db.select().from(forms).where(condition).toSQL();
  const extra = (field) => db.query.forms.findMany({ extras: { field } }).toSQL();
  const mistakes = [
    [() => fieldsOf(pgView('old', { n: integer() }).existing()), 'run `jsonalchemy codegen`'],
    [() => patch(arrays.items, {}), 'not an array view'],
    [() => filterOf(forms), 'not the table "forms"'],
    [() => fieldsOf({ view }), 'the `view` of a run-time handle'],
    [() => fieldsOf(undefined), 'pass a generated view'],
    [() => fieldsOf(view, users), 'reads the table "forms", not "users"'],
    [() => filterOf(view, alias(users, 'forms')), 'reads the table "forms", not "users"'],
    [
      () => patch(view, {}, pgSchema('crm').table('forms', { data: jsonb('data') })),
      'not "crm.forms"',
    ],
    [() => fieldsOf(view, view), 'Pass that table or an alias of it'],
    [() => fieldsOf(view, { id: forms.id }), 'reads the column "data"'],
    [() => f.nmae, 'is not a property of "v". Did you mean "name"?'],
    [() => f.formsId, "Use the table's own column"],
    [() => send(gt(f.n, Number.NaN)), 'The field "n" takes a value to compare with, not NaN'],
    [() => send(gt(f.at, new Date('never'))), 'not an invalid Date'],
    [() => send(eq(f.any, { a: Number.NaN })), 'takes JSON, not NaN'],
    [() => has(f.list, Number.NaN), 'not NaN'],
    [() => has(f.list, null), 'an element to look for'],
    [() => has(f.name, 'a'), 'an array or jsonb, not one of type text'],
    [() => extra(f.at), 'does not decode `extras`'],
    [() => extra(f.n.as('n')), 'does not decode `extras`'],
    [
      () => db.insert(forms).values({ typeId: 1 }).onConflictDoNothing({ target: f.n }),
      'takes only a column',
    ],
  ];
  for (const [mistake, message] of mistakes) expect(mistake).toThrow(message);
  expect(extra(f.name).sql).toContain(`->> 'name') as "name"`);
});
