import { eq, fillPlaceholders, gt, not, sql } from 'drizzle-orm';
import { alias, integer, jsonb, PgDialect, pgTable } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { JsonAlchemyError } from '../../src/index.js';
import {
  every,
  fieldsOf,
  has,
  increment,
  is,
  matches,
  some,
  valueAt,
} from '../../src/query/index.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  formsOf,
  int,
  object,
  readCases,
  str,
} from '../support/fixtures.js';

const given = sql.placeholder('it');

async function withDocuments(documents, type = 'jsonb') {
  const database = await formsDatabase(type, { max: 1, connection: { jit: 'off' } });
  for (const document of documents) await database.insert(document);
  const table = formsOf(type);
  const idsWhere = async (condition, it) => {
    const query = database.db.select({ id: table.id }).from(table).where(condition);
    return (await query.orderBy(table.id).execute({ it })).map(({ id }) => id);
  };
  return { ...database, table, idsWhere };
}

test.each(['jsonb_ops', 'jsonb_path_ops'])(
  'an index of the class %s finds the few rows of an equality',
  async (operators) => {
    const { db, query, create } = await withDocuments([]);
    await query(`INSERT INTO forms (type_id, data) SELECT 1, jsonb_build_object('n', i, 'list', jsonb_build_array(i, 'x'),
        'a', jsonb_build_object('b', 'v' || i), 'tags', jsonb_build_array('t' || i), 'map', jsonb_build_object('k' || i, 'w' || i),
        'lines', jsonb_build_array(jsonb_build_object('sku', 's' || i, 'qty', 1, 'sizes', jsonb_build_array(i))))
      FROM generate_series(1, 5000) i;
      CREATE INDEX own ON forms USING gin (data ${operators}); ANALYZE forms; SET plan_cache_mode = force_generic_plan`);
    const { view } = await create('v', object({ tags: arrayOf(str) }), { indexes: false });
    const { data } = forms;
    const only = operators === 'jsonb_ops' ? undefined : 'array';
    const conditions = [
      ['v7', (it) => matches(data, { a: { b: it }, n: is('>', 0), none: null })],
      [[7, -1], (it) => matches(data, { n: is('in', it) })],
      [7n, (it) => matches(data, { n: it })],
      [[7, 'x'], (it) => matches(data, { list: it })],
      ['s7', (it) => matches(data, { lines: some({ sku: it, qty: is('>', 0) }, only) })],
      ['s7', (it) => matches(data, { lines: some({ sku: it, qty: is('!=', 0) }, only) })],
      [['s7', 'z'], (it) => matches(data, { lines: some({ sku: is('in', it) }, only) })],
      [7, (it) => matches(data, { lines: some({ sizes: some(it, only) }, only) })],
      [[7], (it) => matches(data, { lines: some({ sizes: it }, only) })],
      ['t7', (it) => has(fieldsOf(view).tags, it)],
      ['t7', (it) => has(valueAt(data, 'tags'), it, 'array')],
      [
        { sku: 's7', qty: 1, sizes: [7] },
        (it) => has(valueAt(data, 'lines'), it, it === given ? 'array' : undefined),
      ],
      ...(only ? [] : [['w7', (it) => matches(data, { map: some(it) })]]),
    ];
    for (const [value, conditionOf] of conditions) {
      for (const condition of [conditionOf(value), conditionOf(given)]) {
        const explain = sql`EXPLAIN (ANALYZE, FORMAT JSON) SELECT FROM forms WHERE ${condition}`;
        const { sql: text, params } = new PgDialect().sqlToQuery(explain);
        const [row] = await query(text, fillPlaceholders(params, { it: value }));
        const [{ Plan }] = row['QUERY PLAN'];
        const [scan] = Plan.Plans?.filter((it) => it['Index Name'] === 'own') ?? [];
        // Hashes can collide.
        expect([Plan['Actual Rows'], scan?.['Actual Rows'] < 4], text).toEqual([1, true]);
      }
    }
    // A generic plan cannot see the values, and still has the index.
    const prepared = db
      .select()
      .from(forms)
      .where(matches(data, { n: given, lines: some({ sku: given }, only) }))
      .toSQL();
    await query(`SET enable_seqscan = off; PREPARE generic AS ${prepared.sql}`);
    const plan = await query(`EXPLAIN EXECUTE generic(${prepared.params.map(() => 'NULL')})`);
    expect(JSON.stringify(plan)).toMatch(/Index Cond: \(\(data @> ANY.*?AND \(data @\?/);
  },
);

test('has finds what a list of text reads, however it is stored', async () => {
  const elements = ['5', 5, 5.5, true, 'true', { a: 1 }, [1], '[1]', 'x', '1e999999'];
  const { db, create, idsWhere } = await withDocuments([
    ...elements.map((it) => ({ tags: [it] })),
    '{"tags": [5.0]}',
    { tags: 'x' },
    { tags: { x: 1 } },
    { tags: [['x']] },
  ]);
  const { view } = await create('v', object({ tags: arrayOf(str) }));
  const rows = await db.select().from(view).orderBy(view.formsId);
  for (const text of new Set(rows.flatMap(({ tags }) => tags ?? []))) {
    const ids = rows.flatMap(({ tags, formsId }) => (tags?.includes(text) ? formsId : []));
    for (const member of [text, given]) {
      const condition = has(fieldsOf(view).tags, member);
      expect(await idsWhere(condition, text), text).toEqual(ids);
      expect(await idsWhere(not(condition), text)).toHaveLength(rows.length - ids.length);
    }
  }
});

test('numbers keep their digits, and a bigint finds either spelling', async () => {
  const { idsWhere } = await withDocuments([
    '{"n": 9007199254740993}',
    '{"n": "9007199254740993"}',
    '{"n": 9007199254740992.0}',
    '{"n": 1e400}',
    '{"n": 0.10000000000000000001}',
  ]);
  for (const [pattern, ids] of [
    [9007199254740993n, [1, 2]],
    [9007199254740992, [3]],
    [is('>', 9007199254740992n), [1, 2, 4]],
    [is('>', 9007199254740992), [1, 4]],
    [is('<=', 0.1), []],
  ])
    expect(await idsWhere(matches(forms.data, { n: pattern }))).toEqual(ids);
});

test('a Date compares with the strings that a date-time column reads, and with no others', async () => {
  const spellings = readCases('values').flatMap(({ schema, json }) =>
    /date/.test(schema.format) && /^"/.test(json) && !/^"\s*\d{12,13}\s*"$/.test(json) ? json : [],
  );
  const more = [
    '2020-01-31T23:59:60.5+23:59',
    '2020-01-01T24:00:00.1',
    '2020-01-01T24:00:00.0000009',
    '2020-01-01 2400+01',
    '2020-01-01T24:01',
    '2020-01-01T25:00',
    '2000-02-29T10:00-00:30:15',
    '1900-02-29',
    '2020-04-31T00:00:00Z',
    ' 2020-12-31t23:59z ',
    '20200229T1200-0330',
    '2021-02-29T00:00:00Z',
    '2020-01-01 12:00:00,1234567 UTC',
    '2020-01-01T00:00+01:00[Europe/Oslo]',
    '2020-00-10',
    '0000-01-01',
  ];
  const documents = [...spellings, ...more.map((it) => `"${it}"`)].map((it) => `{"at": ${it}}`);
  expect(documents.length).toBeGreaterThan(30);
  const { db, create, query, idsWhere } = await withDocuments(documents);
  const { view } = await create('v', object({ at: formatted('date-time') }), { indexes: false });
  await query("SET TimeZone = 'America/New_York'");
  const { at } = fieldsOf(view);
  const times = await db.selectDistinct({ at }).from(forms).where(sql`${at} IS NOT NULL`);
  for (const { at: time } of times) {
    expect(await idsWhere(matches(forms.data, { at: time }))).toEqual(await idsWhere(eq(at, time)));
    expect(await idsWhere(matches(forms.data, { at: is('>', time) }))).toEqual(
      await idsWhere(gt(at, time)),
    );
  }
  const always = matches(forms.data, { at: is('>', new Date(-8e15)) });
  expect(await idsWhere(always)).toHaveLength((await idsWhere(sql`${at} IS NOT NULL`)).length);
});

test('a json document that jsonb cannot hold is read as a view reads it', async () => {
  const deep = (levels) => `{"n": 1, "x": ${'['.repeat(levels)}${']'.repeat(levels)}}`;
  const { db, create, table, idsWhere } = await withDocuments(
    [
      String.raw`{"n": 1, "x": ["\u0000", "\\u0000", "\\\u0000", "\"\ud800", "\ud83d\ude00", "\udc00\ud83d\ude00"]}`,
      String.raw`{"n": 1, "x": {"\u0000" : 1, "a:": "1e99999", "b": "\u0000:"}}`,
      `{"n": 1, "x": [1e999999, -1E-99999, 1e1000, ${'9'.repeat(140_000)}]}`,
      `{"n": 1, "x": ["${'['.repeat(3000)}", ${Array(3000).fill('{}')}]}`,
      deep(1999),
      deep(2000),
    ],
    'json',
  );
  const { view } = await create('v', object({ n: int, x: {} }), { indexes: false });
  const textsOf = (value) =>
    db
      .select({ text: sql`${value}::text` })
      .from(table)
      .orderBy(table.id);
  expect(await textsOf(valueAt(table.data, 'x'))).toEqual(await textsOf(fieldsOf(view).x));
  expect(await idsWhere(matches(table.data, { n: 1 }))).toEqual([1, 2, 3, 4, 5]);
  expect(await idsWhere(not(matches(table.data, { n: 1 })))).toEqual([6]);
});

test('a pattern takes a column, and is false for the missing side of a join', async () => {
  const { db, idsWhere } = await withDocuments([
    { next: 2, all: [3] },
    { next: '3' },
    { next: null },
  ]);
  const other = alias(forms, 'other');
  const joined = (pattern) =>
    db
      .select({
        id: other.id,
        isObject: matches(other.data, {}),
        has: matches(other.data, { next: '3' }),
      })
      .from(forms)
      .leftJoin(other, matches(forms.data, pattern))
      .orderBy(forms.id);
  const none = { id: null, isObject: false, has: false };
  expect(await joined({ next: other.id })).toEqual([
    { id: 2, isObject: true, has: true },
    none,
    none,
  ]);
  expect((await joined({ all: some(other.id) }))[0].id).toBe(3);
  expect((await joined({ all: [other.id] }))[0].id).toBe(3);
  expect(await idsWhere(matches(forms.data, { next: sql`NULL` }))).toEqual([]);
});

test('an order takes a column or SQL, and compares a time as an instant', async () => {
  const { idsWhere, query } = await withDocuments([
    { n: 2, most: 1, at: '2020-01-01T05:00:00+06:00' },
    { n: 2, most: 10, at: '2020-01-01T00:00:01Z' },
    { n: 'b', most: 'a', at: 5 },
    { n: true, most: 1 },
    { n: null },
  ]);
  await query("SET TimeZone = 'Asia/Tokyo'");
  for (const [pattern, ids] of [
    [{ n: is('>=', valueAt(forms.data, 'most')) }, [1, 3]],
    [{ n: is('<=', forms.id) }, [2]],
    [{ at: is('<', sql`timestamptz '2020-01-01Z'`) }, [1]],
    [{ at: is('>', sql`date '2020-01-01'`) }, [2]],
    [{ at: is('<', sql`now()`) }, [1, 2]],
  ])
    expect(await idsWhere(matches(forms.data, pattern))).toEqual(ids);
});

test('JSON from a request is data, whatever it looks like', async () => {
  const forged = [is('>', 0), some(1), increment(1), sql`true`, given].map((it) =>
    JSON.parse(JSON.stringify(it)),
  );
  const odd = ['{"__proto__": {"a": 1}}', '{"toJSON": 1, "getSQL": 1, "constructor": 1}'];
  const patterns = [...forged, ...odd.map((it) => JSON.parse(it))];
  const { idsWhere } = await withDocuments([
    ...patterns.map((n) => ({ n })),
    { n: 1 },
    { n: [1] },
    { n: { a: 1 } },
  ]);
  for (const [at, n] of patterns.entries()) {
    const bare = Object.assign(Object.create(null), { n });
    expect(await idsWhere(matches(forms.data, bare))).toEqual([at + 1]);
  }
});

const nested = (levels, wrap, inner = 1) => {
  let value = inner;
  for (let level = 0; level < levels; level++) value = wrap(value);
  return value;
};

test('patterns at the limit of depth, and very wide ones, run', async () => {
  const wide = Object.fromEntries(Array.from({ length: 5000 }, (_, at) => [`k${at}`, at]));
  const { idsWhere } = await withDocuments([nested(64, (it) => [it]), [wide], { n: 99_999 }]);
  expect(await idsWhere(matches(forms.data, nested(64, some)))).toEqual([1]);
  expect(await idsWhere(matches(forms.data, nested(64, every)))).toEqual([1]);
  expect(await idsWhere(matches(forms.data, some(wide)))).toEqual([2]);
  const many = Array.from({ length: 100_000 }, (_, at) => at);
  expect(await idsWhere(matches(forms.data, { n: is('in', many) }))).toEqual([3]);
});

const others = pgTable('others', { n: integer('n'), list: jsonb('list').array() });

test.each([
  [() => matches(forms.data, { a: { b: undefined } }), 'matches: "a.b" is undefined'],
  [() => matches(forms.data, undefined), 'matches is undefined'],
  [() => matches(forms.data, { a: some(undefined) }), '"a[]" is undefined'],
  [() => matches(forms.data, { a: is('!=', undefined) }), '"a" is undefined'],
  [() => matches(forms.data, { a: is('in', [1, undefined]) }), '"a" is undefined'],
  [() => matches(forms.data, { a: [{ b: undefined }] }), '"a[0].b" takes JSON, not undefined'],
  [() => matches(forms.data, { a: Number.NaN }), '"a" takes a value to compare with, not NaN'],
  [() => matches(forms.data, { a: is('>', Infinity) }), "for is('>', …), not Infinity"],
  [() => matches(forms.data, { a: is('<', new Date('never')) }), 'not an invalid Date'],
  [() => matches(forms.data, { a: is('<', null) }), 'not null'],
  [() => matches(forms.data, { a: is('like', forms.id) }), 'not SQL'],
  [() => matches(forms.data, { a: is('like', 1) }), 'takes a string'],
  [() => matches(forms.data, { a: is('in', 'ab') }), 'takes an array'],
  [
    () => matches(forms.data, { a: is('= 1 OR', 1) }),
    'one of != < <= > >= in like ilike, not "= 1 OR"',
  ],
  [() => matches(forms.data, { a: some(1, 'map') }), "takes 'array' or nothing"],
  [() => matches(forms.data, { a: increment(1) }), 'takes a pattern, not increment()'],
  [() => matches(forms.data, { a: [is('>', 1)] }), '"a[0]" takes JSON, not is()'],
  [() => matches(forms.data, { a: /x/ }), 'not an instance of RegExp'],
  [() => matches(forms.data, { a: { '\0': 1 } }), 'no NUL'],
  [() => matches(forms.data, { a: is('like', '\ud800') }), 'lone surrogate'],
  [
    () =>
      matches(
        forms.data,
        nested(65, (a) => ({ a })),
      ),
    'is nested more than 64 levels deep',
  ],
  [
    () =>
      matches(
        forms.data,
        nested(9999, (it) => is('!=', it)),
      ),
    'more than 64 levels',
  ],
  [
    () =>
      matches(
        forms.data,
        nested(99_999, (it) => [it]),
      ),
    'more than 2,000 levels',
  ],
  [() => matches(others.n, {}), 'the column "n" is of type integer. Pass a json or jsonb column'],
  [() => matches(others.list, {}), 'is an array of documents'],
  [() => matches(forms, {}), 'takes a json or jsonb column'],
  [
    () => valueAt(undefined, 'a'),
    'takes a json or jsonb column, such as forms.data, not undefined',
  ],
  [
    () => valueAt(forms.data, 'a', undefined),
    'valueAt: "a" takes a key or a whole number, not undefined',
  ],
  [() => valueAt(forms.data, 0.5), 'not 0.5'],
  [() => valueAt(forms.data, ['a', 'b']), 'not an array'],
  [() => valueAt(forms.data, ...Array(65).fill('a')), 'more than 64 levels'],
  [() => has(forms.data, 'a', 'map'), "takes 'array' or nothing"],
  [() => has(formsOf('json').data, 'a'), 'Pass valueAt(column)'],
  ...[{}, is('>', 1), undefined, Number.NaN].map((it) => [
    () =>
      fillPlaceholders(new PgDialect().sqlToQuery(matches(forms.data, { a: given })).params, {
        it,
      }),
    'matches: "a"',
  ]),
])('a mistake is refused before anything is sent: %#', (mistake, message) => {
  expect(mistake).toThrow(JsonAlchemyError);
  expect(mistake).toThrow(message);
});
