// Everyday changes to tables under views, by both ways to the database.

import { describe, expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { catalogOf } from '../support/database.js';
import { expectHealthy, failure, ways } from '../support/deploy.js';
import { arrayOf, int, object, testApp } from '../support/fixtures.js';
import { eachLineAndWay, everyLineAndWay } from '../support/matrix.js';

const schema = object({ a: int, items: arrayOf(object({ n: int })) });
const storages = ['view', 'materialized', 'live'];
const allStorages = storages.map((it) => viewSource(`v_${it}`, schema, `storage: '${it}'`)).join();
const notes = formsTable().replaceAll('forms', 'notes');

describe.each(eachLineAndWay('stable'))('on Drizzle %s, by %s', (line, way) => {
  const apply = ways[way];

  test('views move to another table, and then go along with it', async () => {
    const { app, database } = await testApp(line);
    const bare = formsTable().replace(', (t) => [...formsIndexes(t)]', '');
    await apply(
      app
        .setTables(formsTable() + notes.replace(', (t) => [...notesIndexes(t)]', ''))
        .setViews(allStorages),
    );
    await database.query(`INSERT INTO notes VALUES (1, 1, '{"a": 7}')`);
    await apply(app.setTables(bare + notes).setViews(allStorages.replaceAll('t.forms', 't.notes')));
    for (const storage of storages)
      expect(await database.column(`SELECT "data.a" FROM v_${storage}`)).toEqual(['7']);
    expect(
      await database.column(`SELECT indexname::text FROM pg_indexes WHERE tablename = 'forms'
      UNION ALL SELECT tgname FROM pg_trigger WHERE tgrelid = 'forms'::regclass
      UNION ALL SELECT stxname FROM pg_statistic_ext WHERE stxrelid = 'forms'::regclass`),
    ).toEqual(['forms_pkey']);

    await database.query('DELETE FROM notes');
    await apply(app.setTables(bare).setViews(''));
    expect(
      (await catalogOf(database)).filter((it) => /notes|live_[0-9a-f]{10}_|^public v_/.test(it)),
    ).toEqual([]);
  });

  test('uninstall leaves the tables alone, and stops at what the user built on ours', async () => {
    const { app, database, insert } = await testApp(line);
    await apply(
      app.setTables(formsTable().replace(', (t) => [...formsIndexes(t)]', '')).setViews(''),
    );
    const before = await catalogOf(database);
    await apply(app.setTables(formsTable()).setViews(allStorages));
    await app.evaluate(
      `await lib.createJsonView(db, lib.jsonView('r', { column: t.forms.data, storage: 'live', schema: ${JSON.stringify(schema)} }))`,
    );
    await insert({ a: 1 });
    await database.query('CREATE VIEW mine AS SELECT FROM v_live');
    expect(await failure(app.cli(['uninstall', '--apply']))).toContain('view mine');
    await database.query('DROP VIEW mine');
    if (way === 'push') await succeed(app.cli(['uninstall', '--apply']));
    else await database.query((await succeed(app.cli(['uninstall']))).stdout);
    expect(await catalogOf(database)).toEqual(before);
    expect(
      await database.column(
        'SELECT count(*) FROM forms UNION ALL SELECT count(*) FROM pg_statistic_ext',
      ),
    ).toEqual(['1', '0']);
  });
});

test.each(everyLineAndWay)(
  'a carried key goes from serial to identity, on Drizzle %s by %s',
  async (line, way) => {
    const apply = ways[way];
    const { app, database, insert } = await testApp(line);
    await apply(app.setViews(allStorages));
    await insert({ a: 1 });
    const before = await catalogOf(database);
    app.setTables(
      formsTable().replace(
        "serial('id').primaryKey()",
        "integer('id').primaryKey().generatedByDefaultAsIdentity({ name: 'ids' })",
      ),
    );
    const outcome = await apply(app).catch((error) => error);
    // Stable's own statements leave the serial's default in place, which Postgres refuses with or without us.
    if (outcome instanceof Error) {
      expect([line, outcome.message]).toEqual([
        'stable',
        expect.stringContaining('already has a default value'),
      ]);
      expect(await catalogOf(database)).toEqual(before);
      await database.query('ALTER TABLE forms ALTER id DROP DEFAULT');
      await apply(app);
    }
    await database.query('INSERT INTO forms VALUES (9, 1, NULL)');
    for (const name of ['v_view', 'v_live'])
      expect(await database.column(`SELECT forms_id FROM ${name} ORDER BY 1`)).toEqual([1, 9]);
    await expectHealthy(app);
  },
);
