// An app and a database as format 2 left them. The files in test/format2 were written by that
// release (a77af42). Only the migrations' dates were set back, so that a new one always sorts last.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  document,
  lastViews,
  runtimeKitConfig,
  runtimeTables,
  runtimeViews,
  tables,
} from '../format2/sources.js';
import { succeed } from '../support/app.js';
import { catalogOf, identitiesOf, withoutRoutines } from '../support/database.js';
import { expectHealthy, expectReplayToMatch, migrate, migrationFiles } from '../support/deploy.js';
import { int, testApp } from '../support/fixtures.js';
import { root } from '../support/lines.js';
import { liveFiles } from '../support/live.js';
import { oneLine } from '../support/matrix.js';

const fixture = (...path) => join(root, 'test/format2', ...path);

/** Files that a formatter would rewrite are kept as `.txt`. */
function copyFixtures(app, from, to) {
  const names = readdirSync(fixture(from), { recursive: true });
  for (const name of names.filter((it) => /\.(sql|txt)$/.test(it)))
    app.write({ [join(to, name.replace(/\.txt$/, ''))]: readFileSync(fixture(from, name)) });
}

const columnsOf = (database, view) =>
  database.column(
    `SELECT attname FROM pg_attribute WHERE attrelid = '${view}'::regclass ORDER BY attnum`,
  );

/** Relations, statistics objects and the rows of live tables, as they are until they are rebuilt. */
async function storedIn(database) {
  const named = Object.entries(await identitiesOf(database)).filter(([it]) => !/^live_/.test(it));
  const statistics = await database.rows('SELECT stxname, oid FROM pg_statistic_ext');
  const { files, rows } = await liveFiles(database);
  return Object.fromEntries([
    ...named,
    ...statistics,
    ...[...files, ...rows].map((it) => [it, 'live']),
  ]);
}

/** The triggers of its live views still follow a write, and a refresh still repairs what they miss. */
async function expectLiveUntouched(app, database) {
  const catalog = withoutRoutines(await catalogOf(database));
  const setN = (n) => `UPDATE forms SET data = data || '{"n": ${n}}' WHERE id = 3`;
  await database.query(setN(6));
  await database.query(`SET LOCAL session_replication_role = replica; ${setN(5)}`);
  expect(await database.column('SELECT "data.n" FROM kept')).toEqual(['6']);
  expect((await succeed(app.cli(['refresh', 'kept']))).output).toContain('repaired');
  expect(withoutRoutines(await catalogOf(database))).toEqual(catalog);
}

describe.each(oneLine('stable'))('on Drizzle %s', (line) => {
  test('its migrations and generated files open with nothing rebuilt, and take a change in place', async () => {
    const { app, database } = await testApp(line);
    copyFixtures(app, `migrations/${line}`, 'drizzle');
    copyFixtures(app, 'generated', 'db/generated');
    app.setTables(tables).setViews(lastViews());
    await succeed(app.kit('migrate'));
    await database.query(
      `INSERT INTO forms (type_id, data, updated)
      SELECT n, $1::text::jsonb, now() FROM generate_series(1, 3) n`,
      [JSON.stringify(document)],
    );
    await expectLiveUntouched(app, database);
    const before = await storedIn(database);
    const columns = await columnsOf(database, 'plain');
    expect(columns).toEqual(['forms_id', 'data.code', 'data.note', 'data.at', 'data.late']);

    await app.typecheck();
    const read = `const views = [v.plain, v.plainItems, v.recent, v.touched, v.kept, v.keptItems];
      return Promise.all(views.map((view) => db.select().from(view)))`;
    const rows = await app.evaluate(read);
    expect(rows).toMatchObject([
      [{ formsId: 1, late: 6, code: 'c', note: 'text', at: new Date(document.at) }],
      [{ formsId: 1, itemsSku: 'a', itemsQty: 2 }],
      [{ formsId: 1, formsRank: '4', n: 5 }],
      [{ n: 5 }, { n: 5 }, { n: 5 }],
      [{ formsId: 3, formsRank: '4', n: 5 }],
      [{ formsId: 3, itemsSku: 'a', itemsQty: 2 }],
    ]);

    await migrate(app);
    expect(migrationFiles(app)).toHaveLength(5);
    await expectHealthy(app);
    await expectReplayToMatch(app, database);
    await app.push();
    expect(await storedIn(database)).toEqual(before);
    expect(await app.evaluate(read)).toEqual(rows);

    await migrate(app.setViews(lastViews({ later: int })));
    expect(migrationFiles(app)).toHaveLength(6);
    expect(await storedIn(database)).toEqual(before);
    expect(await columnsOf(database, 'plain')).toEqual([...columns, 'data.later']);
    await succeed(app.cli(['refresh']));
    expect(await database.column('SELECT "items.sku" FROM copied_items')).toEqual(['a']);
    await expectHealthy(app);
  });

  test('its run-time views load, outlast a push, refresh, take a replace, and drop', async () => {
    const { app, database } = await testApp(line);
    await database.connect({ max: 1 }).query(readFileSync(fixture('runtime.sql'), 'utf8'));
    app.setTables(runtimeTables).setViews('').setKitConfig(runtimeKitConfig);
    const before = await storedIn(database);
    const { output } = await app.cli(['status']).done;
    expect(output.match(/format of an earlier release/g)).toHaveLength(2);
    await app.deploy();
    await expectHealthy(app);
    expect(await storedIn(database)).toEqual(before);

    const forEachView = (body) =>
      app.evaluate(`const results = [];
        for (const definition of ${runtimeViews}) {
          const { name } = definition;
          results.push(await (async () => { ${body} })());
        }
        return results`);
    const read = `const { view, arrays } = await lib.loadJsonView(db, name);
      return [await db.select().from(view), await db.select().from(arrays.items)]`;
    const rows = Array(6).fill([
      [{ id: 1, n: 5, code: 'c', note: 'text', at: new Date(document.at) }],
      [{ id: 1, itemsIndex: 0, parentId: 1, itemsSku: 'a', itemsQty: 2 }],
    ]);
    expect(await forEachView(`await lib.refreshJsonView(db, name); ${read}`)).toEqual(rows);
    expect(await storedIn(database)).toEqual(before);

    const replace = 'await lib.createJsonView(db, definition, { replace: true })';
    expect(await forEachView(`${replace}; ${read}`)).toEqual(rows);
    expect(await storedIn(database)).toEqual(before);

    await forEachView('await lib.dropJsonView(db, name)');
    expect(Object.keys(await storedIn(database)).sort()).toEqual([
      'forms',
      'forms_pkey',
      'orders',
      'orders_pkey',
    ]);
    // The versioned routines are shared, and stay.
    const leftOver = await database.column(`SELECT tgname FROM pg_trigger WHERE NOT tgisinternal
      UNION ALL SELECT proname FROM pg_proc
      WHERE pronamespace = 'jsonalchemy'::regnamespace AND proname !~ '_v[0-9]+$'`);
    expect(leftOver).toEqual([]);
  });
});
