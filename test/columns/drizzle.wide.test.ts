// What comes through Drizzle must equal what is in the view: every type, on each line and driver.

import { expect, test } from 'vitest';
import { formsTable, viewSource } from '../support/app.js';
import { arrayOf, object, testApp } from '../support/fixtures.js';
import { postgisUrl } from '../support/postgis.js';

const uuid = '2eb8aa08-aa98-11ea-b4aa-73b441d16380';
const early = new Date('0042-06-01T12:00:00.120Z');

/** By type: what is stored, and what a select gives. */
const values = {
  text: ['a,"b\\', 'a,"b\\'],
  integer: [9007199254740991, 9007199254740991],
  int32: [-7, -7],
  int64: ['9007199254740993', 9007199254740993n],
  number: [0.30000000000000004, 0.30000000000000004],
  decimal: ['12345678901234567.890', '12345678901234567.890'],
  boolean: ['on', true],
  uuid: [uuid, uuid],
  date: ['2024-03-10', '2024-03-10'],
  'date-time': [early.toISOString(), early],
  'date-time-no-tz': ['2024-03-10T02:30:03.125', '2024-03-10 02:30:03.125'],
  'epoch-seconds': [1600000000.5, new Date(1600000000500)],
  'epoch-ms': [86400000, new Date(86400000)],
  geopoint: ['13.4,52.5', { x: 13.4, y: 52.5 }],
};
const jsonValues = [5, '5', 'text', true, [1, 'a'], { a: { b: null } }];

function columnsWith(driver) {
  // That driver cannot tell a NULL element from 'NULL' or false. Codegen advises jsonb.
  const losesNull = (type) => driver === 'postgres-js 3' && ['text', 'boolean'].includes(type);
  const typed = Object.entries(values).flatMap(([type, [stored, read]], at) =>
    type === 'geopoint' && driver === 'pglite'
      ? []
      : [
          { key: `one${at}`, type, schema: {}, stored, read },
          {
            key: `list${at}`,
            type: losesNull(type) ? 'jsonb' : type,
            schema: arrayOf({}),
            stored: [stored, null, stored],
            read: losesNull(type) ? [stored, null, stored] : [read, null, read],
          },
        ],
  );
  return [
    ...typed,
    ...jsonValues.map((it, at) => ({
      key: `json${at}`,
      type: 'jsonb',
      schema: {},
      stored: it,
      read: it,
    })),
  ];
}

const carried = `amounts: numeric('amounts').array(), floats: numeric('floats', { mode: 'number' }).array(),
  large: bigint('large', { mode: 'bigint' }).array(), small: bigint('small', { mode: 'number' }).array(),
  grid: integer('grid').array().array(), days: date('days', { mode: 'date' }).array(), flags: boolean('flags').array(),
  moments: timestamp('moments', { withTimezone: true }).array(), moods: mood('moods').array(), mood: mood('mood'),
  names: varchar('names', { length: 9 }).array(), place: point('place', { mode: 'xy' }), spot: point('spot'), span: interval('span')`;
const fillCarried = `UPDATE forms SET amounts = '{12345678901234567.89}', floats = '{1.5}', large = '{9007199254740993}', small = '{7}',
  grid = '{{1},{2}}', days = '{2024-03-10}', flags = '{t,f}', moments = '{"2024-03-10 01:02:03Z"}', moods = '{glad}', mood = 'glad',
  names = '{a,"b,c"}', place = '(1,2)', spot = '(3,4)', span = '1 day'`;

const relations = `const relations = orm.defineRelations({ forms: t.forms, v: v.v }, (r) =>
  ({ forms: { read: r.one.v({ from: r.forms.id, to: r.v.formsId }) } }));`;

test.each(
  ['stable', 'next'].flatMap((line) =>
    ['postgres-js', 'postgres-js 3', 'node-postgres', 'pglite', 'bun-sql'].map((driver) => [
      line,
      driver,
    ]),
  ),
)(
  'on Drizzle %s with %s, each type is selected, filtered and nested whole',
  async (line, driver) => {
    const isPglite = driver === 'pglite';
    const { app } = await testApp(line);
    const columns = columnsWith(driver);
    const by = (field) => Object.fromEntries(columns.map((it) => [it.key, it[field]]));
    const options = {
      columns: Object.fromEntries(columns.map(({ key, type }) => [key, { type }])),
      include: false,
    };
    const url = isPglite ? './data' : await postgisUrl();
    await app
      .setKitConfig({ dbCredentials: { url }, driver: isPglite ? driver : undefined })
      .setTables(
        `export const mood = pgEnum('mood', ['glad']); ${formsTable(line === 'next' ? carried.replace('.array().array()', ".array('[][]')") : carried)}`,
      )
      .setViews(viewSource('v', object(by('schema')), JSON.stringify(options).slice(1, -1)))
      .deploy();
    const found = await app.evaluate(
      `process.env.TZ = 'America/New_York';
      await db.execute(${JSON.stringify(`INSERT INTO forms (type_id, data) VALUES (1, $$${JSON.stringify(by('stored'))}$$), (1, '{}')`)});
      await db.execute(${JSON.stringify(fillCarried)});
      const first = async (view) => (await db.select().from(view).where(orm.eq(view.formsId, 1)))[0];
      const { view: loaded } = await lib.loadJsonView(db, 'v');
      const row = await first(v.v);
      const unfound = [];
      for (const view of [v.v, loaded]) for (const [key, value] of Object.entries(row)) {
        const ids = await db.select({ id: view.formsId }).from(view).where(orm.or(orm.eq(view[key], value), orm.inArray(view[key], [value])));
        if (ids.map(({ id }) => id).join() !== '1') unfound.push(key);
      }
      const made = await lib.createJsonView(db, lib.jsonView('r', { column: t.forms.data, schema: { properties: { a: {} } } }));
      return { row, loaded: await first(loaded), unfound, made: await first(made.view), remade: await first((await lib.loadJsonView(db, 'r')).view),
        nested: ${line === 'next' ? '(await db.query.forms.findFirst({ columns: {}, where: { id: 1 }, with: { read: true } })).read' : 'undefined'},
        day: (await db.select({ at: orm.sql\`date_trunc('day', \${v.v.one11} at time zone 'UTC')\`.mapWith(v.v.one11) }).from(v.v).where(orm.eq(v.v.formsId, 1)))[0].at };`,
      { driver, url, ...(line === 'next' && { setup: relations, options: 'relations' }) },
    );
    const expected = { formsId: 1, ...by('read') };
    expect(found).toEqual({
      row: expected,
      loaded: expected, // Drizzle 0.45 has no relations to views.
      nested: line === 'next' ? expected : undefined,
      unfound: [],
      made: found.made,
      remade: found.made,
      day: new Date('2020-09-13'),
    });
    expect(found.remade).toMatchObject({
      formsAmounts: ['12345678901234567.89'],
      formsLarge: [9007199254740993n],
      formsSmall: [7],
    });
  },
);
