// A shortcut must give what its type's reader gives, and must never cost an index.

import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { fieldsOf, filterOf } from '../../src/query/index.js';
import { viewSource } from '../support/app.js';
import { identitiesOf } from '../support/database.js';
import { formatted, forms, formsDatabase, object, offlineApp } from '../support/fixtures.js';
import { planOfQuery } from '../support/plans.js';

const usualTimes = [
  '2024-03-10T23:59',
  '1999-12-31 00:30:59',
  '2023-02-28T10:30:00Z',
  '2024-04-30 10:30:00+00',
  '2024-10-19T20:30:00+05:45',
  '2024-03-10T10:30:00-0330',
  '2024-03-10T10:30:00.5',
  '2024-03-10T10:30:00.123Z',
  '2024-03-10T10:30:00.123456+14:00',
  '2099-12-31T23:59:59.9999999',
  '2024-03-10T10:30:00.123456789Z',
  '1900-01-01T00:00:00.999999999-07:00',
];

/** The text with each character changed, added or left out, and cut short at each. */
function nearMisses(text) {
  return [...text, ''].flatMap((_, at) => [
    text.slice(0, at),
    ...[...'012345679-+:.,;TtZz /\\é', ''].flatMap((it) => [
      text.slice(0, at) + it + text.slice(at + 1),
      text.slice(0, at) + it + text.slice(at),
    ]),
  ]);
}

async function withValues(values) {
  const database = await formsDatabase('jsonb', {
    max: 1,
    connection: { TimeZone: 'Asia/Tokyo', DateStyle: 'ISO, DMY' },
  });
  await database.query(
    `INSERT INTO forms (type_id, data) SELECT 1, jsonb_build_object('it', value) FROM jsonb_array_elements($1::text::jsonb)
    UNION ALL SELECT 1, '{}'`,
    [values],
  );
  return database;
}

const differing = (database, reader) =>
  database.column(`SELECT data::text FROM v JOIN forms ON id = forms_id
    WHERE "data.it" IS DISTINCT FROM jsonalchemy.${reader} LIMIT 5`);

test.each([
  ['date-time', 'timestamptz'],
  ['date-time-no-tz', 'timestamp'],
])(
  'the shortcut of a %s takes each usual spelling, and is right for all that is near one',
  async (format, type) => {
    const others = [
      0,
      1557933565000,
      20210704,
      '20210704',
      null,
      true,
      usualTimes,
      `${usualTimes[6]}${'0'.repeat(90)}`,
    ];
    const database = await withValues(
      JSON.stringify([...new Set(usualTimes.flatMap(nearMisses)), ...others]),
    );
    await database.create('v', object({ it: formatted(format) }), { indexes: false });
    expect(await differing(database, `to_${type}_v2(data -> 'it')`)).toEqual([]);
    expect(
      await database.query(
        `SELECT it FROM unnest($1::text[]) it WHERE jsonalchemy.to_usual_${type}_v1(it) IS NULL`,
        [usualTimes],
      ),
    ).toEqual([]);
    expect(await database.column("SELECT pg_get_viewdef('v')")).toEqual([
      expect.stringContaining('to_usual_'),
    ]);
  },
);

test.each([
  ['boolean', { type: 'boolean' }, "to_boolean_v2(data -> 'it')"],
  ['enum', { enum: ['', 'on', "it's; --", 'true'] }, "to_short_text_v1(data ->> 'it')"],
])(
  'the shortcut of a %s is right for any value, and its field uses the index',
  async (_, schema, reader) => {
    const database = await withValues(
      `[true, false, "true", "FALSE", "on", "", "it's; --", 1, 1.0, 0.00, 2, null, [], {}, "${'x'.repeat(2001)}"]`,
    );
    const { view } = await database.create('v', object({ it: schema }));
    expect(await differing(database, reader)).toEqual([]);
    expect(await database.column("SELECT pg_get_viewdef('v')")).toEqual([
      expect.stringContaining('CASE'),
    ]);
    await database.query('SET enable_seqscan = off');
    const query = database.db
      .select()
      .from(forms)
      .where(sql`${filterOf(view)} AND ${fieldsOf(view).it} = 'true'`);
    expect(await planOfQuery(database.db, query)).toMatch(/Index Cond: .*CASE/);
  },
);

const stateOf = (...values) => object({ state: { enum: values } });

test('a value that is added to an enum rebuilds no index, until that is asked for', async () => {
  const database = await formsDatabase();
  await database.insert({ state: 'lost' });
  await database.create('v', stateOf('new', 'paid'));
  const before = await identitiesOf(database, 'i');
  const replace = (more) =>
    database.create('v', stateOf('new', 'paid', 'lost'), {}, { replace: true, ...more });
  const { view } = await replace();
  expect(await identitiesOf(database, 'i')).toEqual(before);
  expect(await database.db.select({ state: view.state }).from(view)).toEqual([{ state: 'lost' }]);
  await replace({ dropExistingIndexes: true });
  expect(await database.column("SELECT pg_get_viewdef('v')")).toEqual([
    expect.stringContaining("'lost'"),
  ]);
});

test('nor does it in generated code, even as the view is renamed', async () => {
  const app = offlineApp();
  const indexesAfter = async (name, schema) => {
    await app.setViews(viewSource(name, schema)).codegen();
    return app.read('db/generated/indexes.ts').replace(/fingerprint.*/, '');
  };
  const before = await indexesAfter('v', stateOf('new', 'paid'));
  expect(before).toContain("WHEN 'paid'");
  expect(await indexesAfter('w', stateOf('new', 'paid', 'lost'))).toBe(before);
  expect(await indexesAfter('w', stateOf('new', 'paid', 'lost'))).toBe(before);
  app.write({ 'db/generated/views.ts': '' });
  expect(await indexesAfter('w', stateOf('new', 'paid', 'lost'))).toContain("WHEN 'lost'");
});
