// The compiled SQL against the validator, on random schemas, their valid documents and small mutations of those.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isRecord } from '../../src/schema/json.js';
import { compilingDatabase, runs, seed } from './compiled.js';

const key = fc.constantFrom('a', 'b', 'kind', '0', "it's/~", 'é😀', '');
const number = fc.constantFrom(0, 1, -1, 2, 3, 0.1, 0.3, 1.5, 19.99, 1e21, 1e23, -1e-7, 2 ** 53);
const string = fc.constantFrom(
  '',
  'a',
  'b',
  'ab',
  '1',
  'é😀',
  'a\n',
  '2024-02-29',
  'a@b.co',
  '__proto__',
);
const scalar = fc.oneof(number, string, fc.constantFrom(null, true, false));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    scalar,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));
const small = fc.nat(3);
const type = fc.constantFrom('null', 'boolean', 'integer', 'number', 'string', 'array', 'object');
const keys = fc.uniqueArray(key, { maxLength: 2 });
const pattern = fc.constantFrom('^a', 'b$', '^\\d+$', '^.{2}$', '^\\p{L}');
const one = (keyword, arbitrary) => arbitrary.map((it) => ({ [keyword]: it }));

const assertions = [
  one('type', fc.oneof(type, fc.uniqueArray(type, { minLength: 2, maxLength: 3 }))),
  one('enum', fc.array(value, { minLength: 1, maxLength: 3 })),
  one('const', scalar),
  fc
    .tuple(fc.constantFrom('minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'), number)
    .map(([name, it]) => ({ [name]: it })),
  fc
    .tuple(fc.constantFrom('min', 'max'), fc.constantFrom('Length', 'Items', 'Properties'), small)
    .map(([end, size, it]) => ({ [end + size]: it })),
  one('multipleOf', fc.constantFrom(0.01, 0.1, 2, 3, 1e-7)),
  one('pattern', pattern),
  one('format', fc.constantFrom('date', 'email', 'int32', 'decimal', 'unknown')),
  one('required', keys),
  one('dependentRequired', fc.dictionary(key, keys, { maxKeys: 2 })),
  fc.constant({ uniqueItems: true }),
  fc.constant({ nullable: true }),
];

const { schema } = fc.letrec((tie) => {
  const inner = tie('schema');
  // Only a member refers to a definition, so that no schema applies itself to its own value.
  const member = fc.oneof(
    { weight: 5, arbitrary: inner },
    one('$ref', fc.constantFrom('#', '#/$defs/shared')),
  );
  const list = fc.array(inner, { minLength: 1, maxLength: 3 });
  const properties = fc.dictionary(key, member, { minKeys: 1, maxKeys: 3 });
  const tagged = (tag, rest) => ({
    type: 'object',
    required: ['kind'],
    properties: { ...rest, kind: { enum: tag } },
  });
  const applicators = [
    one('properties', properties),
    one('properties', properties),
    one('patternProperties', fc.dictionary(pattern, member, { maxKeys: 2 })),
    one('dependentSchemas', fc.dictionary(key, inner, { maxKeys: 2 })),
    one('prefixItems', fc.array(member, { minLength: 1, maxLength: 2 })),
    ...['items', 'items', 'additionalProperties', 'unevaluatedProperties', 'unevaluatedItems'].map(
      (it) => one(it, member),
    ),
    ...['not', 'propertyNames'].map((it) => one(it, inner)),
    ...['allOf', 'anyOf', 'oneOf'].map((it) => one(it, list)),
    fc.record(
      { contains: member, minContains: small, maxContains: small },
      { requiredKeys: ['contains'] },
    ),
    fc.record({ if: inner, then: inner, else: inner }, { requiredKeys: ['if'] }),
    fc
      .tuple(properties, properties)
      .map(([a, b]) => ({ oneOf: [tagged(['a', 1], a), tagged(['b'], b)] })),
  ];
  const merged = (parts) =>
    fc
      .array(fc.oneof(...parts), { minLength: 1, maxLength: 3 })
      .map((it) => Object.assign({}, ...it));
  return {
    schema: fc.oneof(
      { maxDepth: 3, depthSize: 'medium', depthIdentifier: 'schema' },
      { weight: 3, arbitrary: merged(assertions) },
      fc.boolean(),
      { weight: 8, arbitrary: merged([...applicators, ...assertions.slice(0, 5)]) },
    ),
  };
});

/** A document that follows the schema's hints, and so is often valid. */
function sampleOf(root, given, pick, depth = 0) {
  const any = () => pick(value);
  if (!isRecord(given) || depth > 4) return any();
  const inside = (it) => sampleOf(root, it, pick, depth + 1);
  const branches = [
    ...(given.allOf ?? []),
    ...(given.anyOf ?? []),
    ...(given.oneOf ?? []),
    given.then,
    given.if,
    given.not,
  ].filter(isRecord);
  if (given.$ref) return inside(given.$ref === '#' ? root : root.$defs.shared);
  if (branches.length > 0 && pick(fc.boolean())) return inside(pick(fc.constantFrom(...branches)));
  if ('const' in given || given.enum)
    return pick(fc.constantFrom(...(given.enum ?? [given.const])));
  if (Object.keys(given).some((it) => /properties|required|dependent|propertyNames/i.test(it))) {
    const names = [
      ...Object.keys(given.properties ?? {}),
      ...(given.required ?? []),
      ...pick(keys),
    ];
    return Object.fromEntries(
      names.map((it) => [it, inside(given.properties?.[it] ?? given.additionalProperties)]),
    );
  }
  if (!Object.keys(given).some((it) => /items|contains/i.test(it))) return pick(scalar);
  return Array.from({ length: pick(small) }, (_, at) =>
    inside(given.prefixItems?.[at] ?? given.items ?? given.contains),
  );
}

/** The document with one value replaced, removed, repeated or added. */
function mutate(document, pick) {
  if (typeof document !== 'object' || document === null) return pick(value);
  const entries = Object.entries(document);
  const at = pick(fc.nat(entries.length));
  const [name, member] = entries[at] ?? [pick(key), pick(scalar)];
  const replacements = [
    [],
    [[name, mutate(member, pick)]],
    [
      [name, member],
      [pick(key), member],
    ],
  ];
  const changed = entries.toSpliced(at, 1, ...pick(fc.constantFrom(...replacements)));
  return Array.isArray(document) ? changed.map(([, it]) => it) : Object.fromEntries(changed);
}

test('random schemas accept in SQL what their validator accepts', async () => {
  const { compare, counts } = await compilingDatabase();
  let compiled = 0;
  await fc.assert(
    fc.asyncProperty(
      schema.filter(isRecord),
      schema,
      fc.noShrink(fc.gen()),
      async (main, shared, gen) => {
        const root = JSON.parse(JSON.stringify({ ...main, $defs: { shared } }));
        const pick = (arbitrary) => gen(() => arbitrary);
        const samples = Array.from({ length: 10 }, () => sampleOf(root, root, pick));
        const documents = samples.flatMap((it) => [it, mutate(it, pick), mutate(it, pick)]);
        const differences = await compare(
          root,
          documents.map((it) => JSON.stringify(it)),
        ).catch((error) => {
          if (error.code !== 'unenforceable-schema' || !error.message.includes('unevaluated'))
            throw error;
        });
        if (differences) compiled++;
        expect(differences?.slice(0, 1) ?? [], JSON.stringify(root)).toEqual([]);
      },
    ),
    { seed, numRuns: runs(400) },
  );
  expect(compiled).toBeGreaterThan(runs(300));
  expect(Math.min(counts.valid, counts.invalid)).toBeGreaterThan(runs(2000));
});

test('a number with more digits than a double is judged as JavaScript reads it', async () => {
  const { compare } = await compilingDatabase();
  const numbers =
    `0 1 1.0 1.0000000000000000001 0.99999999999999999999 1.0000000000000002 0.1 0.10000000000000000001 0.30000000000000004
    9007199254740992 9007199254740993 9007199254740995 1152921504606846976 1152921504606847000 1e23 99999999999999991611392 1e308 1.7976931348623158e308
    1.7976931348623159e308 1e400 1e-400 2.4703282292062328e-324 2.4703282292062327e-324 5e-324 2147483647.00000000001 2147483648 4.35 1234567890.12 3e-7`.split(
      /\s+/,
    );
  const signed = numbers.flatMap((it) => [it, `-${it}`]);
  const limits = [0, 1, 0.1, -1, 2 ** 53, 1e23, 5e-324, Number.MAX_VALUE];
  const schemas = [
    { type: 'integer' },
    { format: 'int32' },
    { format: 'int64' },
    ...['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'const'].flatMap((name) =>
      limits.map((it) => ({ [name]: it })),
    ),
    ...[0, 1, 3, -2, 1024, 0.1, 0.01, 1e-7, 1e23, 5e-324].map((multipleOf) => ({ multipleOf })),
  ];
  for (const it of schemas) expect(await compare(it, signed), JSON.stringify(it)).toEqual([]);
  const pairs = signed.flatMap((a) =>
    signed.map(
      (b) => `[{"a\\"1.00000000000000000001\\\\": ${a}}, {"a\\"1.00000000000000000001\\\\": ${b}}]`,
    ),
  );
  expect(await compare({ uniqueItems: true }, pairs)).toEqual([]);
});
