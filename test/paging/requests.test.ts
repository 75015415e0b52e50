// None of these may reach the database, so they are given one that has no connection.

import { jsonb, pgTable } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pg-proxy';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InvalidRequestError, selectPage } from '../../src/index.js';
import { viewsOf } from '../../src/runtime/handles.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  int,
  object,
  planOf,
  str,
} from '../support/fixtures.js';

const schema = object({
  n: int,
  note: str,
  salary: int,
  flag: { type: 'boolean' },
  float: { type: 'number' },
  price: formatted('decimal'),
  dueAt: formatted('date-time'),
  day: formatted('date'),
  ref: formatted('uuid'),
  tags: arrayOf(str),
  extra: {},
});
const viewWith = (given = schema, name = 'v') =>
  viewsOf(planOf(given, { include: false }, name).plan, forms).view;
const view = viewWith();
const unreachable = drizzle(() => {
  throw new Error('A query was sent.');
});
const refusalOf = (request, options = undefined, target = view) =>
  selectPage(unreachable, target, request, options).catch((error) => error);
const nested = (depth) => (depth === 0 ? { n: 1 } : { NOT: nested(depth - 1) });

test.each([
  [null, '', 'The request must be an object'],
  [[], '', 'must be an object'],
  [{ offset: 5 }, '/offset', 'is not one of where, orderBy, limit, after'],
  [{ where: 'n = 1' }, '/where', 'must be an object'],
  [{ where: { RAW: '1 = 1' } }, '/where/RAW', 'is not a key to filter by'],
  [{ where: { noet: 'a' } }, '/where/noet', 'Did you mean "note"?'],
  [JSON.parse('{"where": {"__proto__": 1}}'), '/where/__proto__', 'is not a key'],
  [{ where: { n: { constructor: 1 } } }, '/where/n/constructor', 'is not an operator of this key'],
  [{ where: { n: { like: '1%' } } }, '/where/n/like', 'which takes eq, ne, in, notIn, gt'],
  [{ where: { n: '1' } }, '/where/n', 'must be a whole number'],
  [{ where: { n: 1.5 } }, '/where/n', 'must be a whole number'],
  [{ where: { n: undefined } }, '/where/n', 'must be a whole number'],
  [{ where: { formsId: 2 ** 31 } }, '/where/formsId', 'within ±2^31'],
  [{ where: { n: null } }, '/where/n', '"isNull": true'],
  [{ where: { n: { eq: null } } }, '/where/n/eq', 'use isNull'],
  [{ where: { n: { isNull: false } } }, '/where/n/isNull', 'must be true'],
  [{ where: { n: { in: 1 } } }, '/where/n/in', 'must be a list'],
  [{ where: { n: { in: [1, 'x'] } } }, '/where/n/in/1', 'must be a whole number'],
  [{ where: { n: { in: Array(1001).fill(1) } } }, '/where/n/in', 'limit of 1,000 values'],
  [{ where: { OR: [] } }, '/where/OR', 'at least one filter'],
  [{ where: { OR: Array(101).fill({ n: 1 }) } }, '/where/OR/100/n', 'limit of 100 conditions'],
  [{ where: { AND: Array(101).fill({}) } }, '/where/AND/100', 'limit of 100 conditions'],
  [{ where: nested(9) }, `/where${'/NOT'.repeat(9)}`, 'more than 8'],
  [{ where: { note: 'a\0' } }, '/where/note', 'no NUL'],
  [{ where: { note: 'a'.repeat(10_001) } }, '/where/note', 'at most 10,000'],
  [{ where: { note: { like: 'a\\\\\\' } } }, '/where/note/like', 'lone backslash'],
  [{ where: { note: { ilike: '%a'.repeat(101) } } }, '/where/note/ilike', 'at most 200'],
  [{ where: { flag: 'true' } }, '/where/flag', 'true or false'],
  [{ where: { dueAt: { lt: 'now' } } }, '/where/dueAt/lt', 'ISO 8601'],
  [{ where: { dueAt: '2031-02-29' } }, '/where/dueAt', 'ISO 8601'],
  [{ where: { dueAt: '2031-01-01T00:00+16:00' } }, '/where/dueAt', 'ISO 8601'],
  [{ where: { day: '2031-01-01T00:00Z' } }, '/where/day', 'a date'],
  [{ where: { ref: 'x' } }, '/where/ref', 'a uuid'],
  [{ where: { tags: 'a' } }, '/where/tags', 'arrayContains'],
  [{ where: { extra: { eq: 1 } } }, '/where/extra/eq', 'takes isNull, isNotNull'],
  [{ orderBy: ['n'] }, '/orderBy/0', 'must be an object'],
  [{ orderBy: { n: 'asc', 1: 'asc' } }, '/orderBy', 'Give a list of objects'],
  [{ orderBy: [{ n: 'asc' }, { n: 'desc' }] }, '/orderBy/1/n', 'is named twice'],
  [{ orderBy: { n: 'ASC; --' } }, '/orderBy/n', '"asc" or "desc"'],
  [{ orderBy: { extra: 'asc' } }, '/orderBy/extra', 'is not a key to sort by'],
  ...[0, 1001, 1.5, '5', null].map((limit) => [{ limit }, '/limit', 'from 1 to 1,000']),
])('a bad request is refused: %#, at %2$s', async (request, pointer, message) => {
  const error = await refusalOf(request);
  expect(error).toBeInstanceOf(InvalidRequestError);
  expect(error).toMatchObject({
    code: 'invalid-request',
    pointer,
    message: expect.stringContaining(message),
  });
});

test('a key that the app leaves out is refused as one that does not exist', async () => {
  for (const [part, value] of [
    ['where', 1],
    ['orderBy', 'asc'],
  ]) {
    const [hidden, missing] = await Promise.all(
      ['salary', 'salarx'].map((key) => refusalOf({ [part]: { [key]: value } }, { keys: ['n'] })),
    );
    expect(hidden.message.replace('salary', 'salarx')).toBe(missing.message);
    expect(missing.message).not.toContain('salary');
  }
});

test("the app's own mistakes are no fault of the request", async () => {
  const keyless = pgTable('keyless', { data: jsonb('data') });
  for (const [options, target, message] of [
    [{ keys: ['nn'] }, view, 'Did you mean "n"?'],
    [{ where: { n: 1 } }, view, 'must be a Drizzle condition'],
    [{ limit: 5 }, view, 'Did you mean "maxLimit"?'],
    [{}, forms, 'pass a generated view'],
    [
      {},
      viewsOf(planOf(object({ n: int }), { column: keyless.data }).plan, keyless).view,
      'primary key',
    ],
  ])
    expect(await refusalOf({}, options, target)).toMatchObject({
      code: 'invalid-argument',
      message: expect.stringContaining(message),
    });
});

test('a cursor is refused if it is forged, or from another filter, order or view', async () => {
  const { db, create, insert } = await formsDatabase();
  for (const n of [1, 2, 3]) await insert({ n, note: 'a' });
  await create('v', schema);
  const request = { where: { note: 'a', n: { gt: 0 } }, orderBy: { n: 'asc' }, limit: 1 };
  const { next: after } = await selectPage(db, view, request);
  const reworded = { ...request, where: { n: { gt: 0 }, note: 'a' }, limit: 2, after };
  expect((await selectPage(db, view, reworded)).rows.map((it) => it.n)).toEqual([2, 3]);

  const edited = `${Buffer.from('[0,"2","2"]').toString('base64url')}.${after.split('.')[1]}`;
  const flips = [...after].map(
    (it, at) => after.slice(0, at) + (it === 'A' ? 'B' : 'A') + after.slice(at + 1),
  );
  const refusals = [
    ...[5, {}, '', '.', 'x', edited, `${after}0`, ...flips].map((it) =>
      refusalOf({ ...request, after: it }),
    ),
    ...[{ where: {} }, { orderBy: { n: 'desc' } }, { orderBy: { salary: 'asc' } }].map((it) =>
      refusalOf({ ...request, after, ...it }),
    ),
    ...[viewWith(schema, 'other'), viewWith(object({ n: { type: 'number' }, note: str }))].map(
      (it) => refusalOf({ ...request, after }, {}, it),
    ),
  ];
  for (const error of await Promise.all(refusals))
    expect(error).toMatchObject({ code: 'invalid-cursor', pointer: '/after' });
});

test('Postgres takes every request that passes', async () => {
  const { db, create, insert } = await formsDatabase();
  await insert({ note: 'a', tags: ['a'] });
  const { columns } = await create('v', schema);
  const digits = fc.stringMatching(
    /^[0-3]{2}[09]{2}-[01][0-3]-[0-3][0-9]([T ][0-2][0-4]:[056][09](:[056]0(\.9{1,10})?)?(Z|[+-]1[56](:?[56]9)?)?)?$/,
  );
  const scalar = fc.oneof(
    digits,
    fc.double(),
    fc.maxSafeInteger(),
    fc.boolean(),
    fc.uuid(),
    fc.string({ unit: fc.constantFrom(...'1.-a%\\"{\0') }),
  );
  const filter = fc
    .constantFrom(...columns)
    .chain(({ key, operators }) =>
      fc
        .tuple(fc.constantFrom(...operators), fc.oneof(scalar, fc.array(scalar, { maxLength: 2 })))
        .map(([it, value]) => ({ [key]: { [it]: value } })),
    );
  let passed = 0;
  await fc.assert(
    fc.asyncProperty(filter, async (where) => {
      const result = await selectPage(db, view, { where }).catch((error) => error);
      if (result.rows) passed++;
      else expect(result).toBeInstanceOf(InvalidRequestError);
    }),
    { seed: Number(process.env.TEST_SEED ?? 1), numRuns: 3000 },
  );
  expect(passed).toBeGreaterThan(150);
});
