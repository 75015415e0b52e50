import { expect, test } from 'vitest';
import { metadataOf } from '../../src/columns/metadata.js';
import { dropJsonView, loadJsonView } from '../../src/index.js';
import { recordOf } from '../../src/plan/record.js';
import {
  arrayOf,
  formatted,
  formsDatabase,
  int,
  object,
  planOf,
  str,
} from '../support/fixtures.js';

const needing = (properties, ...required) => object(properties, { required });

test('a created handle and a loaded one validate, and describe their columns alike', async () => {
  const { db, create } = await formsDatabase();
  const schema = needing(
    { n: { ...int, minimum: 1 }, at: formatted('date'), tags: arrayOf(str), rest: {} },
    'n',
  );
  const created = await create('v', schema, { indexes: [{ on: ['at', 'n'] }] });
  const loaded = await loadJsonView(db, 'v');
  for (const { validate } of [created, loaded]) {
    expect([validate({ n: 0, at: 'soon' }), validate.errors.map((it) => it.keyword)]).toEqual([
      false,
      ['minimum', 'format'],
    ]);
    expect([validate({ n: 1 }), validate.errors]).toEqual([true, null]);
  }
  expect(loaded.columns).toEqual(created.columns);
  expect(
    loaded.columns.map((it) => [
      it.key,
      it.required,
      it.indexed,
      it.sortable,
      it.operators.join(' '),
    ]),
  ).toEqual([
    ['n', true, false, true, 'eq ne in notIn gt gte lt lte isNull isNotNull'],
    ['at', false, true, true, 'eq ne in notIn gt gte lt lte isNull isNotNull'],
    ['tags', false, false, false, 'arrayContains arrayContained arrayOverlaps isNull isNotNull'],
    ['rest', false, false, false, 'isNull isNotNull'],
  ]);
});

test('a handle tells when its view has been replaced or dropped', async () => {
  const { db, create } = await formsDatabase();
  const first = await db.transaction(() => create('v', object({ n: int })));
  await create('v', object({ n: int }), {}, { replace: true });
  expect(await first.isCurrent(db)).toBe(true);
  await create('v', object({ n: { ...int, minimum: 1 } }), {}, { replace: true });
  const second = await loadJsonView(db, 'v');
  expect([await first.isCurrent(db), await second.isCurrent(db)]).toEqual([false, true]);
  await dropJsonView(db, 'v');
  expect(await second.isCurrent(db)).toBe(false);
});

const kind = (name, properties, ...required) =>
  needing({ kind: { const: name }, ...properties }, 'kind', ...required);
const union = { oneOf: [kind('a', { n: int, x: int }, 'n', 'x'), kind('b', { n: int }, 'n')] };

test.each([
  [needing({ a: needing({ n: int, m: int }, 'n'), b: needing({ n: int }, 'n') }, 'a'), {}, 'a.n'],
  [
    needing(
      { a: { ...needing({ n: int }, 'n'), nullable: true }, b: { type: ['integer', 'null'] } },
      'a',
      'b',
    ),
    {},
    'b',
  ],
  [
    {
      allOf: [object({ a: { $ref: '#/$defs/a' } }), { required: ['a'] }],
      $defs: { a: needing({ n: int }, 'n') },
    },
    {},
    'a.n',
  ],
  [union, {}, 'kind n'],
  [
    object({ list: { ...arrayOf(needing({ n: int, m: int }, 'n')), nullable: true } }),
    {},
    'list.n',
  ],
  [
    object({ list: arrayOf(union) }),
    { columns: { list: { split: 'kind' } } },
    'list.kind list.n list.x',
  ],
])(
  'a property is required if every document or element has it: %#',
  (schema, options, expected) => {
    const record = recordOf(planOf(schema, options));
    const columns = record.plan.relations.flatMap((it) => metadataOf(it, record.schema));
    expect(
      [...new Set(columns.filter((it) => it.required).map((it) => it.path))].sort().join(' '),
    ).toBe(expected);
  },
);
