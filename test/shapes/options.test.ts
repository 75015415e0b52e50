import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { typeHintNotices } from '../../codegen/emit/notices.js';
import { parseRecord, recordOf, writeRecord } from '../../src/plan/record.js';
import { selectStatement } from '../../src/sql/select.js';
import {
  arrayOf,
  formatted,
  forms,
  int,
  object,
  planOf,
  str,
  typesOf,
} from '../support/fixtures.js';
import * as orders from './orders.js';

const member = (kind, more) => object({ kind: { const: kind }, ...more });
const schema = object({
  n: int,
  state: { enum: ['new', 'done'] },
  at: formatted('date-time'),
  tags: arrayOf(int),
  who: object({ age: int }),
  lines: arrayOf(object({ sku: str, size: { enum: ['S', 'L'] } })),
  steps: arrayOf({ oneOf: [member('wait', { value: int }), member('say', { value: str })] }),
});

test.each([
  ['n', { from: ['n'] }, '`from` names "n", which is the property itself. Name the path'],
  ['n', { from: 'm' }, "`from` must be a list of paths, such as ['old.path'"],
  ['n', { from: [{ pth: 'm' }] }, '`pth` is not an option. Did you mean "path"?'],
  ['n', { from: ['m', 'm'] }, '`from` names "m" twice. Remove one.'],
  ['n', { from: ['n.amount'] }, 'which is inside the property, so old and new'],
  ['who.age', { from: ['who'] }, 'which holds the property'],
  ['n', { from: ['lines.n'] }, 'inside the elements of "lines". Name a path outside'],
  ['n', { from: ['tags.0'] }, 'inside the elements of "tags". Name a path outside'],
  ['lines.sku', { from: ['code'] }, /is outside the element of "lines".*as in 'lines.code'/],
  ['lines.sku', { from: ['lines'] }, 'is outside the element of "lines"'],
  [
    'at',
    { from: [{ path: 'd', type: 'date' }] },
    /another Postgres type.*Use "date-time" or "epoch-ms" or "epoch-seconds"/,
  ],
  ['n', { from: [{ path: 'm', type: 'array' }] }, 'another Postgres type'],
  ['n', { from: Array.from({ length: 32 }, (_, at) => `m${at}`) }, 'over 32 places'],
  ['n', { default: 'many' }, 'cannot read "many" in `default`. Give it an integer'],
  ['n', { default: 1.5 }, 'cannot read 1.5'],
  ['n', { default: Number.NaN }, '`default` must be JSON'],
  ['at', { default: new Date() }, '`default` must be JSON'],
  ['at', { default: 'now' }, 'Give it an ISO 8601'],
  ['state', { default: 'nwe' }, 'Give it one of its enum: "new", "done"'],
  ['tags', { default: 1 }, 'Give it an array'],
  ['tags', { default: [1, 'x'] }, 'cannot read "x"'],
  ['who', { default: [] }, 'Give it an object'],
  ['who', { default: { age: 'x' } }, 'the column of "who.age" cannot read "x"'],
  ['lines', { default: [{ size: 'M' }] }, 'the column of "lines.size" cannot read "M"'],
  ['n', { type: 'array' }, 'the schema allows no array there. Add one to its union'],
  ['tags', { type: 'object' }, 'the schema allows no object there'],
  ['who', { split: 'age' }, '`split` takes an array of objects'],
  ['lines', { split: 'size' }, 'does not tell the members of a union apart. Give each member'],
  ['steps', { split: 'value' }, 'does not tell the members of a union apart. Did you mean "kind"?'],
  ['steps', { split: 'knid' }, 'Did you mean "kind"?'],
])('%s with %j is refused', (path, options, message) => {
  const plan = () => planOf(schema, { columns: { [path]: options } });
  expect(plan).toThrow(message);
  expect(plan).toThrow(new RegExp(`^View "v": \`columns\` at "${path}": `));
});

test("a parent's default may not hide an older path", () => {
  const planWith = (who) => () =>
    planOf(schema, {
      columns: { who: { default: who }, 'who.age': { from: ['who.years', 'age'] } },
    });
  for (const who of [{ age: 1 }, { years: 1 }])
    expect(planWith(who)).toThrow(
      /at "who": `default` has a value for "who.age", which would hide/,
    );
  expect(planWith({ age: null, other: 1 })).not.toThrow();
});

test('under `split`, a default need only fit the member that it is for', () => {
  const planWith = (steps, more) => () =>
    planOf(schema, { columns: { steps: { split: 'kind', default: steps }, ...more } });
  const say = { 'steps.kind': { default: 'say' } };
  expect(planWith([{ kind: 'wait', value: 1 }, { value: 'hi' }], say)).not.toThrow();
  expect(planWith([{ kind: 'wait', value: 'hi' }], say)).toThrow('cannot read "hi"');
  expect(planWith([{ value: 'hi' }], { 'steps.kind': { default: 'wait' } })).toThrow(
    'cannot read "hi"',
  );
  expect(planWith([], { 'steps.kind': { default: 'shout' } })).toThrow('its enum: "wait", "say"');
});

test('`split` ends the hint for a property whose members each have a type', () => {
  const steps = arrayOf({
    oneOf: [member('wait', { value: { type: 'number' } }), member('say', { value: str })],
  });
  const noticesOf = (columns) =>
    typeHintNotices({ views: [planOf(object({ steps }), { columns })], folder: process.cwd() });
  expect(noticesOf({})).toEqual([expect.stringContaining('may be decimals')]);
  expect(noticesOf({ steps: { split: 'kind' } })).toEqual([]);
});

test('an older path that a column or the filter reads gets a notice, since a patch removes it', () => {
  const noticesOf = (from, where) =>
    planOf(schema, { where, indexes: false, columns: { n: { from: [from] } } })
      .notices.map((it) => it.text)
      .filter((it) => it.includes('older path'));
  expect(noticesOf('who.age')).toEqual([expect.stringMatching(/"who.age".*has a column.*`omit`/)]);
  for (const where of [sql`${forms.data} ->> 'm' = '1'`, sql`${forms.data} @> '{"m": 1}'`])
    expect(noticesOf('m', where)).toEqual([
      expect.stringContaining('take the row out of the view'),
    ]);
  for (const where of [
    undefined,
    sql`${forms.data} ->> 'more' = '1'`,
    sql`coalesce(${forms.data} ->> 'n', ${forms.data} ->> 'm') = '1'`,
  ])
    expect(noticesOf('m', where)).toEqual([]);
});

test('a default of false, 0 or the empty string is kept, in the record too', () => {
  const columns = {
    a: { default: false },
    b: { default: 0 },
    c: { default: '' },
    d: { default: 'Yes' },
  };
  const flag = { type: 'boolean' };
  for (const planned of [
    planOf(object({ a: flag, b: int, c: str, d: flag }), { columns }),
    planOf(orders.schema, orders.options),
    planOf(schema, {
      columns: { steps: { split: 'kind', from: ['old'] }, 'steps.kind': { from: ['steps.t'] } },
    }),
  ]) {
    const text = writeRecord(recordOf(planned));
    const sqlOf = ({ plan }) => plan.relations.map((it) => selectStatement(plan, it));
    expect(sqlOf(parseRecord(text))).toEqual(sqlOf(planned));
    expect(writeRecord(parseRecord(text))).toBe(text);
    expect(
      sqlOf(planned)
        .join()
        .match(/coalesce/g).length,
    ).toBeGreaterThanOrEqual(4);
  }
});

test('`split` takes unions behind references, and the discriminators of OpenAPI', () => {
  const $defs = {
    Cat: object({ kind: str, lives: int, toys: arrayOf(object({ name: str })) }),
    Dog: object({ kind: str, lives: str }),
    Pet: {
      oneOf: [{ $ref: '#/$defs/Cat' }, { $ref: '#/$defs/Dog' }],
      discriminator: { propertyName: 'kind', mapping: { cat: '#/$defs/Cat' } },
    },
  };
  const pets = object({ pets: arrayOf({ $ref: '#/$defs/Pet' }) }, { $defs });
  const { plan, notices } = planOf(pets, { strict: true, columns: { pets: { split: 'kind' } } });
  const lives = ({ columns }) => columns.find(({ name }) => name === 'pets.lives')?.sqlType;
  expect(plan.relations.map((it) => [it.name, lives(it)])).toEqual([
    ['v', undefined],
    ['v_pets', 'jsonb'],
    ['v_pets__toys', undefined],
    ['v_pets_cat', 'bigint'],
    ['v_pets_Dog', 'text'],
  ]);
  expect(notices).toEqual([]);
});

test('under `unwrap`, a schema that describes the wrappers gives the columns of what they hold', () => {
  const wrapped = object({
    _id: object({ $oid: str }),
    n: { anyOf: [int, object({ $numberInt: str })] },
    days: arrayOf(object({ $date: str })),
  });
  expect(typesOf(planOf(wrapped, { unwrap: 'mongodb' }))).toEqual({
    'data._id': 'text',
    'data.n': 'bigint',
    'data.days': 'timestamp with time zone[]',
  });
  const timestamp = object({ at: object({ _seconds: int, _nanoseconds: int }) });
  expect(typesOf(planOf(timestamp, { unwrap: 'firestore' }))).toEqual({
    'data.at': 'timestamp with time zone',
  });
});

const item = object({ a: int });
test.each([
  [{ anyOf: [item, { type: 'array', maxItems: 0 }] }, 'object'],
  [{ anyOf: [{ type: 'object' }, { type: 'array', prefixItems: [], items: false }] }, 'object'],
  [{ ...item, type: ['object', 'array'] }, 'object'],
  [{ anyOf: [item, arrayOf(item), { type: 'null' }] }, 'array'],
  [{ type: ['string', 'array'], items: str }, 'array'],
  [{ anyOf: [formatted('date-time'), str] }, 'date-time'],
  [{ anyOf: [formatted('date'), { const: '' }] }, 'date'],
  [{ anyOf: [{ type: 'number' }, { enum: ['NaN', '-Infinity'] }] }, 'number'],
  [{ anyOf: [int, { const: 'NaN' }] }, 'integer'],
  [{ anyOf: [int, { const: 'all' }] }, undefined],
  [{ anyOf: [int, arrayOf(str)] }, undefined],
])('the notice for %j gives the type %s, which ends it', (union, type) => {
  const noticesOf = (columns) =>
    typeHintNotices({ views: [planOf(object({ v: union }), { columns })], folder: process.cwd() });
  expect(noticesOf({})).toEqual(
    type ? [expect.stringContaining(`columns: { v: { type: '${type}' } }`)] : [],
  );
  expect(noticesOf({ v: { type } })).toEqual([]);
});
