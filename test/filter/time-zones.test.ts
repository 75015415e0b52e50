import { and, between, gte, inArray, lt, sql } from 'drizzle-orm';
import {
  customType,
  date,
  integer,
  jsonb,
  pgTable,
  text,
  time,
  timestamp,
} from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { createJsonView, jsonView, loadJsonView } from '../../src/index.js';
import { fieldsOf, filterOf } from '../../src/query/index.js';
import { formatted, object, testDatabase } from '../support/fixtures.js';
import { preferIndexes } from '../support/plans.js';

const instant = () => timestamp({ withTimezone: true, precision: 3, mode: 'string' });
const t = pgTable('events', {
  id: integer().primaryKey(),
  created: instant(),
  updated: instant(),
  seen: instant().array(),
  during: customType({ dataType: () => 'tstzrange' })(),
  day: date(),
  clock: time({ withTimezone: true }),
  note: text(),
  data: jsonb(),
});

// Rows at each hour around midnight in UTC, so that any other zone picks others.
const setUp = `SET TimeZone = 'UTC';
  CREATE TABLE events AS SELECT n AS id, at::timestamptz(3) AS created,
    (CASE WHEN n % 2 = 0 THEN at END)::timestamptz(3) AS updated, ARRAY[at]::timestamptz(3)[] AS seen,
    tstzrange(at, at + '1 hour') AS during, at::date AS day, at::timetz AS clock,
    at::date::text AS note, jsonb_build_object('at', at, 'day', at::date) AS data
  FROM generate_series(-30, 30) n, LATERAL (SELECT timestamptz '2024-01-02' + n * interval '1 hour') s(at);
  ALTER TABLE events ADD PRIMARY KEY (id);
  CREATE TABLE others AS SELECT id, created AS at, note AS made_timestamp FROM events`;

const day = '2024-01-02';
const indexable = [
  sql`coalesce(${t.updated}, ${t.created}) < '2024-01-02'`,
  lt(sql`coalesce(${t.updated}, ${day})`, t.created),
  sql`greatest(updated, events.created, ${day}) = ${t.created}`,
  sql`nullif(${t.created}, ${day}) is null or ${t.id} = 9`,
  sql`case when ${t.note} = ${day} and ${t.id} < 20 then ${t.created} else '2024-01-01' end > '2024-01-02 05:00'`,
  sql`case ${t.created} when ${day} then ${t.note} end = ${day}`,
  between(t.created, '2024-01-02T03:00:00.5', '2024-01-02 10:00'),
  sql`not (${t.created} not between symmetric '2024-01-03' and ${day} and ${t.note} <> '2024-01-03')`,
  inArray(t.created, [day, '2024-01-02 01:00', '2024-01-02 04:00+02']),
  sql`${t.created} is not distinct from $$2024-01-02$$`,
  sql`(${t.created}, ${t.note}) >= (${day}, ${day})`,
  sql`(${t.note}, ${t.created}) in ((${day}, ${day}))`,
  sql`${t.created} > ${day}::timestamptz and ${t.created} < cast('2024-01-02 09:00' as timestamp(0) with time zone)`,
  sql`${t.created} > timestamptz '2024-01-02' and ${t.created} < timestamp with time zone E'2024-01-02 09:00'`,
  sql`${t.created} = any(array[${day}, '2024-01-02 01:00']::timestamptz[])`,
  sql`${t.created} = any('{2024-01-02, "Jan 2, 2024 01:00", NULL}')`,
  sql`${t.seen} || '{2024-01-05}' @> ${sql.param([day], t.seen)}`,
  sql`${t.seen}[1] < ${day}`,
  sql`${t.during} && '[2024-01-02,"2024-01-02 03:00")'`,
  sql`tstzrange(${day}, 'infinity', '[)') @> ${t.created} and lower(${t.during}) < '2024-01-03'`,
  sql`(${t.created}, ${t.created}) overlaps (${day}, '2024-01-02 04:00')`,
  sql`${t.created} - ${day} > '02:00'`,
  sql`${t.created} at time zone 'Asia/Tokyo' < ${day}`,
  sql`date_bin('2 days', ${t.created}, ${day}) = ${day}`,
  sql`${t.created} in ('January 2, 2024', '20240102T010000', '2024/01/02 2:00 AM', '2024.002 03:00', 'Tue Jan 02 04:00 2024', 'J2460313')`,
  sql`${t.created} in ('24-01-02', '24/1/2 01:00', '24-Jan-02 04:00 +0200', '2024-01-02 03:00 UTC', '2024-01-02T04:00Z')`,
  gte(t.day, '24-01-02'),
  gte(t.clock, '12:00'),
  and(gte(t.note, day), sql`${t.data} ->> 'day' = ${day}`, sql`${t.data} -> 'day' ? ${day}`),
];
const unindexable = [
  sql`${t.created} + interval '1' hour + '3600' > ${day}`,
  sql`least(now(), ${t.created}) > ${day}`,
  sql`to_char(${t.created} at time zone 'UTC', 'YYYY-MM-DD') = ${day}`,
  sql`${t.id} in (select max(${t.id}) from ${t} where ${t.created} < ${day})`,
  sql`exists (select from others o where o.id = ${t.id} and coalesce(o.at, o.at) between ${day} and '2024-01-02 05:00' and made_timestamp collate "C" = ${day})`,
  sql`(select max(at) from others where others.id = ${t.id}) < ${day}`,
];
const sessions = [
  ['America/New_York', 'ISO, MDY'],
  ['Asia/Kathmandu', 'ISO, DMY'],
  ['Pacific/Kiritimati', 'German'],
];

test("filterOf picks the view's rows, and uses its index, under any TimeZone and DateStyle", async () => {
  const { db, query, column } = await testDatabase({ max: 1 });
  await query(`${setUp}; ${preferIndexes}`);
  const schema = object({ at: formatted('date-time') });
  const faults = [];
  for (const [at, where] of [...indexable, ...unindexable].entries()) {
    const indexes = at < indexable.length;
    await query("SET TimeZone = 'UTC'; SET DateStyle = 'ISO, YMD'");
    const definition = jsonView('v', { column: t.data, schema, where, indexes, include: false });
    const made = await createJsonView(db, definition, { replace: true });
    const loaded = await loadJsonView(db, 'v');
    const expected = await column('SELECT events_id FROM v ORDER BY 1');
    expect(expected.length % 61, `filter ${at} picks some rows`).toBeGreaterThan(0);
    for (const [zone, style] of sessions) {
      await query(`SET TimeZone = '${zone}'; SET DateStyle = '${style}'`);
      const { view } = style === 'German' ? made : loaded;
      const condition = and(filterOf(view), gte(fieldsOf(view).at, new Date(0)));
      const select = db.select({ id: t.id }).from(t).where(condition);
      const found = (await select).map(({ id }) => id).sort((a, b) => a - b);
      const plan = JSON.stringify(await db.execute(sql`EXPLAIN ${select.getSQL()}`));
      if (found.join() !== expected.join() || plan.includes('events_at_') !== indexes)
        faults.push(select.toSQL().sql);
    }
  }
  expect([...new Set(faults)]).toEqual([]);
});
