import { expect, test } from 'vitest';
import { checkJsonView } from '../../src/index.js';
import { documentValidator } from '../../src/validator.js';
import { formatted, formsDatabase, int, object } from '../support/fixtures.js';

test.each([
  [0.01, [19.99, 0.07, 0, -4.35, 1e21], [1.005, 0.001]],
  [1e-8, [0.00000003, 12.1], [1e-9]],
  [3, [9, 3e20], [10, 1.5]],
])('multiples of %d go by their decimal digits', (multipleOf, valid, invalid) => {
  const validate = documentValidator({ type: 'number', multipleOf });
  expect([...valid, ...invalid].filter((it) => validate(it))).toEqual(valid);
  expect(validate.errors).toMatchObject([
    { keyword: 'multipleOf', params: { multipleOf }, message: `must be multiple of ${multipleOf}` },
  ]);
});

test.each([
  [{ items: { contains: { const: 1 } } }, [[1], []], false],
  [{ not: { prefixItems: [{ type: 'string' }], contains: { const: 1 } } }, [], true],
  [{ items: { type: 'string' }, uniqueItems: true }, ['__proto__', '__proto__'], false],
  [{ prefixItems: [true, true], items: { type: 'string' }, uniqueItems: true }, [1, 1], false],
  [{ uniqueItems: true }, [{ valueOf: 1 }, { valueOf: 2 }], true],
  [{ not: { required: [''] } }, {}, true],
  [{ enum: [{ a: 1 }] }, { toString: 1 }, false],
  [{ enum: [{ constructor: {} }] }, { constructor: {} }, true],
  [
    { oneOf: [object({ b: int }, { required: ['b'] })], patternProperties: { a: int } },
    { a: 1 },
    false,
  ],
])('where ajv alone errs or throws: %j on %j', (schema, document, isValid) => {
  expect(documentValidator(schema)(document)).toBe(isValid);
});

test("a duplicate's positions are named as ajv names them", () => {
  const paramsOf = (items) => {
    const validate = documentValidator({ items, uniqueItems: true });
    validate([2, 1, 2, 1, 2]);
    return validate.errors[0].params;
  };
  expect([paramsOf(true), paramsOf(int)]).toEqual([
    { i: 4, j: 2 },
    { i: 2, j: 4 },
  ]);
});

test('validators take none of the further spellings that the view reads', () => {
  for (const [schema, value] of [
    [formatted('date-time'), '2021-07-04 08:00:01 UTC'],
    [formatted('uuid'), '2eb8aa08aa9811eab4aa73b441d16380'],
    [{ type: 'boolean' }, 'on'],
  ])
    expect(documentValidator(schema)(value)).toBe(false);
});

async function problemsOf(schema, documents) {
  const database = await formsDatabase();
  await database.create('v', schema);
  for (const document of documents) await database.insert(document);
  return (await checkJsonView(database.db, 'v')).map(({ key }) => key.id);
}

const many = (branch) => Array.from({ length: 2000 }, (_, at) => branch(at));

test.each(['oneOf', 'anyOf'])('a %s of 2,000 entries is validated', async (keyword) => {
  const labels = { [keyword]: many((at) => ({ const: `c${at}`, title: `Choice ${at}` })) };
  const kinds = {
    [keyword]: many((at) => object({ kind: { const: at } }, { required: ['kind'] })),
  };
  const documents = [{ a: 'c1999', b: { kind: 1999 } }, { a: 'c2000' }, { b: { kind: -1 } }];
  expect(await problemsOf(object({ a: labels, b: kinds }), documents)).toEqual([2, 3]);
  const twice = documentValidator({ [keyword]: [...labels[keyword], { const: 'c0' }] });
  expect([twice('c0'), twice('c1')]).toEqual([keyword === 'anyOf', true]);
});

function chainOf(link) {
  const $defs = Object.fromEntries(
    Array.from({ length: 40 }, (_, at) => [`d${at}`, link(`#/$defs/d${at + 1}`)]),
  );
  return object({ a: { $ref: '#/$defs/d0' } }, { $defs: { ...$defs, d40: int } });
}

test('definitions that each use the next twice are checked, or refused', async () => {
  expect(
    await problemsOf(
      chainOf(($ref) => ({ allOf: [{ $ref }, { $ref }] })),
      [{ a: 1 }, { a: 'x' }],
    ),
  ).toEqual([2]);
  for (const [link, a] of [
    [($ref) => ({ allOf: [{ $ref }, { $ref, minimum: 0 }] }), 1],
    [($ref) => ({ anyOf: [{ $ref }, { $ref }] }), 'x'],
  ]) {
    await expect(problemsOf(chainOf(link), [{ a }])).rejects.toThrow('validation would not end');
  }
});

test('a large document does not use up the limit on work', () => {
  const validate = documentValidator({ items: { $ref: '#/$defs/n' }, $defs: { n: int } });
  expect(validate(Array(300_000).fill(1))).toBe(true);
});
