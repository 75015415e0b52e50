import { and, eq, gt } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { checkJsonView, jsonView, loadJsonView } from '../../src/index.js';
import { fieldsOf, filterOf, has, increment, patch, updateWhere } from '../../src/query/index.js';
import { catalogOf } from '../support/database.js';
import { arrayOf, formatted, forms, formsDatabase, int, object, str } from '../support/fixtures.js';
import { estimate, planOfQuery, preferIndexes } from '../support/plans.js';

const time = formatted('date-time');
const olderTime = { from: [{ path: 'ts', type: 'epoch-seconds' }] };

test('a lookup through an older path uses the index, and the planner knows its values', async () => {
  const database = await formsDatabase('jsonb', { max: 1 });
  const { db, query } = database;
  await query(`INSERT INTO forms (type_id, data) SELECT 1, jsonb_build_object('ts', 1714557600 + n * 86400,
    'tag', 't' || n, 'client', jsonb_build_object('n', n, 'mail', n || '@x')) FROM generate_series(1, 3000) n`);
  const { view } = await database.create(
    'v',
    object({ at: time, tags: arrayOf(str), who: object({ n: int, email: str }) }),
    {
      extractDateParts: ['year'],
      indexes: ['at', 'who', { on: ['at'], unique: true }],
      columns: {
        at: olderTime,
        tags: { from: [{ path: 'tag', type: 'array' }], index: 'gin' },
        who: { from: ['client'] },
        'who.email': { from: ['who.mail'], default: 'none' },
      },
    },
  );
  expect(await estimate(database, 'SELECT * FROM v WHERE "data.who.n" > 300')).toBeGreaterThan(
    2500,
  );
  await query(preferIndexes);
  const f = fieldsOf(view);
  const day = new Date('2024-05-02T10:00:00Z');
  for (const [condition, count] of [
    [(it) => eq(it.whoEmail, '7@x'), 1],
    [(it) => gt(it.whoN, 2990), 10],
    [(it) => eq(it.at, day), 1],
    [(it) => eq(it.atYear, 2025), 365],
    [(it) => has(it.tags, 't9'), 1],
  ]) {
    const onTable = db
      .select()
      .from(forms)
      .where(and(filterOf(view), condition(f)));
    for (const select of [db.select().from(view).where(condition(view)), onTable]) {
      expect(await planOfQuery(db, select)).toContain('Index Cond');
      expect(await select).toHaveLength(count);
    }
  }
  const upserted = await db
    .insert(forms)
    .values({ typeId: 1, data: { at: day } })
    .onConflictDoUpdate({
      target: f.at,
      targetWhere: filterOf(view),
      set: { data: patch(view, { whoN: increment(10) }) },
    })
    .returning({ id: forms.id, n: f.whoN });
  expect(upserted).toEqual([{ id: 1, n: 11 }]);
});

const oid = '65a1b2c3d4e5f60718293a4b';
const uuid = '73ffd264-44b3-4c69-90e8-e7d1dfc035d4';
const [number, decimal] = [{ type: 'number' }, formatted('decimal')];
const long = { ...int, format: 'int64' };

test.each([
  [
    'mongodb',
    [
      [str, { $oid: oid.toUpperCase() }, oid],
      [str, { $oid: 'short' }, '{"$oid": "short"}'],
      [time, { $date: '2012-12-24T12:15:30.501+01:00' }, '2012-12-24 11:15:30.501+00'],
      [time, { $date: { $numberLong: '1001' } }, '1970-01-01 00:00:01.001+00'],
      [time, { $date: 1356351330501 }, '2012-12-24 12:15:30.501+00'],
      [time, { $date: { $numberLong: '253402300800000' } }, null],
      [time, { $date: { $numberLong: '-9223372036854775808' } }, null],
      [time, { $date: { $numberLong: '1', more: 1 } }, null],
      [time, { $date: '2012-12-24', more: 1 }, null],
      [time, { $date: [1] }, null],
      [formatted('date'), { $date: { $numberLong: '-1' } }, '1969-12-31'],
      [long, { $numberLong: '-9223372036854775808' }, '-9223372036854775808'],
      [int, { $numberLong: '9223372036854775807' }, null],
      [int, { $numberInt: 42 }, null],
      [int, { $numberInt: '1e1' }, null],
      [int, { $numberDouble: '2.0' }, '2'],
      [int, {}, null],
      [number, { $numberDouble: '-1.25E+18' }, '-1.25e+18'],
      [number, { $numberDouble: '-Infinity' }, null],
      [number, { $numberDouble: '1e99999' }, null],
      [decimal, { $numberDecimal: '1.050E+2' }, '105.0'],
      [decimal, { $numberDecimal: '9.999999999999999999999999999999999E+6144' }, null],
      [formatted('uuid'), { $uuid: uuid }, uuid],
      [formatted('uuid'), { $binary: { base64: 'c//SZESzTGmQ6OfR38A11A==', subType: '04' } }, uuid],
      [formatted('uuid'), { $binary: { base64: 'c//SZESzTGmQ6OfR38A11A==', subType: '03' } }, null],
      [
        formatted('uuid'),
        { $binary: { base64: 'c//SZESzTGmQ6OfR38A11A=\n', subType: '04' } },
        null,
      ],
      [arrayOf(int), [{ $numberInt: '1' }, 2, null], '{1,2,NULL}'],
    ],
  ],
  [
    'firestore',
    [
      [time, { seconds: -1, nanoseconds: 999999999 }, '1969-12-31 23:59:59.999999+00'],
      [
        time,
        { type: 'firestore/timestamp/1.0', seconds: 1, nanoseconds: 0 },
        '1970-01-01 00:00:01+00',
      ],
      [time, { _seconds: -62135596800, _nanoseconds: 0 }, '0001-01-01 00:00:00+00'],
      [time, { _seconds: 1e300, _nanoseconds: 0 }, null],
      [time, { _seconds: 1, _nanoseconds: 1e9 }, null],
      [time, { _seconds: 1.5, _nanoseconds: 0 }, null],
      [time, { _seconds: 1, nanoseconds: 0 }, null],
      [time, { seconds: 1, nanoseconds: 0, minutes: 2 }, null],
      [time, ['_seconds'], null],
      [time, '2024-05-01T10:00:00Z', '2024-05-01 10:00:00+00'],
      [arrayOf(time), [{ _seconds: 0, _nanoseconds: 0 }], '{"1970-01-01 00:00:00+00"}'],
    ],
  ],
])('%s: a wrapper is read right, or is NULL and reported', async (unwrap, cases) => {
  const database = await formsDatabase('jsonb', { connection: { TimeZone: 'UTC' } });
  const byKey = (at) => Object.fromEntries(cases.map((it, n) => [`p${n}`, it[at]]));
  await database.create('v', object(byKey(0)), { unwrap, indexes: false });
  await database.insert(byKey(1));
  const columns = Object.keys(byKey(0)).map((key) => `"data.${key}"::text AS ${key}`);
  expect(await database.query(`SELECT ${columns} FROM v`)).toEqual([byKey(2)]);
  const problems = await checkJsonView(database.db, 'v', { kinds: ['unreadable'] });
  expect(problems.map(({ path }) => path)).toEqual(
    cases.flatMap((it, n) => (it[2] === null ? `p${n}` : [])),
  );
});

test('a split view follows its discriminator to an older path, and a handle says whose each column is', async () => {
  const database = await formsDatabase();
  const member = (kind, value) => object({ kind: { const: kind }, value });
  const schema = object({
    n: int,
    steps: arrayOf({ anyOf: [member('wait', int), member("it's", str)] }),
  });
  const columns = { steps: { split: 'kind' }, 'steps.kind': { from: ['steps.type'] } };
  await database.insert({
    steps: [
      { type: 'wait', value: 5 },
      { kind: "it's", value: 'x' },
      { kind: 'wait', value: 'x' },
    ],
  });
  await database.create('v', schema, { storage: 'live' });
  await database.create('v', schema, { storage: 'live', columns }, { replace: true });
  const { view, arrays, columns: listed } = await loadJsonView(database.db, 'v');
  const waits = () =>
    database.column('SELECT "steps.value"::integer FROM v_steps_wait ORDER BY steps_index');
  expect(await waits()).toEqual([5, null]);
  expect(
    (await checkJsonView(database.db, 'v', { kinds: ['unreadable'] })).map((it) => it.pointer),
  ).toEqual(['/steps/2/value']);
  await database.db
    .update(forms)
    .set({ data: patch(view, { steps: updateWhere({ kind: 'wait' }, { value: 6 }) }) });
  expect(await waits()).toEqual([6, 6]);
  expect([...new Set(listed.map(({ array }) => array))]).toEqual([
    undefined,
    'steps',
    'steps_wait',
    "steps_it's",
  ]);
  for (const { array, key, name } of listed) expect((arrays[array] ?? view)[key].name).toBe(name);
});

test('an older document is validated as it is read, and a fault has its stored place', async () => {
  const database = await formsDatabase();
  const strict = (properties) =>
    object(properties, { required: Object.keys(properties), additionalProperties: false });
  const schema = strict({
    qty: { ...int, minimum: 0 },
    at: time,
    state: str,
    lines: arrayOf(strict({ sku: str })),
  });
  await database.create('v', schema, {
    unwrap: 'mongodb',
    columns: {
      ...{ qty: { from: ['old.count'] }, at: olderTime, state: { default: 'new' } },
      ...{ lines: { from: ['item'], type: 'array' }, 'lines.sku': { from: ['lines.code'] } },
    },
  });
  const good = { old: { count: { $numberInt: '3' } }, ts: 1714557600, item: { code: 'a' } };
  for (const it of [
    {},
    { old: { count: -1 }, item: [{ code: 1 }] },
    { old: { count: 'x' }, ts: 'x' },
  ])
    await database.insert({ ...good, ...it });
  const problems = await checkJsonView(database.db, 'v');
  expect(problems.map((it) => [it.key.id, it.kind, it.path, it.pointer, it.value])).toEqual([
    [2, 'invalid', 'qty', '/old/count', -1],
    [2, 'invalid', 'lines.sku', '/item/0/code', 1],
    [3, 'unreadable', 'qty', '/old/count', 'x'],
    [3, 'unreadable', 'at', '/ts', 'x'],
  ]);
  expect(problems[3].reason).toContain('not seconds since 1970');
});

test('a parent of the wrong kind is reported, though the schema has no `type`', async () => {
  const database = await formsDatabase();
  const properties = {
    who: { properties: { n: int } },
    lines: { items: { properties: { n: int } } },
  };
  await database.create('v', { properties });
  await database.create('w', { properties, type: ['object', 'integer'] });
  for (const it of [{ who: 'x', lines: {} }, { who: null, lines: [1, null, {}] }, 5])
    await database.insert(it);
  const found = [
    [1, '/who'],
    [1, '/lines'],
    [2, '/lines/0'],
    [3, ''],
  ];
  for (const kinds of [undefined, ['unreadable']]) {
    const placesIn = async (name) =>
      (await checkJsonView(database.db, name, { kinds })).map(({ key, pointer }) => [
        key.id,
        pointer,
      ]);
    expect([await placesIn('v'), await placesIn('w')]).toEqual([found, found.slice(0, -1)]);
  }
  expect(await checkJsonView(database.db, 'v', { kinds: ['invalid'] })).toEqual([]);
  await expect(checkJsonView(database.db, 'v', { kinds: ['unread'] })).rejects.toThrow(
    'Did you mean "unreadable"?',
  );
});

test('a definition is checked with nothing made, by a role that may only read', async () => {
  const database = await formsDatabase();
  const key = 'jsonalchemy.to_integer_v1(';
  await database.insert({ [key]: 'x', ts: 'y' });
  const definition = jsonView('v', {
    column: forms.data,
    schema: object({ [key]: int, at: time }),
    columns: { at: olderTime },
  });
  const reader = await database.createRole();
  await database.query(`GRANT SELECT ON forms TO ${reader.name}`);
  const before = await catalogOf(database);
  const functions = 'SELECT count(*) FROM pg_proc';
  const count = await database.column(functions);
  for (const check of [(it) => it(reader.db), (it) => database.db.transaction(it)]) {
    const problems = await check((db) => checkJsonView(db, definition));
    expect(problems.map(({ pointer }) => pointer)).toEqual([`/${key}`, '/ts']);
  }
  expect([await catalogOf(database), await database.column(functions)]).toEqual([before, count]);
});
