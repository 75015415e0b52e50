import { describe, expect, test } from 'vitest';
import { dialectFor } from '../../src/drizzle-internals.js';
import { InvalidJsonSchemaError, JsonSchemaConflictError, jsonView } from '../../src/index.js';
import { planView } from '../../src/plan/plan.js';
import { LocalSchemaFiles } from '../../src/schema/files.js';
import { serializeSchema } from '../../src/schema/serialize.js';
import { documentValidator } from '../../src/validator.js';
import {
  arrayOf,
  formatted,
  forms,
  int,
  object,
  offlineApp,
  planOf,
  str,
  typesOf,
} from '../support/fixtures.js';

const typeOf = (property, more = {}) => typesOf(planOf(object({ v: property }, more)))['data.v'];
const nullType = { type: 'null' };

function planFiles(files, refs = {}) {
  const { folder } = offlineApp().write(files);
  const definition = jsonView('v', { column: forms.data, schema: Object.keys(files)[0] });
  return planView(definition, dialectFor(undefined), { files: new LocalSchemaFiles(folder, refs) });
}

test.each([
  ['a type list with null', { type: ['string', 'null'] }, 'text'],
  ["OpenAPI's nullable", { ...int, nullable: true }, 'bigint'],
  [
    "Zod's and Pydantic's optional",
    { anyOf: [formatted('uuid'), nullType], default: null },
    'uuid',
  ],
  [
    "TypeBox's union of literals",
    {
      anyOf: [
        { const: 'a', ...str },
        { const: 'b', ...str },
      ],
    },
    'text',
  ],
  ['an enum with no type', { enum: [1, 2] }, 'bigint'],
  ['a const with no type', { const: true }, 'boolean'],
  ['items with no type', { items: int }, 'bigint[]'],
  ['integer or number', { oneOf: [int, { type: 'number' }] }, 'double precision'],
  ['integer or date-time', { oneOf: [int, formatted('date-time')] }, 'timestamp with time zone'],
  ['allOf that narrows', { allOf: [{ type: ['string', 'integer'] }, int] }, 'bigint'],
  ["draft 04's exclusive flag", { ...int, minimum: 0, exclusiveMinimum: true }, 'bigint'],
  ['true', true, 'jsonb'],
  ['false', false, undefined],
  ['a union', { type: ['string', 'integer'] }, 'jsonb'],
  ['a map', { type: 'object', additionalProperties: int }, 'jsonb'],
  ['an old tuple', { type: 'array', items: [int, str] }, 'jsonb'],
  ['a new tuple', { type: 'array', prefixItems: [int, str] }, 'jsonb'],
  ['an array of arrays', arrayOf(arrayOf(int)), 'jsonb'],
  ['recursion', { $ref: '#' }, 'jsonb'],
  ['a remote reference', { $ref: 'https://example.com/x.json' }, 'jsonb'],
])('%s', (_, property, sqlType) => {
  const schema = object({ v: property, other: int });
  const planned = planOf(schema);
  expect(typesOf(planned)['data.v']).toBe(sqlType);
  expect(planned.notices.some((it) => it.text.includes('its column is jsonb'))).toBe(
    sqlType === 'jsonb',
  );
  if (sqlType === 'jsonb')
    expect(() => planOf(schema, { strict: true })).toThrow(JsonSchemaConflictError);
});

test('combinators add their properties to those beside them', () => {
  const part = (key) => ({ properties: { [key]: int } });
  const schema = {
    ...part('a'),
    oneOf: [part('b')],
    anyOf: [part('c')],
    allOf: [part('d')],
    if: part('a'),
    then: part('e'),
    else: part('f'),
  };
  expect(Object.keys(typesOf(planOf(schema))).sort()).toEqual(
    [...'abcdef'].map((key) => `data.${key}`),
  );
});

test('errors name the file, the pointer and the fix', () => {
  const conflicting = { 'a.json': object({ v: { allOf: [int, str] } }) };
  expect(() => planFiles(conflicting)).toThrow(JsonSchemaConflictError);
  expect(() => planFiles(conflicting)).toThrow(/a\.json#\/properties\/v.*anyOf/);
  expect(() => planFiles({ 'a.json': object({ v: { type: 'strng' } }) })).toThrow(
    /a\.json#\/properties\/v\/type.*"string"/,
  );
  expect(() => planOf(object({ v: { $ref: '#/$defs/Nam' } }, { $defs: { Name: str } }))).toThrow(
    'Did you mean "Name"?',
  );
  expect(() => typeOf({ type: 'int' })).toThrow('Did you mean "integer"?');
  expect(() => planOf({ name: 'a document' })).toThrow(InvalidJsonSchemaError);
});

describe('references', () => {
  test('within a file: pointers, anchors, ids and siblings', () => {
    const $defs = {
      'a/b c': int,
      anchored: { $anchor: 'day', ...formatted('date') },
      named: { $id: 'urn:x:flag', type: 'boolean' },
      str,
    };
    const types = [
      { $ref: '#/$defs/a~1b%20c' },
      { $ref: '#day' },
      { $ref: 'urn:x:flag' },
      { $ref: '#/$defs/str', format: 'uuid' },
    ].map((it) => typeOf(it, { $defs }));
    expect(types).toEqual(['bigint', 'date', 'boolean', 'uuid']);
    expect(
      typeOf(
        { $ref: '#old' },
        {
          $schema: 'http://json-schema.org/draft-04/schema#',
          definitions: { a: { id: '#old', ...int } },
        },
      ),
    ).toBe('bigint');
  });

  test('across files: by path, by $id beside the schema, and by mapping', () => {
    const properties = {
      a: { $ref: 'parts/a.yaml#/definitions/A' },
      b: { $ref: 'https://example.com/schemas/b' },
      c: { $ref: 'https://example.org/v1/c.json' },
    };
    const files = {
      'main.json': object(properties),
      'parts/a.yaml': 'definitions:\n  A:\n    type: integer',
      'any-name.json': { $id: 'https://example.com/schemas/b', type: 'boolean' },
      'vendor/c.json': formatted('date'),
    };
    expect(
      Object.values(typesOf(planFiles(files, { 'https://example.org/v1/': './vendor' }))),
    ).toEqual(['bigint', 'boolean', 'date']);
  });

  test('a schema object at run time reads no file', () => {
    const path = offlineApp().write({ 'secret.json': int }).path('secret.json');
    for (const $ref of [path, `file://${path}`]) expect(typeOf({ $ref })).toBe('jsonb');
  });
});

describe('files as people save them', () => {
  const text = JSON.stringify(object({ größe: int }), null, 2);
  test.each([
    ['bom.json', `\ufeff${text}`],
    ['le.json', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['be.json', Buffer.from(text, 'utf16le').swap16()],
    [
      'edited.json',
      `// mine\r\n${text.replace('"integer"', '"integer", /* sic */').replaceAll('\n', '\r\n')}`,
    ],
    ['a.yml', 'properties:\r\n  größe:\r\n    type: integer\r\n'],
  ])('%s', (name, content) => {
    expect(typesOf(planFiles({ [name]: content }))).toEqual({ 'data.größe': 'bigint' });
  });

  test.each([
    ['latin.json', Buffer.from(text, 'latin1'), /latin.json:4:8: .*UTF-8/],
    ['cut.json', text.slice(0, 30), /cut.json:3:\d+: not valid JSON/],
    ['twice.json', '{"type": "object",\n"type": "array"}', /twice.json:2:1: .*appears twice/],
    ['tabs.yaml', 'properties:\n\ta: 1', /tabs.yaml:2:1: not valid YAML/],
    ['empty.json', '', /empty.json:1:1: the file is empty/],
  ])('%s is refused at its line', (name, content, message) => {
    expect(() => planFiles({ [name]: content })).toThrow(message);
  });
});

describe('limits', () => {
  const many = (count, property) =>
    object(Object.fromEntries(Array.from({ length: count }, (_, at) => [`p${at}`, property])));
  const nested = (depth) =>
    Array.from({ length: depth }).reduce((inner) => object({ a: inner }), int);
  const doubling = Object.fromEntries(
    Array.from({ length: 50 }, (_, at) => [
      at,
      at === 49
        ? int
        : object({ l: { $ref: `#/$defs/${at + 1}` }, r: { $ref: `#/$defs/${at + 1}` } }),
    ]),
  );
  const exploding = { $ref: '#/$defs/0', $defs: doubling };

  test.each([
    ['columns', many(1600, int), /1,600 columns.*`pick`/],
    ['depth', nested(70), /64 properties deep.*`maxDepth`/],
    ['nesting', nested(5000), /256 levels deep/],
    ['array views', many(251, arrayOf({ n: int })), /250 arrays.*`omit`/],
    ['references that double', exploding, /`maxDepth`/],
  ])('too much in %s is refused, with the way out', (_, schema, message) => {
    expect(() => planOf(schema)).toThrow(message);
  });

  test('the ways out work', () => {
    expect(Object.keys(typesOf(planOf(exploding, { maxDepth: 2 })))).toHaveLength(4);
    expect(Object.keys(typesOf(planOf(many(5000, int), { pick: ['p7'] })))).toEqual(['data.p7']);
  });

  test('a file over 16 MB is refused', () => {
    expect(() => planFiles({ 'big.json': ' '.repeat(2 ** 24 + 1) })).toThrow('at most 16 MB');
  });
});

test("a validator knows the product's formats and the schema's draft", () => {
  const schema = object({
    at: formatted('geopoint'),
    n: { ...int, minimum: 0, exclusiveMinimum: true, nullable: true },
    items: arrayOf({ id: int }),
  });
  const validate = documentValidator(serializeSchema(planOf(schema).schema));
  const documents = [
    { at: '1,2', n: null, items: [{ id: 1 }] },
    { at: '200,2' },
    { n: 0 },
    { items: [{ id: 'x' }] },
  ];
  expect(documents.map((it) => validate(it) || validate.errors[0].instancePath)).toEqual([
    true,
    '/at',
    '/n',
    '/items/0/id',
  ]);
});
