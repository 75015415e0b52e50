// What we say of Effect and TypeBox, against their current releases.

import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { planOf, typesOf } from '../support/fixtures.js';
import { tool } from '../support/lines.js';

const load = (name) => createRequire(tool('index.js'))(name);

test.each([
  ['effect', 'toStandardSchemaV1', 'Schema.toStandardJSONSchemaV1'],
  ['effect-3', 'standardSchemaV1', 'JSONSchema.make'],
])('a schema of %s gets a hint that works', (name, toStandard, converter) => {
  const library = load(name);
  const { Schema } = library;
  const struct = () => Schema.Struct({ n: Schema.Int, name: Schema.String });
  for (const schema of [struct(), Schema[toStandard](struct())])
    expect(() => planOf(schema)).toThrow(`${converter}(yourSchema)`);
  const [module, method] = converter.split('.');
  expect(typesOf(planOf(library[module][method](struct())))).toEqual({
    'data.n': 'bigint',
    'data.name': 'text',
  });
});

test.each(['typebox', '@sinclair/typebox'])("%s's own types are read as JSON has them", (name) => {
  const { Type } = load(name);
  const schema = Type.Object({
    id: Type.BigInt(),
    name: Type.Union([Type.String(), Type.Undefined()]),
    at: Type.Date?.() ?? Type.String({ format: 'date-time' }),
    call: Type.Function([], Type.String()),
    make: Type.Constructor([], Type.String()),
    symbol: Type.Symbol(),
  });
  expect(typesOf(planOf(schema))).toEqual({
    'data.id': 'bigint',
    'data.name': 'text',
    'data.at': 'timestamp with time zone',
  });
});
