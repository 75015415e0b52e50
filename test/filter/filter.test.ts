import { and, between, eq, gt, inArray, not, or, sql } from 'drizzle-orm';
import { date, integer, jsonb, pgSchema, pgTable, text, timestamp } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { dialectFor } from '../../src/drizzle-internals.js';
import {
  describeFilter,
  followsFromSql,
  mayHaveTimes,
  readFilter,
} from '../../src/filter/filter.js';
import { indexParts, queryParts } from '../../src/filter/print.js';
import { spellInUtc } from '../../src/filter/time-text.js';
import { describeTable } from '../../src/plan/table.js';

const t = pgSchema('s').table('t', {
  n: integer(),
  end: integer(),
  odd: integer('a;b'),
  note: text(),
  day: date(),
  at: timestamp({ withTimezone: true, mode: 'string' }),
  data: jsonb(),
});
const dialect = dialectFor(undefined);
const table = describeTable(t, dialect);
const filterFor = (where) => describeFilter(where, table, dialect);
const shown = (parts) => parts.map((it) => (typeof it === 'string' ? it : `<${it.key}>`)).join('');
const queryFor = (where) => shown(queryParts(filterFor(where), table));

test('columns, constants, AND and OR are data', () => {
  const { tree } = filterFor(or(eq(t.note, "o'k"), and(sql`n`, sql`(true)`)));
  const column = (name) => ({ kind: 'column', column: { name } });
  expect(tree).toMatchObject({
    kind: 'OR',
    operands: [
      { terms: [column('note'), ' ', '=', ' ', { kind: 'constant', sql: "'o''k'", text: "o'k" }] },
      { kind: 'AND', operands: [{ terms: [column('n')] }, { terms: ['true'] }] },
    ],
  });
});

// These texts are hashed. Another spelling would rebuild the views and indexes of those who upgrade.
const spellings = [
  [and(eq(t.n, 1), and(gt(t.n, -2), gt(t.n, 1.5))), '"n" = 1 AND "n" > (-2) AND "n" > 1.5', true],
  [
    and(or(eq(t.n, 1), eq(t.n, 2)), between(t.n, 1, 2)),
    '("n" = 1 OR "n" = 2) AND "n" between 1 and 2',
    true,
  ],
  [
    sql`case when n > 1 and n < 3 then true end and s.t.note = 'a and b'`,
    "case when n > 1 and n < 3 then true end AND s.t.note = 'a and b'",
    true,
  ],
  [inArray(sql`${t.data} ->> 'k'`, [1, true]), `"data" ->> 'k' in ('1', 'true')`, true],
  [sql`${t.data} -> ${0} = ${{ a: 1 }}`, `"data" -> 0 = '{"a":1}'`, true],
  [gt(t.at, '2024-01-01'), `"at" > '2024-01-01'`, true],
  [and(eq(t.odd, 1), eq(t.note, 'a;$1')), `U&"a\\003bb" = 1 AND "note" = E'a\\u003b$1'`, true],
  [eq(t.n, -1), '"n" = (-1)', false],
  [eq(t.n, 1.5), '"n" = 1.5', false],
  [sql`${t.n} /* or */ > 1`, '"n"   > 1', false],
];

test.each(spellings)('the stored text stays as released: %#', (where, predicate, isInSql) => {
  const filter = filterFor(where);
  expect(filter.predicate).toBe(predicate);
  const { tree: _tree, ...stored } = filter;
  const { tree: _read, ...fromSql } = readFilter(filter.sql, table);
  expect(followsFromSql(filter, table)).toBe(isInSql);
  expect(JSON.stringify(fromSql) === JSON.stringify(stored)).toBe(isInSql);
  const query = (it) => shown(queryParts(it, table)).replace(/ +/g, ' ');
  for (const copy of [readFilter(stored, table), JSON.parse(JSON.stringify(filter))]) {
    expect(copy).toMatchObject({ sql: filter.sql, pinned: filter.pinned });
    expect(query(copy)).toBe(query(filter));
  }
});

test('each place names the columns in its own way', () => {
  const filter = filterFor(
    and(eq(t.note, '"t"."n"'), sql`t.N = extract(day from day)`, gt(t.n, 0)),
  );
  const around = (note, bare, day, n) =>
    `${note} = '"t"."n"' AND ${bare} = extract(day from ${day}) AND ${n} > 0`;
  expect(filter.sql).toBe(around('"t"."note"', 't.N', 'day', '"t"."n"'));
  expect(shown(indexParts(filter))).toBe(around('<note>', 't.N', 'day', '<n>'));
  expect(shown(queryParts(filter, table))).toBe(around('<note>', '<n>', '<day>', '<n>'));
  expect(filter.columns.map(({ key }) => key)).toEqual(['n', 'note', 'day']);
  expect(queryFor(sql`case when ${t.end} > 0 then true end`)).toBe(
    'case when <end> > 0 then true end',
  );
});

test('only an equality that must hold is a pin', () => {
  const path = sql`(${t.data} -> 'a' ->> 'b')`;
  const loose = [gt(t.end, 1), or(eq(t.end, 1), eq(t.end, 2)), not(eq(t.end, 3)), eq(t.end, t.n)];
  expect(
    filterFor(and(eq(t.n, 1), eq(path, 2), eq(sql`${t.data} -> 'a'`, '1'), ...loose)),
  ).toMatchObject({
    pinned: [{ column: 'n', value: '1' }],
    pinnedPaths: [{ column: 'data', path: "->'a'->>'b'", value: "'2'" }],
  });
});

test.each([
  [sql`${t.n} in (select 1)`, 'a subquery'],
  [sql`${t.at} < NOW ()`, 'NOW()'],
  [sql`${t.note} = current_user`, 'current_user'],
  [eq(t.note, 'select now()'), undefined],
])('what an index cannot hold is named: %#', (where, unindexable) => {
  expect(filterFor(where).unindexable).toBe(unindexable);
});

test.each([
  [eq(t.n, sql.placeholder('n')), 'has a placeholder'],
  [eq(t.n, undefined), 'compares with undefined'],
  [eq(t.note, 'a\0'), 'which Postgres cannot hold'],
  [gt(t.day, 'today'), "has the date 'today'"],
  [eq(pgTable('u', { n: integer() }).n, 1), 'reads "u"."n", which is not a column of "t"'],
])('a mistake is refused: %#', (where, message) => {
  expect(() => filterFor(where)).toThrow(message);
});

test('a blank condition is no filter, and broken SQL is left for Postgres to refuse', () => {
  expect(filterFor(sql` /* all */ `)).toBeUndefined();
  for (const broken of ['cast(( as', ') ] end', "n between 'a", 'array[case :: . at', 'n in'])
    expect(filterFor(sql.raw(broken)).predicate).toBe(broken);
});

test('a query spells out a time, and leaves text that looks like one', () => {
  const day = '2024-01-01';
  expect(queryFor(sql`case when ${t.note} = ${day} then ${t.at} end > ${day}`)).toBe(
    `case when <note> = '${day}' then <at> end > '${day} 00:00+00'`,
  );
  for (const left of [sql`${t.at}::text`, sql`${t.at} || ${t.note}`, sql`mine(${t.at})`, t.day])
    expect(queryFor(sql`${left} = ${day}`)).toMatch(/ = '2024-01-01'$/);
});

test.each([
  ['2024-01-01T10:00:00.5', '2024-01-01T10:00:00.5+00'],
  ['Jan 2, 2024 10:00 PM', 'Jan 2, 2024 10:00 PM +00'],
  ['99-1-2 10:00+0530', '1999-1-2 10:00+0530'],
  ['44-03-15 BC', '0044-03-15 BC +00'],
  ['{"[2024-01-01,)",NULL}', '{"[2024-01-01 00:00+00,)",NULL}'],
  ...['2024-01-01 10:00-05', '2024-01-01 Asia/Tokyo', '-infinity', '1 mon', '31536000', '[)'].map(
    (it) => [it, it],
  ),
])('the timestamptz %s is spelled %s', (given, spelled) => {
  expect(spellInUtc(given, 'timestamptz')).toBe(spelled);
});

test('a filter may have times by a type or by the look of a string', () => {
  const filters = [eq(t.note, 'a'), eq(t.n, 1), gt(t.at, t.at), sql`mine(${t.n}) > '2024-01-01'`];
  expect(filters.map((it) => mayHaveTimes(filterFor(it)))).toEqual([false, false, true, true]);
});
