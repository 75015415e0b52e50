// What `enforce` refuses, and how it says so.

import { and, eq, gt, isNull, sql } from 'drizzle-orm';
import { integer, json, jsonb, pgTable, serial, text, timestamp, uuid } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { createJsonView, dropJsonView, jsonView, violationOf } from '../../src/index.js';
import { increment, patch } from '../../src/query/index.js';
import {
  arrayOf,
  forms,
  formsDatabase,
  int,
  object,
  planOf,
  str,
  testDatabase,
} from '../support/fixtures.js';

const positive = object({ n: { ...int, minimum: 1 } }, { required: ['n'] });
const faultOf = (write) =>
  write.then(
    () => 'stored',
    (error) => violationOf(error) ?? Promise.reject(error),
  );

test.each(['view', 'materialized', 'live'])(
  'in %s storage, every kind of write is checked',
  async (storage) => {
    const database = await formsDatabase();
    const { db, query, insert, client } = database;
    const { view } = await database.create('v', positive, { storage, enforce: true });
    await query(`INSERT INTO forms VALUES (-1, 1, '{"n": 1}'), (-2, 2, '{"n": 0}'), (-3, 1, NULL)`);
    await expect(insert({ n: 0 })).rejects.toMatchObject({
      code: '23514',
      constraint_name: 'v',
      message: 'the document breaks the schema of the view "v": /n must be >= 1 (minimum)',
    });
    const copy = async () => {
      const stream = await client`COPY forms FROM STDIN`.writable();
      await new Promise((resolve, reject) =>
        stream
          .on('error', reject)
          .end('9\t1\t{"n": 0}\n', (error) => (error ? reject(error) : resolve())),
      );
    };
    for (const write of [
      () =>
        db
          .update(forms)
          .set({ data: patch(view, { n: increment(-1) }) })
          .where(eq(forms.id, -1)),
      () => query('UPDATE forms SET type_id = 1 WHERE id = -2'),
      () => query(`UPDATE forms SET data = '{"n": 0}' WHERE id = -3`),
      () =>
        query(
          `INSERT INTO forms VALUES (-1, 1, '{"n": 1}') ON CONFLICT (id) DO UPDATE SET data = '{"n": 0}'`,
        ),
      () =>
        query(
          `MERGE INTO forms USING (SELECT) s ON false WHEN NOT MATCHED THEN INSERT VALUES (8, 1, '{"n": 0}')`,
        ),
      copy,
    ])
      expect(await faultOf(write())).toEqual({
        view: 'v',
        pointer: '/n',
        keyword: 'minimum',
        message: 'must be >= 1',
      });

    // It is the stored row that counts, after the user's own triggers.
    await query(`INSERT INTO forms VALUES (-1, 1, '{}') ON CONFLICT (id) DO UPDATE SET data = '{"n": 2}';
    CREATE FUNCTION spoil() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.data := ''{}''; RETURN NEW; END';
    CREATE TRIGGER zz BEFORE UPDATE ON forms FOR EACH ROW EXECUTE FUNCTION spoil()`);
    expect(await faultOf(query('UPDATE forms SET id = -9 WHERE id = -1'))).toMatchObject({
      keyword: 'required',
    });
    await dropJsonView(db, 'v');
    await insert({ n: 0 });
  },
);

test.each(['view', 'live'])(
  "in %s storage, 'new' lets an invalid row be updated while its document stays",
  async (storage) => {
    const { query, insert, create } = await formsDatabase('json');
    await insert({ n: 0 });
    await create('v', positive, { storage, enforce: 'new' });
    await query('UPDATE forms SET id = 7, type_id = 1, data = data');
    expect(await faultOf(query(`UPDATE forms SET data = '{"n": 0, "m": 1}'`))).toMatchObject({
      pointer: '/n',
    });
    await expect(
      create('v', positive, { storage, enforce: true }, { replace: true }),
    ).rejects.toThrow('id 7: /n must be >= 1');
    await query(`UPDATE forms SET data = '{"n": 1}'`);
    await create('v', positive, { storage, enforce: true }, { replace: true });
    expect(await faultOf(insert('{"n": 1, "s": "\\u0000"}'))).toMatchObject({ keyword: 'jsonb' });
  },
);

test('a fault names its place and its rule', async () => {
  const { insert, create } = await formsDatabase();
  const tagged = (kind, more) => object({ kind: { const: kind }, ...more }, { required: ['kind'] });
  const hostile = `a/b~'; $body$ $path$ --> statement-breakpoint\n%s\\`;
  const schema = object(
    {
      lines: arrayOf(object({ tags: { ...arrayOf(str), uniqueItems: true } })),
      labels: { type: 'object', additionalProperties: int },
      pay: { oneOf: [tagged('card', { digits: { pattern: '^\\d{4}$' } }), tagged('cash')] },
      maybe: { ...object({ n: int }), nullable: true },
      tree: { $ref: '#' },
      [hostile]: { enum: [hostile] },
    },
    { additionalProperties: false },
  );
  await create(`it's "%s"`, schema, { enforce: true, pick: ['maybe'] });
  for (const [document, pointer, keyword] of [
    [[], '', 'type'],
    [{ lines: [{}, { tags: ['a', 1] }] }, '/lines/1/tags/1', 'type'],
    [{ lines: [{ tags: ['a', 'a'] }] }, '/lines/0/tags', 'uniqueItems'],
    [{ labels: { 'a/b': 1.5 } }, '/labels/a~1b', 'type'],
    [{ pay: { kind: 'card', digits: '١٢٣٤' } }, '/pay/digits', 'pattern'],
    [{ pay: { kind: 'coin' } }, '/pay/kind', 'oneOf'],
    [{ maybe: { n: '1' } }, '/maybe/n', 'type'],
    [{ tree: { tree: { other: 1 } } }, '/tree/tree/other', 'additionalProperties'],
    [{ [hostile]: 'a' }, `/${hostile.replace('~', '~0').replace('/', '~1')}`, 'enum'],
  ])
    expect(await faultOf(insert(document))).toMatchObject({ view: `it's "%s"`, pointer, keyword });
  await insert({ [hostile]: hostile, maybe: null });
});

test('a deep or explosive document is refused, and not followed', async () => {
  const { insert, create } = await formsDatabase();
  const nest = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
  const next = { properties: { a: { $ref: '#' } } };
  await create('v', { anyOf: [int, { allOf: [{ type: 'object' }, next] }] }, { enforce: true });
  await insert(nest(100));
  for (const depth of [101, 5000])
    expect(await faultOf(insert(nest(depth)))).toMatchObject({ keyword: 'depth' });
  await create(
    'v',
    { allOf: [next, { ...next, minProperties: 1 }] },
    { enforce: true, where: eq(forms.typeId, 2) },
    { replace: true },
  );
  await insert(nest(10), 2);
  expect(await faultOf(insert(nest(60), 2))).toMatchObject({ keyword: 'work' });
});

const chain = (length) => ({
  $ref: '#/$defs/d0',
  $defs: Object.fromEntries(
    Array.from({ length }, (_, at) => [
      `d${at}`,
      object({ a: at + 1 < length ? { $ref: `#/$defs/d${at + 1}` } : int }),
    ]),
  ),
});

test.each([
  [
    object({ a: { ...str, pattern: '(.)\\1' } }),
    {},
    '#/properties/a/pattern: `enforce` cannot check this: the pattern',
  ],
  [
    object({ a: { patternProperties: { '(.)\\1': int } } }),
    {},
    '#/properties/a/patternProperties: ',
  ],
  [object({ a: { format: 'regex' } }), {}, '#/properties/a/format: '],
  [
    { anyOf: [object({ a: int }), object({ b: int })], unevaluatedProperties: false },
    {},
    '#/unevaluatedProperties: ',
  ],
  [object({ a: { $ref: 'https://example.com/a.json' } }), {}, '#/properties/a: '],
  [object({ a: int, b: { allOf: [{ $ref: '#/properties/b' }] } }), { pick: ['a'] }, 'without end'],
  [chain(200), { maxDepth: 2 }, 'nests over 256 levels'],
])('what cannot be checked is refused with its place: %#', (schema, options, message) => {
  planOf(schema, options);
  expect(() => planOf(schema, { ...options, enforce: true })).toThrow(
    expect.objectContaining({
      code: 'unenforceable-schema',
      message: expect.stringContaining(message),
    }),
  );
});

test('so are a fault in an omitted part, and a filter that changes by itself', () => {
  expect(() =>
    planOf(object({ a: int, b: { type: 'text' } }), { omit: ['b'], enforce: true }),
  ).toThrow('#/properties/b/type');
  expect(() =>
    planOf(positive, { where: sql`now() > '2020-01-01'`, indexes: false, enforce: true }),
  ).toThrow('`where` uses now()');
});

test('a Zod schema, an array of documents and a schema that allows nothing are enforced', async () => {
  const table = pgTable('docs', {
    id: serial('id').primaryKey(),
    one: jsonb('one'),
    many: json('many').array(),
  });
  const { db, query } = await testDatabase();
  await query('CREATE TABLE docs (id serial PRIMARY KEY, one jsonb, many json[])');
  await createJsonView(
    db,
    jsonView('one', { column: table.one, schema: z.object({ mail: z.email() }), enforce: true }),
  );
  await createJsonView(
    db,
    jsonView('many', { column: table.many, schema: arrayOf(positive), enforce: true }),
  );
  await createJsonView(
    db,
    jsonView('closed', {
      column: table.one,
      where: gt(table.id, 100),
      schema: false,
      enforce: true,
    }),
  );
  await db.insert(table).values({ one: { mail: 'a@example.com' }, many: [{ n: 1 }] });
  expect(
    await faultOf(db.insert(table).values({ one: { mail: 'a..b@example.com' } })),
  ).toMatchObject({ view: 'one', pointer: '/mail' });
  expect(await faultOf(db.update(table).set({ many: [{ n: 1 }, {}] }))).toMatchObject({
    view: 'many',
    pointer: '/1/n',
  });
  expect(await faultOf(db.update(table).set({ id: 101 }))).toMatchObject({
    view: 'closed',
    keyword: 'false',
  });
});

test('live tenants share two triggers, and each write meets its own schemas', async () => {
  const table = pgTable('docs', {
    id: serial('id').primaryKey(),
    org: uuid('org'),
    shop: integer('shop'),
    name: text('name'),
    gone: timestamp('gone'),
    data: jsonb('data'),
  });
  const database = await testDatabase();
  const { db, query, column } = database;
  await query(
    'CREATE TABLE docs (id serial PRIMARY KEY, org uuid, shop integer, name text, gone timestamp, data jsonb)',
  );
  const org = 'ABCDEF00-0000-0000-0000-000000000000';
  const create = (name, shop, required) => {
    const where = and(
      eq(table.org, org),
      eq(table.shop, shop),
      eq(table.name, "a,'b"),
      sql`data ->> 'kind' = 'x'`,
      isNull(table.gone),
    );
    return createJsonView(
      db,
      jsonView(name, {
        column: table.data,
        where,
        schema: object({ n: int }, { required }),
        storage: 'live',
        enforce: true,
      }),
    );
  };
  await create('first', 1, ['a']);
  await create('second', -2, ['b']);
  await create('also_second', -2, ['c']);
  const triggers = "SELECT count(*)::integer FROM pg_trigger WHERE tgname ^@ 'jsonalchemy_enforce'";
  expect(await column(triggers)).toEqual([2]);

  const writer = await database.createRole();
  await query(`GRANT ALL ON docs, docs_id_seq TO ${writer.name}`);
  const write = async (shop, data, more = {}) =>
    (
      await faultOf(
        writer.db
          .insert(table)
          .values({ org, shop, name: "a,'b", data: { kind: 'x', ...data }, ...more }),
      )
    ).view;
  expect([await write(1, { b: 1 }), await write(-2, { c: 1 }), await write(-2, { b: 1 })]).toEqual([
    'first',
    'second',
    'also_second',
  ]);
  for (const [shop, data, more] of [
    [1, { a: 1 }],
    [3, {}],
    [null, {}],
    [1, { kind: 'y' }],
    [1, {}, { gone: new Date() }],
  ])
    expect(await write(shop, data, more)).toBeUndefined();
  expect(await faultOf(query('UPDATE docs SET shop = 1 WHERE shop = 3'))).toMatchObject({
    view: 'first',
  });
  expect(await faultOf(query('UPDATE docs SET gone = NULL'))).toMatchObject({ view: 'first' });

  await dropJsonView(db, 'second');
  expect([await write(-2, { c: 1 }), await write(-2, {})]).toEqual([undefined, 'also_second']);
  for (const name of ['first', 'also_second']) await dropJsonView(db, name);
  expect(
    await column(
      `${triggers} UNION SELECT count(*)::integer FROM pg_proc WHERE proname ^@ 'enforce'`,
    ),
  ).toEqual([0]);
});

test.each(['view', 'live'])(
  'in %s storage, each partition is checked, and one that comes later',
  async (storage) => {
    const { db, query } = await testDatabase();
    await query(`CREATE TABLE forms (id integer PRIMARY KEY, type_id integer NOT NULL, data jsonb) PARTITION BY RANGE (id);
    CREATE TABLE low PARTITION OF forms FOR VALUES FROM (0) TO (10); INSERT INTO forms VALUES (1, 1, '{}')`);
    const create = () =>
      createJsonView(
        db,
        jsonView('v', {
          column: forms.data,
          where: eq(forms.typeId, 1),
          schema: positive,
          storage,
          enforce: true,
        }),
      );
    await expect(create()).rejects.toThrow('id 1: /n is required');
    await query('TRUNCATE forms');
    await create();
    await query(
      'CREATE TABLE high (data jsonb, type_id integer NOT NULL, id integer NOT NULL); ALTER TABLE forms ATTACH PARTITION high DEFAULT',
    );
    for (const [table, id] of [
      ['forms', 1],
      ['low', 2],
      ['forms', 11],
      ['high', 12],
    ])
      expect(
        await faultOf(query(`INSERT INTO ${table} (id, type_id, data) VALUES (${id}, 1, '{}')`)),
      ).toMatchObject({ view: 'v' });
    await dropJsonView(db, 'v');
    await query("INSERT INTO high VALUES ('{}', 1, 12)");
  },
);
