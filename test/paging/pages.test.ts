import { eq, sql } from 'drizzle-orm';
import {
  bigint,
  inet,
  integer,
  jsonb,
  pgEnum,
  pgTable,
  primaryKey,
  real,
  text,
  timestamp,
} from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createJsonView, jsonView, loadJsonView, selectPage } from '../../src/index.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  int,
  object,
  str,
  testDatabase,
} from '../support/fixtures.js';
import { rowsReadBy } from '../support/plans.js';

const seed = Number(process.env.TEST_SEED ?? 1);

async function allPages(db, view, request, options = undefined) {
  const rows = [];
  for (let after = null, isFirst = true; isFirst || after; isFirst = false) {
    const page = await selectPage(
      db,
      view,
      JSON.parse(JSON.stringify({ ...request, after })),
      options,
    );
    expect(page.rows.length).toBe(
      page.next ? request.limit : Math.max(page.rows.length, isFirst ? 0 : 1),
    );
    rows.push(...page.rows);
    after = page.next;
  }
  return rows;
}

const level = pgEnum('level', ['low', 'High', 'mid']);
const items = pgTable(
  'items',
  {
    host: inet('host'),
    id: bigint('id', { mode: 'bigint' }),
    level: level('level'),
    levels: level('levels').array(),
    ratio: real('ratio'),
    seen: timestamp('seen', { withTimezone: true, mode: 'string' }),
    data: jsonb('data'),
  },
  (t) => [primaryKey({ columns: [t.host, t.id] })],
);

/** By key: its schema, and stored values that are close together. */
const properties = {
  at: [
    formatted('date-time'),
    ['2031-01-01T00:00:00.000001Z', '2031-01-01T00:00:00.000002Z', '0001-01-01T00:00:00Z'],
  ],
  clock: [formatted('date-time-no-tz'), ['2031-03-30T02:30:00.000001', '2031-03-30T02:30:00']],
  day: [formatted('date'), ['2031-01-02', '2031-02-01']],
  float: [{ type: 'number' }, [0.3, 0.30000000000000004, 5e-324, -1e300]],
  big: [{ ...int, format: 'int64' }, ['9007199254740993', '9007199254740992']],
  price: [formatted('decimal'), ['1.0', '1.00', '0.10000000000000000001']],
  flag: [{ type: 'boolean' }, [true, false]],
  name: [str, ['', 'a', 'B', "it's \\ é😀", 'NULL', 'x'.repeat(20_000)]],
  uuid: [
    formatted('uuid'),
    ['00000000-0000-0000-0000-000000000001', 'ffffffff-0000-0000-0000-000000000001'],
  ],
};

async function itemsDatabase(storage) {
  // These settings change how times and floats are printed.
  const database = await testDatabase({
    connection: { TimeZone: 'America/St_Johns', extra_float_digits: 0 },
  });
  await database.query(`CREATE TYPE level AS ENUM ('low', 'High', 'mid');
    CREATE TABLE items (host inet, id bigint, level level, levels level[], ratio real, seen timestamptz, data jsonb, PRIMARY KEY (host, id))`);
  const among = (values) => fc.constantFrom(null, ...values);
  const row = fc.record({
    host: fc.constantFrom('10.0.0.9', '10.0.0.10'),
    level: among(level.enumValues),
    levels: among([['low'], ['mid', 'High']]),
    ratio: among([0.1, 16777216, 'NaN', '-Infinity']),
    seen: among(['infinity', '0044-03-15 BC', '12000-01-01Z', '2031-01-01 00:00:00.000001Z']),
    data: fc.record(
      Object.fromEntries(
        Object.entries(properties).map(([key, [, values]]) => [key, among(values)]),
      ),
    ),
  });
  const rows = fc
    .sample(row, { seed: 1, numRuns: 40, unbiased: true })
    .map((it, id) => ({ ...it, id }));
  await database.query(
    'INSERT INTO items SELECT * FROM json_populate_recordset(NULL::items, $1::text::json)',
    [JSON.stringify(rows)],
  );
  const schema = object(
    Object.fromEntries(Object.entries(properties).map(([key, [it]]) => [key, it])),
  );
  const include = Object.fromEntries(
    ['host', 'id', 'level', 'levels', 'ratio', 'seen'].map((it) => [it, items[it]]),
  );
  const indexes = [{ on: ['flag', 'at'] }];
  const { view } = await createJsonView(
    database.db,
    jsonView('v', { column: items.data, schema, storage, include, indexes }),
  );
  // Each storage tries one of the two kinds of handle.
  return {
    ...database,
    view: storage === 'live' ? (await loadJsonView(database.db, 'v')).view : view,
  };
}

test.each(['view', 'live'])(
  'in %s storage, the pages of any order have each row once, in that order',
  async (storage) => {
    const { db, view, column } = await itemsDatabase(storage);
    const keys = [...Object.keys(properties), 'level', 'ratio', 'seen', 'id'];
    const order = fc.uniqueArray(
      fc.tuple(fc.constantFrom(...keys), fc.constantFrom('asc', 'desc')),
      { selector: ([key]) => key, maxLength: 4 },
    );
    await fc.assert(
      fc.asyncProperty(order, fc.constantFrom(1, 2, 3, 7, 40), async (entries, limit) => {
        const last = entries.at(-1)?.[1] ?? 'asc';
        const sorted = [...entries, ['host', last], ['id', last]].map(
          ([key, way]) => `"${view[key].name}" ${way}`,
        );
        const rows = await allPages(db, view, {
          orderBy:
            limit % 2 ? Object.fromEntries(entries) : entries.map(([key, way]) => ({ [key]: way })),
          limit,
        });
        expect(rows.map(({ id }) => String(id))).toEqual(
          await column(`SELECT items_id FROM v ORDER BY ${sorted}`),
        );
      }),
      { seed, numRuns: 40 * Number(process.env.TEST_RUNS_FACTOR ?? 1) },
    );
    expect((await selectPage(db, view)).rows).toEqual(
      await db.select().from(view).orderBy(view.host, view.id),
    );
  },
);

test.each(['view', 'live'])(
  'in %s storage, each operator finds what its SQL finds',
  async (storage) => {
    const { db, view, column } = await itemsDatabase(storage);
    for (const [where, condition] of [
      [{ at: '2031-01-01T00:00:00.000002Z' }, `"data.at" = '2031-01-01 00:00:00.000002Z'`],
      [
        { at: { gt: '2031-01-01', lte: '2031-01-01T01:00:00.000001+01:00' } },
        `"data.at" = '2031-01-01 00:00:00.000001Z'`,
      ],
      [
        { clock: { gte: '2031-03-30 02:30:00.000001' }, day: { lt: '2031-02-01' } },
        `"data.clock" > '2031-03-30 02:30' AND "data.day" = '2031-01-02'`,
      ],
      [{ float: { ne: 0.3, notIn: [5e-324] } }, '"data.float" NOT IN (0.3, 5e-324)'],
      [
        { big: '9007199254740993', price: { in: [1, '7.5'] } },
        '"data.big" = 9007199254740993 AND "data.price" = 1',
      ],
      [
        { OR: [{ flag: false }, { flag: { isNull: true } }], NOT: { name: { like: '_' } } },
        `"data.flag" IS NOT TRUE AND length("data.name") <> 1`,
      ],
      [
        { name: { OR: [{ ilike: 'b' }, { like: "it's \\\\%" }], notLike: 'a', notIlike: 'A' } },
        `left("data.name", 1) IN ('B', 'i')`,
      ],
      [
        { uuid: { isNotNull: true, NOT: { eq: 'FFFFFFFF-0000-0000-0000-000000000001' } } },
        `"data.uuid"::text ^@ '0'`,
      ],
      [{ level: { gt: 'low' }, ratio: 0.1 }, "items_level > 'low' AND items_ratio = 0.1::real"],
      [{ levels: { arrayOverlaps: ['mid'], arrayContains: [] } }, "'mid' = ANY (items_levels)"],
      [{ OR: [{ id: { in: [] } }, { id: { notIn: [], lt: 3 } }, {}] }, 'items_id < 3'],
    ]) {
      const expected = await column(`SELECT items_id FROM v WHERE ${condition} ORDER BY 1`);
      const rows = await allPages(db, view, { where, orderBy: { id: 'asc' }, limit: 3 });
      expect(
        rows.map(({ id }) => String(id)),
        condition,
      ).toEqual(expected);
      expect(expected.length, condition).toBeGreaterThan(0);
    }
  },
);

test("an array's view is paged by its positions, and a list is filtered by its elements", async () => {
  const { db, create, insert } = await formsDatabase();
  for (const tags of [['a', 'b,"}'], ['a'], []])
    await insert({ tags, lines: [{ n: 1 }, { n: 1 }, {}] });
  await create('v', object({ tags: arrayOf(str), lines: arrayOf(object({ n: int })) }));
  const { view, arrays } = await loadJsonView(db, 'v');
  const lines = await allPages(db, arrays.lines, { orderBy: { linesN: 'desc' }, limit: 2 });
  expect(lines.map((it) => `${it.formsId}.${it.linesIndex}`).join(' ')).toBe(
    '3.2 2.2 1.2 3.1 3.0 2.1 2.0 1.1 1.0',
  );
  const idsWith = async (tags) =>
    (await selectPage(db, view, { where: { tags } })).rows.map((it) => it.formsId);
  expect([
    await idsWith({ arrayContains: ['b,"}'] }),
    await idsWith({ arrayContained: ['a'] }),
  ]).toEqual([[1], [2, 3]]);
});

test("no request gets past the app's own condition", async () => {
  const { db, create, insert } = await formsDatabase();
  for (const n of [1, 2, 3, 4]) await insert({ n });
  const { view } = await create('v', object({ n: int }));
  const request = { where: { OR: [{ n: 1 }, { n: 2 }, { n: 4 }] }, limit: 1 };
  const rows = await allPages(db, view, request, { where: sql`${view.n} = 2 OR ${view.n} = 3` });
  expect(rows).toEqual([{ formsId: 2, n: 2 }]);
});

test('a row that is there throughout comes once, while others come and go', async () => {
  const { db, create, insert, query } = await formsDatabase();
  for (let n = 0; n < 9; n++) await insert({ n: n % 2 });
  const { view } = await create('v', object({ n: int }));
  const seen = [];
  for (let after = null; seen.length === 0 || after; ) {
    const page = await selectPage(db, view, { orderBy: { n: 'asc' }, limit: 2, after });
    seen.push(...page.rows.map((it) => it.formsId));
    await query(`DELETE FROM forms WHERE id = ${seen.at(-1)}`);
    await insert({ n: -1 });
    after = page.next;
  }
  expect(seen).toEqual([1, 3, 5, 7, 9, 2, 4, 6, 8]);
});

test.each(['view', 'live'])(
  'in %s storage, a late page reads about as many rows as it has',
  async (storage) => {
    const database = await formsDatabase('jsonb', { max: 1 });
    const { db, query, create } = database;
    await query(`INSERT INTO forms SELECT n, 1, jsonb_build_object('few', n % 2, 'many', n * 7919 % 5003, 'half', CASE WHEN n % 2 = 0 THEN n END)
    FROM generate_series(1, 20000) n`);
    const indexes = ['many', 'half', { on: ['few', 'many', forms.id] }];
    const { view } = await create('v', object({ few: int, many: int, half: int }), {
      column: forms.data,
      storage,
      indexes,
    });
    await query('VACUUM ANALYZE');
    for (const orderBy of [
      {},
      { many: 'asc' },
      { many: 'desc', few: 'asc' },
      { half: 'asc' },
      { few: 'desc', many: 'desc' },
      { few: 'asc', many: 'asc' },
    ]) {
      const skipped = await selectPage(db, view, { orderBy, limit: 15_000 }, { maxLimit: 15_000 });
      const { next: after } = await selectPage(db, view, {
        orderBy,
        limit: 10,
        after: skipped.next,
      });
      const read = await rowsReadBy(database, () =>
        selectPage(db, view, { orderBy, limit: 10, after }),
      );
      expect(read, JSON.stringify(orderBy)).toBeLessThan(100);
    }
  },
);

test('a key column that the filter pins is left out of the order', async () => {
  const docs = pgTable(
    'docs',
    { tenant: integer('tenant'), id: text('id'), data: jsonb('data') },
    (t) => [primaryKey({ columns: [t.tenant, t.id] })],
  );
  const { db, query } = await testDatabase();
  await query(`CREATE TABLE docs (tenant integer, id text, data jsonb, PRIMARY KEY (tenant, id));
    INSERT INTO docs VALUES (1, 'a', '{}'), (1, 'b', '{}'), (2, 'a', '{}')`);
  const { view } = await createJsonView(
    db,
    jsonView('v', { column: docs.data, where: eq(docs.tenant, 1), schema: object({ n: int }) }),
  );
  const { next } = await selectPage(db, view, { limit: 1 });
  expect(Buffer.from(next.split('.')[0], 'base64url').toString()).toBe('[0,"a"]');
});
