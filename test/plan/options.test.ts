import { and, eq, sql } from 'drizzle-orm';
import { integer, jsonb, pgTable, text } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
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

const schema = object({
  a: object({ b: int, c: object({ d: str }) }),
  e: str,
  list: arrayOf({ f: int }),
});
const mainColumns = (planned) => planned.plan.relations[0].columns;
const namesOf = (planned) => mainColumns(planned).map(({ name }) => name);

test.each([
  [{ pick: ['a.c', 'list'] }, { 'data.a.c.d': 'text', 'list.f': 'bigint' }],
  [{ omit: ['a', 'list'] }, { 'data.e': 'text' }],
  [{ maxDepth: 1 }, { 'data.a': 'jsonb', 'data.e': 'text', 'data.list': 'jsonb' }],
  [{ pick: ['e'], columns: { e: { name: 'letter' } } }, { letter: 'text' }],
])('%j chooses the columns', (options, expected) => {
  expect(typesOf(planOf(schema, options))).toEqual(expected);
});

test('a view carries the columns that the filter does not pin, or those in include', () => {
  const table = pgTable('t', {
    id: integer('id').primaryKey(),
    kind: text('kind'),
    note: text('note'),
    data: jsonb('data'),
  });
  const carried = (include) =>
    namesOf(
      planOf(object({ e: str }), {
        column: table.data,
        where: and(eq(table.kind, 'x'), eq(table.id, 1)),
        include,
      }),
    ).slice(0, -1);
  expect([undefined, true, false, [table.kind]].map(carried)).toEqual([
    ['t_id', 't_note'],
    ['t_id', 't_kind', 't_note'],
    ['t_id'],
    ['t_id', 't_kind'],
  ]);
});

test('each type gets its kind of index', () => {
  const properties = {
    int,
    str,
    short: { ...str, maxLength: 500 },
    choice: { enum: ['a'] },
    at: formatted('geopoint'),
    ints: arrayOf(int),
    strs: arrayOf(str),
    any: {},
  };
  const methods = (options) =>
    mainColumns(planOf(object(properties), { include: false, ...options }))
      .slice(1)
      .map(({ index }) => index ?? '-')
      .join(' ');
  expect(methods({})).toBe('btree hash btree btree gist gin - -');
  expect(methods({ indexes: ['int'], columns: { str: { index: 'btree' } } })).toBe(
    'btree btree - - - - - -',
  );
  const wide = object(Object.fromEntries(Array.from({ length: 33 }, (_, at) => [`p${at}`, int])));
  expect(planOf(wide).notices).toEqual([
    { kind: 'many-indexes', text: expect.stringMatching(/33 indexes.*`indexes`/) },
  ]);
});

test('keys that would collide take their exact paths', () => {
  const planned = planOf(
    object({
      foo_bar: int,
      foo: object({ bar: int }),
      Name: str,
      name: str,
      '---': int,
      plain_key: int,
    }),
    { include: false },
  );
  expect(mainColumns(planned).map(({ key }) => key)).toEqual([
    'formsId',
    'foo_bar',
    'foo.bar',
    'Name',
    'name',
    '---',
    'plainKey',
  ]);
});

const keyless = pgTable('keyless', { data: jsonb('data') });

test.each([
  [{ pick: ['a.bb'] }, 'Did you mean "a.b"?'],
  [{ omit: ['aB'] }, 'Did you mean "a.b"?'],
  [{ columns: { e: { type: 'bigint' } } }, /"array"\.$/],
  [{ omit: ['lst'] }, 'Did you mean "list"?'],
  [{ indexes: ['ee'] }, 'Did you mean "e"?'],
  [{ columns: { 'a.c.dd': { key: 'x' } } }, 'Did you mean "a.c.d"?'],
  [{ columns: { e: { nme: 'x' } } }, 'Did you mean "name"?'],
  [{ include: ['typeid'] }, 'Did you mean "typeId"?'],
  [{ storge: 'live' }, 'Did you mean "storage"?'],
  [{ extractDateParts: ['yeer'] }, 'Did you mean "year"?'],
  [{ column: forms.id }, 'a json or jsonb column'],
  [{ column: keyless.data }, 'has no primary key'],
  [{ column: keyless.data, omit: ['list'], storage: 'live' }, 'needs a primary key'],
  [{ where: sql`now() > '2020-01-01'` }, 'Set `indexes: false`'],
  [{ where: sql`${forms.id} IN (SELECT 1)` }, 'Set `indexes: false`'],
  [{ where: eq(forms.typeId, undefined) }, 'compares with undefined'],
])('mistake %# names its fix', (options, message) => {
  expect(() => planOf(schema, options)).toThrow(message);
});
