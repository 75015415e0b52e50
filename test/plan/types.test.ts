import { and, between, eq, inArray, not, sql } from 'drizzle-orm';
import { integer, jsonb, pgTable, text } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { checkJsonView, createJsonView, defineConfig, jsonView } from '../../src/index.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  int,
  object,
  planOf,
  str,
  testDatabase,
  typesOf,
} from '../support/fixtures.js';

const unixTime = { ...int, format: 'unix-time' };
const instant = 'timestamp with time zone';

test('`columns` wins over `formats`, and both over the schema, also inside arrays', () => {
  const schema = object(
    {
      a: unixTime,
      b: unixTime,
      list: arrayOf(unixTime),
      maybe: { anyOf: [unixTime, { type: 'null' }] },
      shape: object({ x: int }, { format: 'geojson' }),
      rows: arrayOf(object({ at: unixTime })),
      kept: arrayOf(object({ n: int })),
      any: {},
      odd: formatted('constructor'),
    },
    { id_property: 'a' },
  );
  const options = {
    strict: true,
    formats: { 'unix-time': 'epoch-seconds', geojson: 'jsonb' },
    columns: { b: { type: 'int32' }, kept: { type: 'jsonb' }, any: { type: 'uuid' } },
  };
  expect(typesOf(planOf(schema, options))).toEqual({
    'data.a': instant,
    'data.b': 'integer',
    'data.list': `${instant}[]`,
    'data.maybe': instant,
    'data.shape': 'jsonb',
    'data.kept': 'jsonb',
    'data.any': 'uuid',
    'data.odd': 'text',
    parent_id: instant,
    'rows.at': instant,
  });
});

test.each([
  [
    { columns: { n: { type: 'timestamp' } } },
    /must be one of "boolean", .*"epoch-seconds", .*"jsonb"/,
  ],
  [{ formats: { money: 'numeric' } }, /`formats` at "money": the type must be one of .*"decimal"/],
  [{ columns: { o: { type: 'integer' } } }, /"o" the type "integer".*can apply is "jsonb"/],
  [{ columns: { rows: { type: 'text' } } }, /can apply is "jsonb"/],
  [{ formats: { map: 'decimal' } }, /by the format "map", gives "map"/],
  [{ columns: { n: { precision: 3 } } }, /no seconds.*"date-time", "date-time-no-tz"/s],
  [{ precision: 7 }, /from 0 to 6/],
])('%j is an error that says what can apply', (options, message) => {
  const schema = object({
    n: int,
    o: object({ a: int }),
    rows: arrayOf({ a: int }),
    map: { type: 'object', format: 'map' },
  });
  expect(() => planOf(schema, options)).toThrow(message);
});

test("defaults serve every view, a view's own options win, and formats merge", async () => {
  const schema = object({
    at: unixTime,
    price: formatted('money'),
    n: { ...int, format: 'count' },
  });
  const { views } = defineConfig({
    out: '.',
    defaults: {
      include: false,
      precision: 0,
      formats: { 'unix-time': 'epoch-seconds', count: 'text' },
    },
    views: [
      jsonView('v', {
        column: forms.data,
        schema,
        include: undefined,
        precision: 3,
        formats: { money: 'decimal', count: 'int64' },
      }),
    ],
  });
  const { db, insert } = await formsDatabase();
  const { view } = await createJsonView(db, views[0]);
  await insert({ at: 1600000000.1239, price: 1.5, n: 2 });
  const [row] = await db.select().from(view);
  expect(row).toEqual({ formsId: 1, at: new Date(1600000000123), price: '1.5', n: 2n });
  expect(await db.$count(view, eq(view.at, row.at))).toBe(1);
});

test('check names epoch-seconds for a number too small to be milliseconds', async () => {
  const database = await formsDatabase();
  await database.create('v', object({ at: { oneOf: [int, formatted('date-time')] } }));
  await database.insert({ at: 1557000000 });
  expect(await checkJsonView(database.db, 'v')).toMatchObject([
    { kind: 'unreadable', reason: expect.stringContaining("type: 'epoch-seconds'") },
  ]);
});

test('a replace stops where a key would come to mean something else, and its line works', async () => {
  const { db, query } = await testDatabase();
  await query(
    `CREATE TABLE server (id integer PRIMARY KEY, port text, data jsonb); INSERT INTO server VALUES (1, 'table', '{"server": {"port": 80}}')`,
  );
  const create = (more, columns) => {
    const table = pgTable('server', {
      id: integer('id').primaryKey(),
      data: jsonb('data'),
      ...more,
    });
    return createJsonView(
      db,
      jsonView('v', {
        column: table.data,
        schema: object({ server: object({ port: int }) }),
        columns,
      }),
      { replace: true },
    );
  };
  await create({});
  await expect(create({ port: text('port') })).rejects.toThrow(
    "columns: { 'server.port': { key: 'serverPort' } }",
  );
  const { view } = await create({ port: text('port') }, { 'server.port': { key: 'serverPort' } });
  expect(await db.select().from(view)).toEqual([
    { serverId: 1, server_port: 'table', serverPort: 80 },
  ]);
});

test('a filter keeps the rows that the same condition keeps in a query', async () => {
  const database = await formsDatabase();
  for (const data of [
    { kind: 2, on: true, list: [5] },
    { kind: 3, on: false, list: [6] },
  ])
    await database.insert(data);
  const kind = sql`${forms.data} ->> 'kind'`;
  const conditions = [
    eq(kind, 2),
    eq(sql`(${kind})`, 2n),
    not(eq(kind, 3)),
    inArray(kind, [1, 2]),
    between(kind, 1, 2),
    sql`${2} = ${kind}`,
    eq(sql`lower(${kind})`, 2),
    eq(sql`coalesce(${kind}, ${0})`, 2),
    eq(sql`${forms.data} -> 'kind'`, 2),
    eq(sql`${forms.id}::text`, 1),
    eq(sql`${forms.data} #>> '{kind}'`, 2),
    sql`${kind} is distinct from ${3}`,
    eq(sql`(${kind})::int`, 2),
    and(eq(forms.typeId, 1), eq(sql`${forms.data} ->> 'on'`, true)),
    eq(sql`${forms.data} -> 'list' ->> ${0}`, 5),
  ];
  for (const where of conditions) {
    await database.create('v', object({ a: str }), { where }, { replace: true });
    expect(await database.column('SELECT forms_id FROM v')).toEqual([1]);
  }
  // These keep the spelling, and so the indexes, that they were released with.
  expect(
    planOf({}, { where: and(eq(forms.typeId, 1), eq(sql`(${kind})::int`, 2)) }).plan.filter
      .predicate,
  ).toBe(`"type_id" = 1 AND ("data" ->> 'kind')::int = 2`);
});
