import { and, eq, inArray, sql } from 'drizzle-orm';
import { alias, PgDialect } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { JsonAlchemyError, loadJsonView } from '../../src/index.js';
import {
  append,
  fieldsOf,
  filterOf,
  increment,
  merge,
  patch,
  remove,
} from '../../src/query/index.js';
import { viewsOf } from '../../src/runtime/handles.js';
import { until } from '../support/database.js';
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
} from '../support/fixtures.js';

const schema = object({
  state: { enum: ['new', 'taken'] },
  worker: str,
  n: int,
  small: { ...int, format: 'int32' },
  large: { ...int, format: 'int64' },
  real: { type: 'number' },
  price: formatted('decimal'),
  at: formatted('date-time'),
  millis: { ...int, format: 'date-time' },
  seconds: { ...int, format: 'unix-time' },
  day: formatted('date'),
  id: formatted('uuid'),
  tags: arrayOf(str),
  map: { type: 'object' },
  a: object({ b: object({ c: int }) }),
});
const formats = { 'unix-time': 'epoch-seconds' };

async function withView(type = 'jsonb', options = {}, viewSchema = schema) {
  const database = await formsDatabase(type);
  const { view } = await database.create('v', viewSchema, {
    formats,
    indexes: ['state'],
    ...options,
  });
  const table = formsOf(type);
  const storedText = async () => (await database.column('SELECT data::text FROM forms'))[0];
  /** The stored text after these changes to this document, or else the error. */
  const after = async (document, changes) => {
    await database.query('TRUNCATE forms');
    await database.insert(document);
    return database.db
      .update(table)
      .set({ data: patch(view, changes) })
      .then(storedText, ({ cause }) => `${cause.code} ${cause.message}`);
  };
  return { ...database, view, after, storedText };
}

test.each(['view', 'live'])(
  'with %s storage, one of two workers claims a row, and no increment is lost',
  async (storage) => {
    const { db, view, insert, connect, column } = await withView('jsonb', { storage });
    const f = fieldsOf(view);
    await insert({ state: 'new' });
    const workers = [1, 2, 3, 4].map(() => connect({ max: 1 }).db);
    const found = db.select({ id: view.formsId }).from(view).where(eq(view.state, 'new'));
    const claim = (on, worker) =>
      on
        .update(forms)
        .set({ data: patch(view, { state: 'taken', worker }) })
        .where(
          and(
            storage === 'live' ? inArray(forms.id, found) : undefined,
            filterOf(view),
            eq(f.state, 'new'),
          ),
        )
        .returning({ worker: f.worker })
        .execute();
    const waiting =
      "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    const claims = await workers[0].transaction(async (tx) => {
      const both = [await claim(tx, 'first'), claim(workers[1], 'second')];
      await until(async () => (await column(waiting)).length > 0);
      return both;
    });
    expect(await Promise.all(claims)).toEqual([[{ worker: 'first' }], []]);

    await Promise.all(
      workers.map(async (worker, at) => {
        for (let turn = 0; turn < 50; turn++) {
          const changes = {
            n: increment(1),
            aBC: increment(2),
            tags: append('x'),
            map: merge({ [`${at}.${turn}`]: 1 }),
          };
          await worker.update(forms).set({ data: patch(view, changes) });
        }
      }),
    );
    const [row] = await db.select().from(view);
    expect([row.worker, row.n, row.aBC, row.tags.length, Object.keys(row.map).length]).toEqual([
      'first',
      200,
      400,
      200,
      200,
    ]);
  },
);

test('numbers keep every digit, and a sum that would read as NULL fails', async () => {
  const { after } = await withView();
  expect(
    await after('{"large": 9007199254740993, "other": 0.10000000000000000001}', {
      large: increment(2n),
    }),
  ).toBe('{"large": 9007199254740995, "other": 0.10000000000000000001}');
  expect(
    await after(
      { price: '0.10', real: 0.1, n: ' 5.0' },
      { price: increment('0.20'), real: increment(0.2), n: increment(-1) },
    ),
  ).toBe('{"n": 4, "real": 0.3, "price": "0.30"}');
  expect(await after({}, { seconds: new Date(1999) })).toBe('{"seconds": 1}');
  expect(await after({ small: 2 ** 31 - 1 }, { small: increment(1) })).toMatch(
    /^22P02 .*Cannot patch small: the sum would be a JSON number that is not a 32-bit integer/,
  );
  expect(await after({ n: 1.5 }, { n: increment(1) })).toContain(
    'Cannot patch n: it holds a JSON number that is not an integer',
  );
  expect(await after({ a: { b: [] } }, { aBC: 1 })).toContain(
    'Cannot patch a.b: it holds a JSON array, not an object',
  );
  expect(await after({ n: 1 }, { n: undefined, aBC: remove() })).toBe('{"n": 1}');
});

test('a json document that jsonb cannot hold is left as it is', async () => {
  const { after, storedText } = await withView('json');
  const document = '{"other": "\\u0000"}';
  expect(await after(document, { n: 1 })).toMatch(/^22P05/);
  expect(await storedText()).toBe(document);
});

test('a document that is itself a map or an array', async () => {
  const map = await withView('jsonb', { indexes: false }, { type: 'object' });
  expect(await map.after({ a: 1, b: 2 }, { data: merge({ a: remove(), c: 3 }) })).toBe(
    '{"b": 2, "c": 3}',
  );
  expect(() => patch(map.view, { data: remove() })).toThrow('is the whole document');
  const list = await withView('json', { indexes: false }, arrayOf(int));
  expect(await list.after([1], { data: append(2) })).toBe('[1, 2]');
});

test('placeholders, on an alias and for a loaded view', async () => {
  const { db, insert, storedText } = await withView();
  await insert({ n: 1, map: { old: 1 } });
  const { view } = await loadJsonView(db, 'v');
  const [table, given] = [alias(forms, 'parent'), sql.placeholder];
  const changes = {
    n: increment(given('n')),
    seconds: given('at'),
    worker: given('worker'),
    tags: append('a', given('tag')),
    map: merge(given('map')),
  };
  const update = db
    .update(table)
    .set({ data: patch(view, changes, table) })
    .prepare('update');
  const values = {
    n: 2,
    at: new Date(5000),
    worker: null,
    tag: '"',
    map: { old: remove(), new: 2 },
  };
  await update.execute(values);
  expect(JSON.parse(await storedText())).toEqual({
    n: 3,
    seconds: 5,
    worker: null,
    tags: ['a', '"'],
    map: { new: 2 },
  });
  await expect(update.execute({ ...values, n: Number.NaN })).rejects.toThrow(
    'whole number, not NaN',
  );
});

test('size and work grow with the number of changes, and no faster', async () => {
  const keys = Array.from({ length: 100 }, (_, at) => `k${1000 + at}`);
  const wide = object(Object.fromEntries(keys.map((key) => [key, object({ n: int })])));
  const { db, view, insert, query } = await withView('jsonb', { indexes: false }, wide);
  await insert({});
  await query(
    `UPDATE forms SET data = jsonb_build_object('other', (SELECT string_agg(md5(i::text), '') FROM generate_series(1, 3000) i))`,
  );
  const measures = [];
  for (const count of [1, 10, 100]) {
    const changes = Object.fromEntries(
      keys.slice(0, count).map((key) => [`${key}N`, increment(1)]),
    );
    const select = db.select({ data: patch(view, changes) }).from(forms);
    const explain = () =>
      db.execute(sql`EXPLAIN (ANALYZE, VERBOSE, BUFFERS, FORMAT JSON) ${select.getSQL()}`);
    // The first run also reads the catalog.
    await explain();
    const [{ Plan }] = (await explain())[0]['QUERY PLAN'];
    expect(Object.keys((await select)[0].data)).toHaveLength(count + 1);
    measures.push({
      text: select.toSQL().sql.length / count,
      plan: JSON.stringify(Plan).length / count,
      pages: Plan['Shared Hit Blocks'],
    });
  }
  const [one, ten, hundred] = measures;
  expect([ten.text <= one.text, hundred.text <= ten.text, hundred.plan <= one.plan]).toEqual([
    true,
    true,
    true,
  ]);
  // The document is out of line, so each unpacking of it reads its pages again.
  expect(one.pages).toBeGreaterThan(10);
  expect(hundred.pages).toBeLessThan(one.pages * 2);
});

const circular = {};
circular.self = circular;

test.each([
  [{ stat: 'new' }, '"stat" is not a property of "v". Did you mean "state"?'],
  [{ toString: 1 }, '"toString" is not a property'],
  [{ formsId: 1 }, '"formsId" is a column that "v" carries'],
  [{ atYear: 2020 }, '"atYear" is computed from the time at "at"'],
  [{ n: Number.NaN }, '"n" takes an integer within ±(2^53−1), not NaN'],
  [{ n: 1.5 }, 'not 1.5'],
  [{ n: '5' }, 'not "5"'],
  [{ small: 2 ** 31 }, 'takes a 32-bit integer'],
  [{ large: 2n ** 63n }, 'takes a bigint of up to 64 bits'],
  [{ real: Infinity }, 'takes a finite number, not Infinity'],
  [{ price: 'NaN' }, 'takes a string of up to 1,000 digits'],
  [{ at: new Date('never') }, 'not an invalid Date'],
  [{ at: new Date('+010000-01-01') }, 'in the years 1 to 9999'],
  [{ millis: new Date(5) }, 'not January to April 1970'],
  [{ day: '2023-02-30' }, 'takes a string such as "2024-03-10"'],
  [{ id: 'x' }, 'takes a uuid'],
  [{ worker: 'a\0' }, 'no NUL'],
  [{ state: 'é'.repeat(1001) }, 'up to 2,000 bytes'],
  [{ tags: 'a' }, 'takes an array'],
  [{ tags: append('a', undefined) }, '"tags[1]" takes a string'],
  [{ map: { a: [Number.NaN] } }, 'takes JSON, not NaN'],
  [{ map: { a: new Date('never') } }, 'takes JSON, not an invalid Date'],
  [{ map: { '\ud800': 1 } }, 'lone surrogate'],
  [{ map: new Map() }, 'not an instance of Map'],
  [{ map: circular }, 'contains itself'],
  [{ map: { a: increment(1) } }, '"map.a" takes JSON, not increment()'],
  [{ map: merge([1]) }, 'takes an object to merge, not an array'],
  [{ n: increment(0.5) }, 'an increment that is a whole number'],
  [{ real: increment(Number.NaN) }, 'an increment that is a finite number'],
  [{ worker: increment(1) }, 'is not a number'],
  [{ worker: append('a') }, 'is not an array'],
  [{ tags: merge({}) }, 'is not a map'],
  [null, 'takes an object of changes'],
])('a mistake is refused before anything is sent: %#', (changes, message) => {
  const { view } = viewsOf(planOf(schema, { extractDateParts: ['year'] }).plan, forms);
  expect(() => patch(view, changes)).toThrow(JsonAlchemyError);
  expect(() => patch(view, changes)).toThrow(message);
});

test('JSON that looks like a change is a value, and values are parameters', () => {
  const { view } = viewsOf(planOf(schema).plan, forms);
  const map = JSON.parse(JSON.stringify(increment(1)));
  const { params } = new PgDialect().sqlToQuery(patch(view, { map, worker: "'" }));
  expect(params).toEqual([`{"map":{"operand":1},"worker":"'"}`]);
});
