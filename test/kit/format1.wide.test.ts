// An app and a database as format 1 left them. The files in test/format1 were written by that release.

import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { format1File, format1Views } from '../format1/views.js';
import { formsTable, succeed } from '../support/app.js';
import { identitiesOf } from '../support/database.js';
import {
  expectHealthy,
  expectReplayToMatch,
  generate,
  migrationFiles,
  ways,
} from '../support/deploy.js';
import { testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { eachLineAndWay } from '../support/matrix.js';

async function format1App(line) {
  const setup = await testApp(line);
  const { app, insert } = setup;
  await generate(
    app.setTables(formsTable().replace(', (t) => [...formsIndexes(t)]', '')).setViews(''),
  );
  writeFileSync(migrationFiles(app)[0], format1File('example.sql'));
  await succeed(app.kit('generate', '--custom'));
  writeFileSync(migrationFiles(app)[1], format1File('storage.sql'));
  await succeed(app.kit('migrate'));
  app.setTables(formsTable()).setViews(format1Views);
  for (const name of ['views', 'indexes', 'documents'])
    app.write({ [`db/generated/${name}.ts`]: format1File(`generated/${name}.ts.txt`) });
  // Format 1 took this number for milliseconds.
  for (const typeId of [3, 4])
    await insert({ n: 5, at: 1557933565, items: [{ sku: 'a' }] }, typeId);
  return setup;
}

const timesIn = (database, names) =>
  database.column(names.map((it) => `SELECT "data.at" IS NULL FROM ${it}`).join(' UNION ALL '));

test.each(eachLineAndWay('next'))(
  'on Drizzle %s, %s upgrades, and rebuilds only what has a new reader',
  async (line, way) => {
    const { app, database, insert } = await format1App(line);
    await app.typecheck();
    expect(await app.evaluate('return db.select().from(v.kept)')).toEqual([{ formsId: 1, n: 5 }]);
    expect(await timesIn(database, ['timed', 'kept_timed'])).toEqual([false, false]);
    const before = await identitiesOf(database, 'imr');

    await ways[way](app);
    expect(await timesIn(database, ['timed', 'kept_timed'])).toEqual([true, true]);
    const after = await identitiesOf(database, 'imr');
    // Live tables and their indexes are renamed.
    const gone = Object.keys(before).filter((name) => !Object.values(after).includes(before[name]));
    expect(
      gone.filter(
        (it) =>
          !/^forms_at_|^live_data_at_|^live_be218c9341_030fe8f7e6d5|^suspended_v1|^turns_v1/.test(
            it,
          ),
      ),
    ).toEqual([]);
    expect(Object.keys(after).filter((it) => it.endsWith('_v1'))).toEqual([]);
    await expectHealthy(app);
    if (way === 'migrate') await expectReplayToMatch(app, database);

    await ways[way](app.setTables(formsTable("rank: integer('rank').default(4)")));
    await insert({ n: 6 }, 3);
    expect(await database.column('SELECT forms_rank FROM kept')).toEqual([4, 4]);
    await expectHealthy(app);
  },
);

describe.each(lines)('on Drizzle %s', (line) => {
  test('its run-time views open, outlast a push, and keep their readers until they are replaced', async () => {
    const { app, database } = await format1App(line);
    await database.connect({ max: 1 }).query(format1File('runtime.sql'));
    const names = ['r_view', 'r_materialized', 'r_live'];
    const read = `return Promise.all(${JSON.stringify(names)}.map(async (name) => db.select().from((await lib.loadJsonView(db, name)).view)))`;
    const rows = names.map(() => [{ formsId: 2, n: 5, at: new Date(1557933565) }]);
    expect(await app.evaluate(read)).toEqual(rows);
    const copies = async () => Object.values(await identitiesOf(database, 'mr')).sort();
    const before = Object.entries(await identitiesOf(database, 'mr')).flatMap(([name, it]) =>
      /^r_|^live_e16/.test(name) ? it : [],
    );
    expect(before).toHaveLength(2);
    // Format 1 stored a hash of how Postgres prints each view, which another version of it changes.
    await database.query(
      `UPDATE pg_description SET description = regexp_replace(description, ' state=\\w+', ' state=000000000000')`,
    );
    expect((await app.cli(['status']).done).output).not.toContain('changed or damaged');
    await app.deploy();
    expect([await app.evaluate(read), await copies()]).toEqual([
      rows,
      expect.arrayContaining(before),
    ]);
    await succeed(app.cli(['refresh']));
    const { output } = await succeed(app.cli(['status']));
    expect(output.match(/value rules of an earlier release/g)).toHaveLength(3);
    expect(output).not.toContain('format of an earlier release');
    await app.evaluate(`for (const storage of ['view', 'materialized', 'live'])
      await lib.createJsonView(db, lib.jsonView('r_' + storage, { column: t.forms.data, where: orm.eq(t.forms.typeId, 4), storage,
        schema: { properties: { n: { type: 'integer' }, at: { type: 'string', format: 'date-time' } } } }), { replace: true })`);
    expect(await timesIn(database, names)).toEqual([true, true, true]);
    expect((await succeed(app.cli(['status']))).output).not.toContain('earlier release');
  });
});
