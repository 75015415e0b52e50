// What other languages and libraries write into a schema, and expect of a document.

import { createRequire } from 'node:module';
import { sql } from 'drizzle-orm';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { dialectFor } from '../../src/drizzle-internals.js';
import { jsonView } from '../../src/index.js';
import { planView } from '../../src/plan/plan.js';
import { recordOf } from '../../src/plan/record.js';
import { append, patch } from '../../src/query/index.js';
import { LocalSchemaFiles } from '../../src/schema/files.js';
import { documentValidator } from '../../src/validator.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  int,
  object,
  offlineApp,
  planOf,
  str,
  typesOf,
} from '../support/fixtures.js';

const planWith = (schema, access) =>
  planView(jsonView('v', { column: forms.data, schema }), dialectFor(undefined), access);
const validatorOf = (schema) =>
  documentValidator(
    recordOf(planWith(schema, { loadPackage: createRequire(import.meta.url) })).schema,
  );

test.each([
  [String.raw`^[\p{L}\-\_]+$`, 'é-_', 'p{L}'],
  [String.raw`^[\w-.]+\@\u{1F600}$`, 'a-.@😀', 'a,@😀'],
  [String.raw`^\#.$`, '#😀', '#ab'],
  ['^{[a-z]+}]$', '{a}]', '{}]'],
  [String.raw`\A[[:upper:]][[:digit:]-]+\z`, 'A1-', 'xA1'],
  [String.raw`^\p{Alnum}\pL\p{IsLatin}\p{Han}\x{41}$`, '1éa漢A', '-éa漢A'],
  ['(?i)^(?P<a>ab)++(?>c)$', 'aBABc', 'c'],
])('the pattern %s keeps its meaning', (pattern, good, bad) => {
  const validate = validatorOf(object({ a: { ...str, pattern } }));
  expect([good, bad].map((a) => validate({ a }))).toEqual([true, false]);
});

test.each(['(', '[z-a]', String.raw`\h+`, String.raw`\p{Nonsense}`])(
  'the pattern %s is refused, with its place',
  (pattern) => {
    expect(() => planOf(object({ a: { pattern } }))).toThrow(
      /#\/properties\/a\/pattern: .* or `omit` the property/,
    );
    expect(() => planOf(object({ a: { patternProperties: { [pattern]: int } } }))).toThrow(
      '#/properties/a/patternProperties/',
    );
    expect(typesOf(planOf(object({ a: { pattern }, b: int }), { omit: ['a'] }))).toEqual({
      'data.b': 'bigint',
    });
  },
);

test("TypeBox's own types, and Swagger's x-nullable", () => {
  const maybe = { anyOf: [int, { type: 'undefined' }] };
  const properties = {
    at: { type: 'Date', minimumTimestamp: 0 },
    id: { type: 'bigint', minimum: 0n },
    code: { type: 'RegExp', source: '^a', flags: '' },
    gone: { type: 'undefined' },
    maybe,
    list: arrayOf(maybe),
    note: { ...str, 'x-nullable': true },
  };
  const schema = object(properties, { required: Object.keys(properties) });
  expect(Object.values(typesOf(planOf(schema)))).toEqual([
    'timestamp with time zone',
    'bigint',
    'text',
    'bigint',
    'bigint[]',
    'text',
  ]);
  const good = {
    at: '9999-12-31T23:59:59.9999999Z',
    id: '12',
    code: 'ab',
    list: [1, null],
    note: null,
  };
  const changes = [{}, { at: '9999-12-31T24:00:00Z' }, { code: 'b' }, { maybe: null }, { gone: 1 }];
  expect(changes.map((it) => validatorOf(schema)({ ...good, ...it }))).toEqual([
    true,
    false,
    false,
    false,
    false,
  ]);
});

test.each(
  [
    [z.array(z.string().optional()), true],
    [z.array(z.union([z.string(), z.undefined()])), true],
    [z.tuple([z.string().optional()]), true],
    [z.array(z.string().default('a')), false],
    [v.array(v.optional(v.string())), true],
    [v.array(v.undefinedable(v.string())), true],
    [v.tuple([v.optional(v.string())]), true],
    [v.array(v.optional(v.string(), 'a')), false],
  ].map(([list, takesNull], at) => [at, list, takesNull]),
)('list %i takes null only where an element may be undefined', (_, list, takesNull) => {
  const validate = validatorOf((list['~standard'].vendor === 'zod' ? z : v).object({ list }));
  expect([null, 'a', 1].map((it) => validate({ list: [it] }))).toEqual([takesNull, true, false]);
});

test.each(['issues$opened', 'issues/opened.json', undefined])(
  'a relative $id in a sibling folder is found from the $id %s',
  ($id) => {
    const { folder } = offlineApp().write({
      'hooks/issues/opened.json': object({ sender: { $ref: 'common/user.json' } }, { $id }),
      'hooks/common/person.json': object(
        { id: int, team: { $ref: 'team.json' } },
        { $id: 'common/user.json' },
      ),
      'hooks/common/team.json': object({ name: str }, { $id: 'common/team.json' }),
    });
    const planned = planWith('hooks/issues/opened.json', { files: new LocalSchemaFiles(folder) });
    expect(typesOf(planned)).toEqual({
      'data.sender.id': 'bigint',
      'data.sender.team.name': 'text',
    });
  },
);

test('a patch spells a time as the schema accepts it, or throws', async () => {
  const database = await formsDatabase('jsonb', { connection: { TimeZone: 'Asia/Kathmandu' } });
  await database.insert({});
  const date = new Date('2024-05-01T10:30:00Z');
  const timed = (pattern, format = 'date-time') =>
    object({ at: { ...formatted(format), pattern } });
  const written = async (view, changes) =>
    (
      await database.db
        .update(forms)
        .set({ data: patch(view, changes) })
        .returning()
    )[0].data;
  const create = async (schema, options) =>
    (await database.create('v', schema, { indexes: false, ...options }, { replace: true })).view;
  for (const [schema, text, value = date] of [
    [z.object({ at: z.iso.datetime({ precision: 0 }) }), '2024-05-01T10:30:00Z'],
    [z.object({ at: z.iso.datetime({ precision: 6 }) }), '2024-05-01T10:30:00.000000Z'],
    [z.object({ at: z.iso.datetime({ precision: 3 }) }), '2024-05-01T10:30:00.000Z'],
    [v.object({ at: v.pipe(v.string(), v.isoDateTime()) }), '2024-05-01T10:30'],
    [object({ at: { ...formatted('date-time'), maxLength: 20 } }), '2024-05-01T10:30:00Z'],
    [timed(String.raw`:\d\d\+00:00$`), '2024-05-01T10:30:00+00:00'],
    [
      timed(String.raw`^\S+ \d\d:\d\d:\d\d$`, 'date-time-no-tz'),
      '2024-05-01 10:30:00',
      '2024-05-01 10:30',
    ],
    [timed(String.raw`^\d{8}$`, 'date'), '20240501', '2024-05-01'],
  ]) {
    const view = await create(schema);
    for (const at of [value, text, sql`'2024-05-01 10:30:00'::timestamp`])
      expect(await written(view, { at })).toEqual({ at: text });
  }

  const seconds = z.iso.datetime({ precision: 0 });
  const schema = z.object({ at: seconds, log: z.array(z.object({ at: seconds })) });
  const late = new Date('2024-05-01T10:30:00.999Z');
  const exact = await create(schema);
  expect(() => patch(exact, { at: late })).toThrow(
    /"at" takes .*YYYY-MM-DDTHH24:MI:SSZ.*Cut it first, or set `precision`/,
  );
  const at = '2024-05-01T10:30:00Z';
  expect(
    await written(await create(schema, { precision: 0 }), { at: late, log: append({ at: late }) }),
  ).toEqual({ at, log: [{ at }] });
  const odd = await create(timed('-05:00$'));
  expect(() => patch(odd, { at: date })).toThrow("a string that matches its schema's pattern");
  expect(await written(odd, { at: '2024-05-01T05:30-05:00' })).toMatchObject({
    at: '2024-05-01T05:30-05:00',
  });
  expect(() => planOf(timed('^(.*.*.*)*(.*.*)*!$'))).toThrow('its pattern takes seconds');
});
