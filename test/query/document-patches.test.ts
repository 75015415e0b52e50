// Patches of a column, and those of a view that reach into its objects and arrays.

import { eq, sql } from 'drizzle-orm';
import { alias, bigint, integer, jsonb, PgDialect, pgTable } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/postgres-js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonAlchemyError, loadJsonView } from '../../src/index.js';
import {
  addMissing,
  append,
  fieldsOf,
  increment,
  is,
  matches,
  merge,
  patch,
  remove,
  removeWhere,
  setIfMissing,
  updateAt,
  updateWhere,
  valueAt,
} from '../../src/query/index.js';
import { viewsOf } from '../../src/runtime/handles.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  int,
  object,
  planOf,
  str,
} from '../support/fixtures.js';
import { writtenTypes } from './written-types.js';

async function withTable(options = {}) {
  const database = await formsDatabase('jsonb', options);
  /** The stored text after this patch of this document, or else the error. */
  const after = async (document, data, values) => {
    await database.query('TRUNCATE forms RESTART IDENTITY');
    await database.insert(document);
    const update = database.db.update(forms).set({ data }).returning({ text: sql`data::text` });
    return update.execute(values).then(
      ([{ text }]) => text,
      ({ cause }) => `${cause.code} ${cause.message}`,
    );
  };
  return { ...database, after };
}

test('connections that change different elements of one array at once lose nothing', async () => {
  const { insert, connect, column } = await withTable();
  const skus = ['a', 'b', 'c', 'd'];
  await insert({ lines: skus.map((sku) => ({ sku })) });
  await Promise.all(
    skus.map(async (sku, at) => {
      const { db } = connect({ max: 1 });
      const change = (changes) => db.update(forms).set({ data: patch(forms.data, changes) });
      for (let turn = 0; turn < 25; turn++) {
        await change({
          lines: updateWhere({ sku }, { qty: increment(1) }),
          seen: addMissing(turn),
        });
        await change({ lines: updateAt(at, { turns: append(turn) }) });
        await change({ lines: append({ sku: 'extra', by: sku }) });
        await change({ lines: removeWhere({ by: sku }) });
      }
    }),
  );
  const turns = [...Array(25).keys()];
  expect(await column('SELECT data FROM forms')).toEqual([
    { lines: skus.map((sku) => ({ sku, qty: 25, turns })), seen: turns },
  ]);
});

test('numbers keep every digit, and a bigint is stored as a string', async () => {
  const { after } = await withTable();
  const changes = {
    a: increment(2n),
    b: increment(2n),
    c: increment(2n),
    d: 9007199254740993n,
    e: increment('0.20'),
  };
  expect(
    await after(
      '{"a": 9007199254740993, "b": "9007199254740993", "e": 0.1}',
      patch(forms.data, changes),
    ),
  ).toBe(
    '{"a": 9007199254740995, "b": "9007199254740995", "c": "2", "d": "9007199254740993", "e": 0.30}',
  );
  expect(
    await after(
      '[{"n": 0.10000000000000000001}, 1.0, 2]',
      patch(forms.data, removeWhere(is('>', 0))),
    ),
  ).toBe('[{"n": 0.10000000000000000001}]');
  const byPlaceholder = patch(forms.data, { n: increment(sql.placeholder('n')) });
  expect(await after({ n: '1' }, byPlaceholder, { n: 1n })).toBe('{"n": "2"}');
  expect(await after({ n: '1' }, byPlaceholder, { n: 1 })).toMatch(
    /^22P02 .*Cannot patch n: it holds a JSON string, not a number/,
  );
});

test('a value from SQL may stand anywhere, and sees the names of its own statement', async () => {
  const { db, after, query, insert } = await withTable();
  await query('ALTER TABLE forms ADD value integer DEFAULT 7');
  const changes = {
    a: sql`NULL`,
    b: { c: [sql`'x'`, sql`value`] },
    n: increment(sql`value`),
    list: updateAt(sql`id - 1`, sql`type_id = 1`),
    map: merge(sql`jsonb_build_object('k', value)`),
  };
  expect(
    JSON.parse(await after({ n: 1, list: [0], map: { j: 1 } }, patch(forms.data, changes))),
  ).toEqual({ a: null, b: { c: ['x', 7] }, n: 8, list: [true], map: { j: 1, k: 7 } });
  expect(await after({}, patch(forms.data, { n: increment(sql`NULL`) }))).toContain(
    'Cannot patch n: increment() was given a JSON null',
  );
  expect(await after({}, patch(forms.data, merge(sql`1`)))).toContain(
    'merge() was given a JSON number, not an object',
  );

  for (const _ of [1, 2]) await insert({ list: [{}, {}] });
  const random = {
    list: updateWhere({}, { id: sql`gen_random_uuid()`, n: increment(sql`random()`) }),
  };
  const rows = await db.select({ data: patch(forms.data, random) }).from(forms);
  expect(new Set(rows.flatMap(({ data }) => data.list?.flatMap(Object.values) ?? [])).size).toBe(8);
});

test('SQL grows with the number and depth of the changes, and no faster', async () => {
  const { after } = await withTable({ connection: { jit: 'off' } });
  const sizeOf = (patched) => new PgDialect().sqlToQuery(patched).sql.length;
  const repeated = (count, step, start) => Array(count).fill(0).reduce(step, start);
  const shapes = [
    (count) =>
      patch(
        forms.data,
        Object.fromEntries(
          repeated(count, (all, _, at) => [...all, [100 + at, removeWhere(1)]], []),
        ),
      ),
    (count) =>
      patch(
        forms.data,
        repeated(count, (it) => updateWhere(is('!=', 0), it), increment(1)),
      ),
    (count) =>
      patch(
        forms.data,
        repeated(count, (it) => updateAt(0, it), increment(1)),
      ),
    (count) => repeated(count, (it) => patch(it, append(1)), forms.data),
  ];
  for (const shape of shapes) expect(sizeOf(shape(60)) / sizeOf(shape(6))).toBeLessThan(15);
  const deep = (n) => repeated(63, (it) => `[${it}]`, n);
  expect(await after(deep(1), shapes[1](63))).toBe(deep(2));
  const deepest = repeated(2000, (it) => [it], 1);
  expect(await after({}, patch(forms.data, { a: deepest }))).toHaveLength(4008);
});

test('a patch of one column is not written over another', () => {
  const pages = pgTable('pages', {
    id: integer().primaryKey(),
    draftData: jsonb(),
    liveData: jsonb(),
  });
  const db = drizzle.mock({ casing: 'snake_case' });
  const other = alias(pages, 'other');
  const set = (values) => () => db.update(pages).set(values).toSQL();
  const draft = patch(pages.draftData, { a: 1 });
  const message = 'a patch of the column "draft_data", and would overwrite the column "live_data"';
  expect(set({ liveData: draft })).toThrow(message);
  expect(set({ liveData: patch(draft, { b: 1 }) })).toThrow(message);
  expect(() =>
    db
      .insert(pages)
      .values({ id: 1 })
      .onConflictDoUpdate({ target: pages.id, set: { liveData: draft } }),
  ).toThrow(message);
  const { view } = viewsOf(planOf(object({ n: int })).plan, forms);
  expect(() =>
    db
      .update(forms)
      .set({ typeId: patch(view, { n: 1 }) })
      .toSQL(),
  ).toThrow('would overwrite');
  for (const values of [
    { draftData: draft, liveData: sql`${draft}` },
    { draftData: patch(other.draftData, {}), liveData: patch(forms.data, {}) },
  ])
    expect(set(values)().sql).toContain('"live_data" = ');
});

const order = object({
  due_at: formatted('date-time'),
  ship_to: object({
    city: str,
    since: { ...int, format: 'unix-time' },
    geo: object({ zone: int }),
  }),
  tags: arrayOf(str),
  order_lines: arrayOf(
    object({
      sku: str,
      price: formatted('decimal'),
      sent: { ...int, format: 'date-time' },
      parts: arrayOf(object({ big: { ...int, format: 'int64' } })),
    }),
  ),
});
const formats = { 'unix-time': 'epoch-seconds' };

test.each(['view', 'live'])(
  "with %s storage, a view's patch reaches its objects and arrays",
  async (storage) => {
    const { db, create, after } = await withTable();
    await create('v', order, { formats, storage });
    const { view, arrays } = await loadJsonView(db, 'v');
    const sent = new Date('2020-01-01T00:00:00.500Z');
    const changes = {
      shipTo: merge({ since: sent, extra: increment(1) }),
      shipToCity: setIfMissing('Oslo'),
      shipToGeo: { zone: 4 },
      tags: addMissing('a', 'b'),
      orderLines: updateWhere(
        { sku: 'a' },
        { price: increment('0.10'), sent, parts: append({ big: 2n ** 60n }) },
      ),
    };
    const before = { tags: ['b'], order_lines: [{ sku: 'a', price: '1.00' }, { sku: 'b' }] };
    const text = await after(before, patch(view, changes));
    expect(text).toContain('{"big": 1152921504606846976}');
    expect(JSON.parse(text)).toEqual({
      ship_to: { city: 'Oslo', since: 1577836800, extra: 1, geo: { zone: 4 } },
      tags: ['b', 'a'],
      order_lines: [
        { sku: 'a', price: '1.10', sent: 1577836800500, parts: [{ big: 2 ** 60 }] },
        { sku: 'b' },
      ],
    });
    const lines = arrays.order_lines;
    expect(
      await db
        .select({ sent: lines.orderLinesSent })
        .from(lines)
        .where(eq(lines.orderLinesSku, 'a')),
    ).toEqual([{ sent }]);
    expect(await after({}, patch(view, { orderLines: removeWhere({}), shipToGeo: remove() }))).toBe(
      '{}',
    );
    expect(
      await after(
        { order_lines: [{ price: 'free' }] },
        patch(view, { orderLines: updateAt(0, { price: increment(1) }) }),
      ),
    ).toContain('Cannot patch order_lines[0].price: it holds a JSON string that is not');
  },
);

test("in a view's patch, a pattern takes a value as its column reads it", async () => {
  const { create, after } = await withTable();
  const seconds = { ...int, format: 'unix-time' };
  const element = object({ at: seconds, price: formatted('decimal'), ok: { enum: ['Yes', 'No'] } });
  const { view } = await create('v', object({ lines: arrayOf(element), times: arrayOf(seconds) }), {
    formats,
    columns: { 'lines.ok': { type: 'boolean' } },
  });
  const lines = [
    { at: 5, price: '9.5', ok: 'Yes' },
    { at: 10, price: '20', ok: 'No' },
  ];
  const kept = async (changes, values) =>
    JSON.parse(await after({ lines, times: [5, 10] }, patch(view, changes), values));
  const it = sql.placeholder('it');
  for (const [value, patternOf] of [
    [new Date(10_000), (at) => ({ at })],
    [10, (at) => ({ at })],
    [new Date(6000), (at) => ({ at: is('>', at) })],
    ['10', (price) => ({ price: is('>', price) })],
    [false, (ok) => ({ ok })],
    [['No'], (ok) => ({ ok: is('in', ok) })],
  ]) {
    for (const operand of [value, it])
      expect((await kept({ lines: removeWhere(patternOf(operand)) }, { it: value })).lines).toEqual(
        [lines[0]],
      );
  }
  expect((await kept({ times: removeWhere(new Date(5000)) })).times).toEqual([10]);
  const twice = patch(patch(view, { times: removeWhere(5) }), { times: append(new Date(1000)) });
  expect(await after({ times: [5] }, twice)).toBe('{"times": [1]}');
});

test('a bigint column is written, added and found as a bigint is', async () => {
  const { db, query } = await withTable();
  const t = pgTable('t', { n: bigint({ mode: 'bigint' }), data: jsonb() });
  await query(
    `CREATE TABLE t AS SELECT 9007199254740993 AS n, '{"sum": "1", "number": 9007199254740993}'::jsonb AS data`,
  );
  await db.update(t).set({ data: patch(t.data, { copy: t.n, sum: increment(t.n) }) });
  const found = db.select({ copy: valueAt(t.data, 'copy'), sum: valueAt(t.data, 'sum') }).from(t);
  expect(await found.where(matches(t.data, { copy: t.n, number: t.n, sum: is('>', t.n) }))).toEqual(
    [{ copy: '9007199254740993', sum: '9007199254740994' }],
  );
});

test('a document that is an array with a view is patched by the name of its column', async () => {
  const { create, after } = await withTable();
  const { view } = await create('v', arrayOf(object({ n: int })));
  expect(await after([{ n: 1 }], patch(view, { data: updateAt(0, { n: increment(1) }) }))).toBe(
    '[{"n": 2}]',
  );
});

test('each type is written alike from its own value, from the stored one, and from SQL', async () => {
  const { db, create, insert, query } = await withTable({ max: 1 });
  const types = writtenTypes.filter(({ type }) => type !== 'geopoint');
  const keys = types.flatMap((_, at) => [`one${at}`, `list${at}`]);
  const byKey = (pick) =>
    Object.fromEntries(keys.map((key, at) => [key, pick(types[at >> 1], at % 2 === 1, key)]));
  const { view } = await create(
    'v',
    object(byKey(({ schema }, isList) => (isList ? arrayOf(schema) : schema))),
    { columns: byKey(({ type }) => ({ type })), indexes: false },
  );
  await insert({});
  await query("SET TimeZone = 'Asia/Kolkata'");
  const f = fieldsOf(view);
  const samples = new Map(
    types.map((it) => [it, fc.sample(it.values, { seed: 1, numRuns: 3, unbiased: true })]),
  );
  const values = byKey((it, isList) => (isList ? [...samples.get(it), null] : samples.get(it)[0]));
  const write = async (changes) =>
    (
      await db
        .update(forms)
        .set({ data: patch(view, changes) })
        .returning({ data: forms.data, ...f })
    )[0];
  const { data, ...read } = await write(values);
  expect(read).toEqual(values);
  const { data: fromSql, ...readAgain } = await write(byKey((_, __, key) => f[key]));
  expect(readAgain).toEqual(values);
  const kindsIn = (it) => byKey((_, __, key) => [it[key]].flat().map((each) => typeof each));
  expect(kindsIn(fromSql)).toEqual(kindsIn(data));
  // JSON.parse has rounded these.
  const exact = byKey(({ type, schema }, _, key) =>
    type === 'int64' && schema === int ? undefined : data[key],
  );
  expect((await write(exact)).data).toMatchObject(JSON.parse(JSON.stringify(exact)));
  await expect(write({ one4: sql`'many'` })).rejects.toMatchObject({
    cause: {
      message: expect.stringContaining(
        'Cannot patch one4: the new value is a JSON string that is not an integer',
      ),
    },
  });
});

test('an object or array whose key is taken has its exact path', () => {
  const schema = object({
    aB: int,
    a_b: object({ n: int }),
    c_d: arrayOf(object({ n: int })),
    'c-d': object({ m: int }),
  });
  const { view } = viewsOf(planOf(schema).plan, forms);
  const changes = { aB: 1, a_b: { n: 2 }, c_d: [], 'c-d': { m: 3 } };
  expect(new PgDialect().sqlToQuery(patch(view, changes)).params).toEqual([
    JSON.stringify(changes),
  ]);
});

const { view, arrays } = viewsOf(planOf(order, { formats }).plan, forms);
const nestedMerge = Array(65)
  .fill(0)
  .reduce((a) => merge({ a }), 1);

test.each([
  [
    () => patch(view, { due_at: null }),
    `"due_at" is the document's spelling, and "v" has keys of its own. Write "dueAt"`,
  ],
  [() => patch(view, { order_lines: [] }), 'Write "orderLines"'],
  [() => patch(view, { 'ship_to.city': 'a' }), 'Write "shipToCity"'],
  [() => fieldsOf(view).due_at, 'Write "dueAt"'],
  [() => fieldsOf(view).orderLines, 'an array with a view of its own'],
  [() => fieldsOf(view).shipTo, 'Use its parts, such as "shipToCity"'],
  [() => patch(view, { orderLinesSku: 'a' }), 'Write { orderLines: updateWhere('],
  [() => patch(view, [{ sku: 'a' }]), 'such as { "orderLines": append(…) }, not an array'],
  [
    () => patch(arrays.order_lines, {}),
    'through the main view, as in patch(view, { items: updateWhere(…) })',
  ],
  [() => patch(view, { orderLines: { sku: 'a' } }), '"orderLines" takes an array, not an object'],
  [() => patch(view, { orderLines: merge({}) }), 'takes no merge(). Use append(), updateWhere()'],
  [
    () => patch(view, { orderLines: append({ sent: 'soon' }) }),
    '"orderLines[0].sent" takes a valid Date',
  ],
  [() => patch(view, { orderLines: append('a') }), 'takes an object, not "a"'],
  [() => patch(view, { shipTo: append(1) }), 'takes no append(). Use merge()'],
  [
    () => patch(view, { shipTo: null, shipToCity: 'a' }),
    '"shipTo" and "shipToCity" both change "ship_to"',
  ],
  [
    () => patch(view, { shipToCity: 'a', shipTo: merge({ city: 'b' }) }),
    'both change "ship_to.city"',
  ],
  [() => patch(forms, {}), 'pass a json or jsonb column, a generated view'],
  [() => patch(forms.typeId, {}), 'the column "type_id" is of type integer'],
  [() => patch(forms.data, {}, forms), 'a column takes no table'],
  [() => patch(forms.data, [1]), 'one change such as append(…), not an array'],
  [() => patch(forms.data, sql.placeholder('a')), 'one change such as merge(…), not a placeholder'],
  [() => patch(forms.data, remove()), 'is the whole document'],
  [() => patch(forms.data, { a: merge({ b: { c: Number.NaN } }) }), '"a.b.c" takes JSON, not NaN'],
  [
    () => patch(forms.data, { a: { b: increment(1) } }),
    'not increment(). To change "a" in part, put its object in merge()',
  ],
  [() => patch(forms.data, { a: is('>', 1) }), 'takes JSON, not is()'],
  [() => patch(forms.data, { a: removeWhere({ sku: undefined }) }), '"a[].sku" is undefined'],
  [() => patch(forms.data, { a: updateWhere({}, undefined) }), '"a[]" takes JSON, not undefined'],
  [() => patch(forms.data, { a: updateAt(1.5, {}) }), 'a whole number for the position'],
  [() => patch(forms.data, { a: setIfMissing(undefined) }), 'not undefined'],
  [() => patch(forms.data, nestedMerge), 'more than 64 levels'],
])('a mistake is refused before anything is sent: %#', (mistake, message) => {
  expect(mistake).toThrow(JsonAlchemyError);
  expect(mistake).toThrow(message);
});
