import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type } from 'arktype';
import { eq, sql } from 'drizzle-orm';
import { json, jsonb, pgTable, serial } from 'drizzle-orm/pg-core';
import * as v from 'valibot';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { dialectFor } from '../../src/drizzle-internals.js';
import { checkJsonView, createJsonView, jsonView, loadJsonView } from '../../src/index.js';
import { planView } from '../../src/plan/plan.js';
import { recordOf } from '../../src/plan/record.js';
import { patch } from '../../src/query/index.js';
import { LocalSchemaFiles } from '../../src/schema/files.js';
import { documentValidator } from '../../src/validator.js';
import {
  arrayOf,
  forms,
  formsDatabase,
  int,
  object,
  planOf,
  str,
  testDatabase,
  typesOf,
} from '../support/fixtures.js';

const sources = {
  zod: z.object({
    at: z.coerce.date(),
    born: z.date().nullable(),
    count: z.int(),
    made: z.string().transform((it) => it.length),
    name: z.string().refine((it) => it !== 'x'),
    total: z.bigint(),
  }),
  'zod/mini': mini.object({
    at: mini.coerce.date(),
    born: mini.nullable(mini.date()),
    count: mini.int(),
    made: mini.pipe(
      mini.string(),
      mini.transform((it) => it.length),
    ),
    name: mini.string().check(mini.refine((it) => it !== 'x')),
    total: mini.bigint(),
  }),
  valibot: v.object({
    at: v.pipe(v.string(), v.toDate()),
    born: v.nullable(v.date()),
    count: v.pipe(v.number(), v.integer()),
    made: v.pipe(
      v.string(),
      v.transform((it) => it.length),
    ),
    name: v.pipe(
      v.string(),
      v.trim(),
      v.check((it) => it !== 'x'),
    ),
    total: v.bigint(),
  }),
  arktype: type({
    at: 'string.date.iso.parse',
    born: 'Date | null',
    count: 'number.integer',
    made: type('string').pipe((it) => it.length),
    name: type('string').narrow((it) => it !== 'x'),
    total: 'bigint',
  }),
};

test.each(Object.keys(sources))('a schema from %s gives typed rows', async (library) => {
  const database = await formsDatabase();
  const { view } = await database.create('v', sources[library]);
  const row = {
    at: new Date('2024-03-10T01:02:03Z'),
    born: null,
    count: 2,
    made: 3,
    name: 'a',
    total: 4,
  };
  await database.insert(row);
  expect(await database.db.select().from(view)).toEqual([{ formsId: 1, ...row, total: 4n }]);
  expect(await checkJsonView(database.db, 'v')).toEqual([]);
});

test('a bigint is patched as a string, which JSON.parse cannot round', async () => {
  const { db, create, insert } = await formsDatabase();
  const { view } = await create('v', z.object({ big: z.bigint().optional() }));
  await insert({});
  const data = patch(view, { big: 9007199254740993n });
  expect(await db.update(forms).set({ data }).returning({ data: forms.data })).toEqual([
    { data: { big: '9007199254740993' } },
  ]);
  expect(await db.select().from(view)).toEqual([{ formsId: 1, big: 9007199254740993n }]);
  expect(await checkJsonView(db, 'v')).toEqual([]);
});

test('a validator accepts what the library gives, and still refuses a wrong type', () => {
  const document = { code: 'ABC', url: 'https://example.com/?a[]=1', clock: '10:30' };
  const schemas = [
    z.object({
      code: z
        .string()
        .regex(/^[a-z]+$/i)
        .regex(/b/i),
      note: z
        .string()
        .optional()
        .transform((it) => it?.trim()),
      url: z.url(),
      clock: z.iso.time(),
    }),
    v.object({
      code: v.pipe(v.string(), v.regex(/^[a-z]+$/i)),
      url: v.pipe(v.string(), v.url()),
      clock: v.pipe(v.string(), v.isoTime()),
    }),
  ];
  for (const schema of schemas) {
    const access = { loadPackage: createRequire(import.meta.url) };
    const planned = planView(jsonView('v', { column: forms.data, schema }), dialectFor(), access);
    const validate = documentValidator(recordOf(planned).schema);
    expect([document, { ...document, code: 1 }].map(validate)).toEqual([true, false]);
  }
});

const [a, b] = [z.object({ a: z.string() }), z.object({ b: z.int() })];
const lower = /^[a-z]+$/;

test.each([
  ['a described half', a.describe('Half.').and(b), { a: 'x', b: 1 }],
  ['a named half', a.meta({ id: 'Half' }).and(b.readonly()), { a: 'x', b: 1 }],
  ['a record as a half', a.and(z.record(z.string(), z.unknown())), { a: 'x', c: 1 }],
  ["Zod's case", z.object({ a: z.string().regex(lower).toUpperCase() }), { a: 'no' }],
  ["Zod's trim", z.object({ a: z.string().min(1).trim() }), { a: ' ' }],
  ["Zod's undefined", z.object({ a: z.union([z.string(), z.undefined()]) }), { a: undefined }],
  [
    "Valibot's case",
    v.object({ a: v.pipe(v.string(), v.regex(lower), v.toUpperCase()) }),
    { a: 'no' },
  ],
  [
    "Valibot's choices",
    v.object({ a: v.pipe(v.picklist(['x', 'y']), v.toUpperCase()) }),
    { a: 'x' },
  ],
  ["Valibot's trim", v.object({ a: v.pipe(v.string(), v.nonEmpty(), v.trim()) }), { a: ' ' }],
  ["Valibot's undefinedable", v.object({ a: v.undefinedable(v.string()) }), { a: undefined }],
  ["Valibot's undefined", v.object({ a: v.union([v.string(), v.undefined()]) }), { a: undefined }],
])('what is stored passes the validator, and is typed, with %s', (_, schema, input) => {
  const access = { loadPackage: createRequire(import.meta.url) };
  const planned = planView(jsonView('v', { column: forms.data, schema }), dialectFor(), access);
  const stored = JSON.parse(JSON.stringify(schema['~standard'].validate(input).value));
  const validate = documentValidator(recordOf(planned).schema);
  expect([stored, { ...stored, a: 1 }].map(validate)).toEqual([true, false]);
  expect(typesOf(planned)['data.a']).toBe('text');
});

test('a transform of the whole document, and a filter that no document meets, get a notice', () => {
  const kinds = z.object({ kind: z.enum(['a', 'b']) });
  const where = (kind) => ({ where: eq(sql`${forms.data} ->> 'kind'`, kind) });
  expect(planOf(kinds, where('a')).notices).toEqual([]);
  expect(planOf(kinds, where('aa')).notices[0].text).toContain('holds "kind" to "aa"');
  expect(planOf(kinds.transform(String)).notices[0].text).toContain(
    'transforms the whole document',
  );
});

test('any Standard Schema with a converter is read, and the others say what to do', () => {
  const standard = (more) => ({
    '~standard': { version: 1, vendor: 'acme', validate() {}, ...more },
  });
  expect(typesOf(planOf(standard({ jsonSchema: { output: () => object({ a: int }) } })))).toEqual({
    'data.a': 'bigint',
  });
  expect(() => planOf(standard())).toThrow('from acme, and has no converter');
  expect(() => planOf(z3.object({ a: z3.string() }))).toThrow(
    "Zod 3, which has no converter to JSON Schema. Import z from 'zod/v4'",
  );
  const elsewhere = { loadPackage: createRequire(join(tmpdir(), 'app.js')) };
  expect(() =>
    planView(
      jsonView('v', { column: forms.data, schema: sources.valibot }),
      dialectFor(),
      elsewhere,
    ),
  ).toThrow('npm install @valibot/to-json-schema');
  expect(() => planOf(undefined)).toThrow("only codegen can read a column's $type");
  expect(typesOf(planOf(z.object({ a: z.int() }).transform((it) => it)))).toEqual({
    'data.a': 'bigint',
  });
});

test('a filter on a discriminator keeps that member of a union', () => {
  const union = z.discriminatedUnion('typeId', [
    z.object({ typeId: z.literal(1), kind: z.literal("o'rder"), amount: z.number() }),
    z.object({
      typeId: z.literal(2),
      kind: z.enum(['refund', 'credit']),
      amount: z.string(),
      why: z.string(),
    }),
  ]);
  const columnsWith = (schema, options) => Object.values(typesOf(planOf(schema, options))).slice(2);
  const kindIs = (value) => ({ where: eq(sql`${forms.data} ->> 'kind'`, value) });
  expect(columnsWith(union, kindIs("o'rder"))).toEqual(['double precision']);
  expect(columnsWith(union, kindIs('credit'))).toEqual(['text', 'text']);
  expect(columnsWith(union, { where: eq(forms.typeId, 2) })).toEqual(['text', 'text']);
  const nested = { where: eq(sql`${forms.data} -> 'event' ->> 'kind'`, "o'rder") };
  expect(columnsWith(z.object({ event: union.optional() }), nested)).toEqual(['double precision']);
  for (const options of [{}, kindIs('other'), { ...kindIs('credit'), narrow: false }])
    expect(columnsWith(union, options)).toEqual(['jsonb', 'text']);
  // A plain JSON Schema is narrowed only when asked.
  expect(columnsWith(z.toJSONSchema(union), kindIs('credit'))).toEqual(['jsonb', 'text']);
  expect(columnsWith(z.toJSONSchema(union), { ...kindIs('credit'), narrow: true })).toEqual([
    'text',
    'text',
  ]);
});

test("a filter on a table's column drops only the members with another tag", () => {
  const union = z.union([
    z.object({ typeId: z.literal(1), a: z.number() }),
    z.object({ typeId: z.literal(2), a: z.string() }),
    z.object({ typeId: z.int(), open: z.boolean() }),
    z.object({ untagged: z.boolean() }),
  ]);
  expect(typesOf(planOf(union, { where: eq(forms.typeId, 1), omit: ['typeId'] }))).toEqual({
    'data.a': 'double precision',
    'data.open': 'boolean',
    'data.untagged': 'boolean',
  });
});

test("Zod's uint64 goes by that format, since half of its values overflow an int64", () => {
  const schema = z.object({ signed: z.int64(), unsigned: z.uint64() });
  expect(typesOf(planOf(schema, { formats: { uint64: 'decimal' } }))).toEqual({
    'data.signed': 'bigint',
    'data.unsigned': 'numeric',
  });
});

function planIn(files, schema, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'jsonalchemy-schemas-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(folder, name), JSON.stringify(content));
  return planView(jsonView('v', { column: forms.data, schema, ...options }), dialectFor(), {
    files: new LocalSchemaFiles(folder),
  });
}

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const pets = (discriminator) => ({
  'api.json': {
    openapi: '3.0.3',
    components: {
      schemas: {
        Pet: object(
          { kind: str, name: { ...str, nullable: true } },
          { discriminator, oneOf: [ref('Cat'), ref('Dog')] },
        ),
        Cat: { allOf: [ref('Pet'), object({ lives: int })] },
        Dog: { allOf: [ref('Pet'), object({ bark: str })] },
        Broken: { type: 'strnig' },
      },
    },
  },
});

test.each([
  [{ propertyName: 'kind' }, 'Cat'],
  [{ propertyName: 'kind', mapping: { cat: '#/components/schemas/Cat', dog: 'Dog' } }, 'cat'],
])("OpenAPI's inheritance gives the columns of parent and child: %j", (discriminator, cat) => {
  const at = (name, options) =>
    planIn(pets(discriminator), `./api.json#/components/schemas/${name}`, options);
  const keys = (planned) => Object.keys(typesOf(planned)).join().replaceAll('data.', '');
  expect(keys(at('Cat'))).toBe('kind,name,lives');
  expect(keys(at('Pet'))).toBe('kind,name,lives,bark');
  expect(keys(at('Pet', { where: eq(sql`${forms.data} ->> 'kind'`, cat) }))).toBe(
    'kind,name,lives',
  );
  const validate = documentValidator(recordOf(at('Pet')).schema);
  expect([9, 'nine'].map((lives) => validate({ kind: cat, name: null, lives }))).toEqual([
    true,
    false,
  ]);
});

test('a pointer finds a definition, or says what is there', () => {
  const files = {
    ...pets(),
    'a#b.json': { $defs: { 'a/b': object({ next: { $ref: '#/$defs/n' } }), n: int } },
  };
  expect(typesOf(planIn(files, 'a#b.json#/$defs/a~1b'))).toEqual({ 'data.next': 'bigint' });
  expect(() => planIn(files, 'api.json#/components/schemas/Dgo')).toThrow('there is no "Dgo"');
  expect(() => planIn(files, 'api.json')).toThrow(
    "Point at one of its schemas: 'api.json#/components/schemas/Pet'",
  );
  expect(() => planIn(files, 'apl.json#/a')).toThrow('apl.json: there is no such schema file');
});

test('what pick leaves out of a very large schema gives no errors, and no types', () => {
  const others = Array.from({ length: 700 }, (_, at) => [`R${at}`, object({ a: int, b: str })]);
  const definitions = {
    ...Object.fromEntries(others),
    Patient: object(
      {
        name: arrayOf({ $ref: '#/definitions/Name' }),
        contained: { oneOf: others.map(([name]) => ({ $ref: `#/definitions/${name}` })) },
        bad: object({ a: { $ref: '#/nowhere' }, b: { pattern: '(?i)(' }, c: { type: 'xhtml' } }),
      },
      { additionalProperties: false },
    ),
    Name: object({ family: str, within: { $ref: '#/definitions/Patient' } }),
  };
  const plan = (pick) =>
    planIn({ 'big.json': { definitions } }, 'big.json#/definitions/Patient', { pick });
  const planned = plan(['name.family']);
  expect([typesOf(planned), planned.notices]).toEqual([{ 'name.family': 'text' }, []]);
  const { schema } = recordOf(planned);
  expect(Object.keys(schema.$defs)).toEqual(['Name']);
  const validate = documentValidator(schema);
  expect(
    [{ contained: 1, name: [{ family: 'a' }] }, { name: [{ family: 1 }] }].map(validate),
  ).toEqual([true, false]);
  expect(() => plan(['bad.a'])).toThrow(
    'big.json#/definitions/Patient/properties/bad/properties/a: $ref "#/nowhere"',
  );
});

test.each([
  ['json', 'view'],
  ['jsonb', 'view'],
  ['jsonb', 'live'],
  ['json', 'materialized'],
])('a %s[] column is a document that is an array, in %s storage', async (name, storage) => {
  const { db, query } = await testDatabase();
  const column = { json, jsonb }[name];
  const chats = pgTable('chats', {
    id: serial('id').primaryKey(),
    parts: column('parts').array(),
    scores: column('scores').array(),
  });
  await query(`CREATE TABLE chats (id serial PRIMARY KEY, parts ${name}[], scores ${name}[]);
    INSERT INTO chats VALUES (1, ARRAY['{"n": 1}', NULL, '{"n": "x"}']::${name}[], '{1,2}'), (2, '{}', NULL), (3, NULL, NULL)`);
  await createJsonView(
    db,
    jsonView('v', {
      column: chats.parts,
      schema: arrayOf(object({ n: int })),
      storage,
      include: false,
    }),
  );
  await createJsonView(
    db,
    jsonView('w', { column: chats.scores, schema: arrayOf(int), storage, include: false }),
  );
  expect(
    await query('SELECT parts_index AS at, "parts.n"::integer AS n FROM v_parts ORDER BY 1'),
  ).toEqual([
    { at: 0, n: 1 },
    { at: 1, n: null },
    { at: 2, n: null },
  ]);
  expect((await checkJsonView(db, 'v')).map(({ pointer }) => pointer)).toEqual(['/2/n', '/1']);
  const { view } = await loadJsonView(db, 'w');
  expect(await db.select().from(view).where(eq(view.chatsId, 1))).toEqual([
    { chatsId: 1, scores: [1, 2] },
  ]);
  expect(() => patch(view, { scores: [] })).toThrow('an array of documents');
});
