import { sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { refreshJsonView } from '../../src/index.js';
import { everyTypeOptions, everyTypeSchema } from '../support/every-type.js';
import {
  arrayOf,
  formatted,
  formsDatabase,
  int,
  object,
  readCases,
  str,
} from '../support/fixtures.js';

const oddSession = {
  max: 1,
  connection: { TimeZone: 'Asia/Kathmandu', DateStyle: 'SQL, DMY', extra_float_digits: 0 },
};

/** Computes under the odd settings, and only then prints under UTC and ISO. */
async function asText({ client }, query) {
  return client.begin(async (tx) => {
    const result = await tx.unsafe(query);
    const names = result.columns.map((_, at) => `c${at}`);
    await tx.unsafe(`CREATE TEMP TABLE result (${names}) ON COMMIT DROP AS ${query}`);
    await tx.unsafe(
      "SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 1",
    );
    return [
      ...(await tx.unsafe(`SELECT ${names.map((it) => `${it}::text`)} FROM result`).values()),
    ];
  });
}

const [instant, wallClock, day] = ['date-time', 'date-time-no-tz', 'date'].map(formatted);
const more = (schema, cases, v = undefined) =>
  Object.entries(cases).map(([json, expect]) => ({
    schema,
    json,
    expect,
    options: v && { columns: { v } },
  }));
const valueCases = [
  ...readCases('values'),
  ...more(str, {
    true: 'true',
    '{"a":[1]}': '{"a": [1]}',
    '"\\ud83d\\ude00"': '😀',
    '"\\\\u0000"': '\\u0000',
  }),
  ...more(
    { ...str, maxLength: 5 },
    { [`"${'é'.repeat(1000)}"`]: 'é'.repeat(1000), [`"${'é'.repeat(1001)}"`]: null },
  ),
  ...more(int, {
    '-9007199254740991': '-9007199254740991',
    '-9007199254740992': null,
    '"2.0"': '2',
    '"+2e3"': '2000',
    '1.0000000000000000000001': null,
    '"0x10"': null,
    '"1_000"': null,
    '"٣"': null,
    '"\\t7\\n"': '7',
    '"1e-9999"': null,
    '1e9999': null,
  }),
  ...more(
    { ...int, format: 'int32' },
    { '-2147483648': '-2147483648', '"2147483647"': '2147483647' },
  ),
  ...more(
    { ...int, format: 'int64' },
    { '9223372036854775808': null, '"-9223372036854775808"': '-9223372036854775808' },
  ),
  ...more(
    { type: 'number' },
    {
      '1e-400': null,
      '5e-324': '5e-324',
      '1.7976931348623157e308': '1.7976931348623157e+308',
      '1.7976931348623159e308': null,
      '"Infinity"': null,
      '".5"': '0.5',
      '0.30000000000000004': '0.30000000000000004',
      '0e400': '0',
    },
  ),
  ...more(formatted('decimal'), {
    [`"${'9'.repeat(1000)}"`]: '9'.repeat(1000),
    [`"${'9'.repeat(1001)}"`]: null,
    [`0.${'1'.repeat(1000)}`]: `0.${'1'.repeat(1000)}`,
    [`0.${'1'.repeat(1001)}`]: null,
    '"NaN"': null,
  }),
  ...more(
    { type: 'boolean' },
    {
      '"FALSE"': 'false',
      1: 'true',
      '1.0': 'true',
      2: null,
      '"YES"': 'true',
      '"No"': 'false',
      '"OFF"': 'false',
      '"1"': 'true',
      '"0"': 'false',
      '"t"': null,
      '"y"': null,
      '""': null,
      '[true]': null,
    },
  ),
  ...more(instant, {
    '"2016-12-31T23:59:60.5Z"': '2017-01-01 00:00:00.5+00',
    '"2020-01-02T00:00:00+23:00"': '2020-01-01 01:00:00+00',
    '"2020-01-01T00:00:00+24:00"': null,
    '"2020-01-01t10:00:00,25z"': '2020-01-01 10:00:00.25+00',
    '"2020-01-01T10:00+0530"': '2020-01-01 04:30:00+00',
    '"2020-01-01 10:00:00-03"': '2020-01-01 13:00:00+00',
    '"2020-01-01T24:00:00Z"': '2020-01-02 00:00:00+00',
    '"2020-01-01T24:00:01Z"': null,
    '"2020-01-01T25:00:00Z"': null,
    '" 2020-03-04T05:06:07Z "': '2020-03-04 05:06:07+00',
    '"2020-03-04T05:06:07Z\\nx"': null,
    '"2020-04-31T00:00:00Z"': null,
    '"2020-13-01T00:00:00Z"': null,
    '"2020-01-00T00:00:00Z"': null,
    '"0001-01-01T00:00:00Z"': '0001-01-01 00:00:00+00',
    '"0001-01-01T00:00:00+01:00"': null,
    '"9999-12-31T23:59:59.999999Z"': '9999-12-31 23:59:59.999999+00',
    '"9999-12-31T23:59:60Z"': null,
    '"2020-01-01T00:00:00 EST"': null,
    '"2021-07-04T08:00:01GMT"': '2021-07-04 08:00:01+00',
    '"2021-07-04 08:00 Z"': '2021-07-04 08:00:00+00',
    '"2021-07-04T08:00:01Z[UTC]"': '2021-07-04 08:00:01+00',
    '"1880-01-01 00:00:00+00:49:56"': '1879-12-31 23:10:04+00',
    '"1880-01-01T00:00:00-004956[America/Argentina/Buenos_Aires]"': '1880-01-01 00:49:56+00',
    '"2021-07-04T08:00:01+00:4956"': null,
    '"2021-07-04T08:00:01[Europe/Rome]"': null,
    '"2021-07-04 08:00:01 Europe/Rome"': null,
    '"2021-07-04 08:00:01 GMT+0200"': null,
    '"2021-07-04T08:00:01.Z"': null,
    '"2021-07-04T08:00:01.9999999-04:00"': '2021-07-04 12:00:01.999999+00',
    '"2021-07-04T08:00:01.9999999 UTC"': '2021-07-04 08:00:01.999999+00',
    '"2021-07-04T08:00:01.9999999"': '2021-07-04 08:00:01.999999+00',
    '"2021-07-04T08:00"': '2021-07-04 08:00:00+00',
    0: '1970-01-01 00:00:00+00',
    0.5: null,
    9999999999: null,
    '"009999999999"': null,
    10000000000: '1970-04-26 17:46:40+00',
    '1609459199999.9999': '2020-12-31 23:59:59.999999+00',
    '-0.0001': '1969-12-31 23:59:59.999999+00',
    '1e9999': null,
    '"infinity"': null,
    '"1600000000"': null,
    '-1.5': '1969-12-31 23:59:59.9985+00',
    '253402300799999': '9999-12-31 23:59:59.999+00',
    '253402300800000': null,
    '-62135596800000': '0001-01-01 00:00:00+00',
    '["2020-01-01"]': null,
  }),
  ...more(wallClock, {
    '"2020-03-04T05:06:07"': '2020-03-04 05:06:07',
    '"160000000012"': '1975-01-26 20:26:40.012',
  }),
  ...more(day, {
    '"20200304"': '2020-03-04',
    '"1998-12-31T23:59:60Z"': '1998-12-31',
    '"2000-02-29"': '2000-02-29',
    '"2020-0304"': null,
    '-1': '1969-12-31',
  }),
  ...more(formatted('uuid'), {
    '"2eb8aa08aa9811eab4aa73b441d16380"': '2eb8aa08-aa98-11ea-b4aa-73b441d16380',
    '"{2EB8AA08AA9811EAB4AA73B441D16380}"': '2eb8aa08-aa98-11ea-b4aa-73b441d16380',
    '"{2eb8aa08-aa98-11ea-b4aa-73b441d16380"': null,
    '"2eb8aa08-aa9811eab4aa73b441d16380"': null,
    '12345678901234567890123456789012': null,
    '"2eb8aa0--aa98-11ea-b4aa-73b441d16380"': null,
  }),
  ...more(
    int,
    {
      '-1.5': '1969-12-31 23:59:58.5+00',
      '" +1600000000.25 "': '2020-09-13 12:26:40.25+00',
      '"20210704"': '1970-08-22 22:05:04+00',
      '1609459199.9999999': '2020-12-31 23:59:59.999999+00',
      8999999999: '2255-03-14 15:59:59+00',
      253402300799: '9999-12-31 23:59:59+00',
      253402300800: null,
      '-62135596801': null,
      1600000000123: null,
      '"1600000000123"': null,
      '1e9999': null,
      '"2021-07-04"': '2021-07-04 00:00:00+00',
      true: null,
    },
    { type: 'epoch-seconds' },
  ),
  ...more(
    str,
    {
      '"-1"': '1969-12-31 23:59:59.999+00',
      8999999999999: '2255-03-14 15:59:59.999+00',
      253402300799999: '9999-12-31 23:59:59.999+00',
      '"2021-07-04 08:00 UTC"': '2021-07-04 08:00:00+00',
    },
    { type: 'epoch-ms' },
  ),
  ...more(
    instant,
    {
      '"1969-12-31T23:59:59.999Z"': '1969-12-31 23:59:59+00',
      '"0001-01-01T00:00:00.5Z"': '0001-01-01 00:00:00+00',
    },
    { precision: 0 },
  ),
  ...more(
    arrayOf(wallClock),
    { '["9999-12-31T23:59:59.999999", "x"]': '{"9999-12-31 23:59:59.99999",NULL}', '[]': '{}' },
    { precision: 5 },
  ),
  ...more(
    arrayOf(int),
    { '[1600000000.129, "x"]': '{"2020-09-13 12:26:40.12+00",NULL}' },
    { type: 'epoch-seconds', precision: 2 },
  ),
  ...more(
    arrayOf({ type: ['number', 'string'] }),
    { '[1.50, "2.0"]': '{1.50,2.0}' },
    { type: 'decimal' },
  ),
  ...more(arrayOf(int), { '[1, "x"]': '[1, "x"]' }, { type: 'jsonb' }),
  ...more(object({ a: int }), { '{"a": "x"}': '{"a": "x"}' }, { type: 'jsonb' }),
  ...more(instant, { '"soon"': 'soon' }, { type: 'text' }),
  ...more(arrayOf(day), { '["2020-01-02", "now", null]': '{2020-01-02,NULL,NULL}' }),
  ...more(arrayOf(int), { '[[1], {"a": 1}]': '{NULL,NULL}', '{"0": 1}': null }),
];

describe.each([
  ['jsonb', 'view'],
  ['json', 'view'],
  ['jsonb', 'materialized'],
  ['jsonb', 'live'],
])('a %s column with %s storage, in a session with odd settings', (type, storage) => {
  test('gives each stored value its result', async () => {
    const database = await formsDatabase(type, oddSession);
    const results = [];
    let current: string;
    for (const { schema, json, options } of valueCases) {
      await database.query('DELETE FROM forms');
      if (current !== JSON.stringify([schema, options]))
        await database.create(
          'v',
          object({ v: schema }),
          { ...options, storage },
          { replace: true },
        );
      current = JSON.stringify([schema, options]);
      await database.insert(`{"v": ${json}}`);
      if (storage === 'materialized') await refreshJsonView(database.db, 'v');
      const [[text]] = await asText(database, 'SELECT "data.v" FROM v');
      results.push({ schema, json, options, expect: text });
    }
    expect(results).toEqual(valueCases);
  });

  test.each([...readCases('schemas'), ...readCases('shapes')])(
    '$name',
    async ({ schema, options, docs, checks }) => {
      const database = await formsDatabase(type, oddSession);
      await database.create('v', schema, { ...options, storage });
      for (const document of docs) await database.insert(JSON.stringify(document));
      await refreshJsonView(database.db, 'v');
      // A cast in the query would print a time by the odd settings.
      for (const { sql, rows } of checks)
        expect(await asText(database, sql.replaceAll('"::text', '"'))).toEqual(rows);
    },
  );
});

describe.each(['jsonb', 'json'])('a %s column', (type) => {
  test('does not read element 0 of an array as the key "0"', async () => {
    const database = await formsDatabase(type);
    await database.create('v', object({ a: object({ 0: int }) }));
    for (const a of [[7], { 0: 8 }, 9]) await database.insert({ a });
    expect(await database.column('SELECT "data.a.0" FROM v ORDER BY forms_id')).toEqual([
      null,
      '8',
      null,
    ]);
  });

  test('extracts date parts in UTC', async () => {
    const database = await formsDatabase(type, oddSession);
    const extractDateParts = ['year', 'hour', 'second'];
    await database.create('v', object({ instant, wallClock, day }), { extractDateParts });
    const written = '2020-12-31T23:30:01.5-02:00';
    await database.insert({ instant: written, wallClock: written, day: written });
    const [row] = await database.query('SELECT * FROM v');
    expect(Object.entries(row).filter(([name]) => /\..*_/.test(name))).toEqual([
      ['data.instant_year', 2021],
      ['data.instant_hour', 1],
      ['data.instant_second', 1.5],
      ['data.wallClock_year', 2020],
      ['data.wallClock_hour', 23],
      ['data.wallClock_second', 1.5],
      ['data.day_year', 2020],
    ]);
  });
});

test('what only a json column can hold spoils no other value', async () => {
  const database = await formsDatabase('json');
  const { view, arrays } = await database.create(
    'v',
    object({ v: str, n: int, a: arrayOf(object({ n: int })) }),
  );
  const poisons = [
    '"a\\u0000b"',
    '"\\ud800"',
    '"\\uDC00\\uD800"',
    '"\\\\\\u0000\\""',
    '1e999999',
    '-1.5E-99999',
    `0.${'1'.repeat(20_000)}`,
  ];
  for (const poison of poisons) {
    await database.insert(`{"v": ${poison}, "k\\u0000" : "1e999999 ", "n": 1, "a": [{"n": 2}]}`);
  }
  const rows = await database.db.select({ v: view.v, n: view.n }).from(view);
  expect(rows).toEqual(poisons.map(() => ({ v: null, n: 1 })));
  expect(await database.db.select({ n: arrays.a.aN }).from(arrays.a)).toEqual(
    poisons.map(() => ({ n: 2 })),
  );

  await database.query('TRUNCATE forms');
  await database.insert(
    `{"v": "\\"\\\\ \\ud83d\\ude00 [1e99999]", "x": "\\u0000", "a": [${'{},'.repeat(3000)}{}]}`,
  );
  await database.insert(`{"n": 1, "deep": ${'['.repeat(5000)}${']'.repeat(5000)}}`);
  expect(await database.rows('SELECT "data.v", "data.n" FROM v ORDER BY forms_id')).toEqual([
    ['"\\ 😀 [1e99999]', null],
    [null, null],
  ]);
});

test('a Date is right for any year and time zone, and a DateStyle that hides it is an error', async () => {
  const database = await formsDatabase('jsonb', { max: 1 });
  const { view } = await database.create('v', object({ instant }));
  const times = [
    '0001-01-01T00:00:00.000Z',
    '0042-06-01T12:00:00.120Z',
    '1800-01-01T00:00:00.000Z',
    '9999-12-31T23:59:59.999Z',
  ];
  for (const time of times) await database.insert({ instant: time });
  for (const zone of ['America/St_Johns', 'Asia/Kathmandu']) {
    await database.query(`SET TimeZone = '${zone}'`);
    const rows = await database.db.select().from(view).orderBy(view.instant);
    expect(rows.map((row) => row.instant.toISOString())).toEqual(times);
  }
  await database.query("SET DateStyle = 'SQL, DMY'");
  await expect(database.db.select().from(view)).rejects.toThrow('SET DateStyle = ISO');
});

test('the readers are immutable, parallel safe and free of exception blocks', async () => {
  const database = await formsDatabase();
  await database.create('v', everyTypeSchema, everyTypeOptions);
  const kinds = await database.db.execute(sql`
    SELECT DISTINCT provolatile, proparallel, prosrc ~* 'exception' AS catches FROM pg_proc
    WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname ~ '^(to|parse|from|cut)_'`);
  expect([...kinds]).toEqual([{ provolatile: 'i', proparallel: 's', catches: false }]);
});
