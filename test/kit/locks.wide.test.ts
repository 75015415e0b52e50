import { describe, expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { until } from '../support/database.js';
import { expectHealthy, generate, lastMigration, ways } from '../support/deploy.js';
import { int, object, str, testApp } from '../support/fixtures.js';
import { eachLineAndWay } from '../support/matrix.js';
import { readThenWrite, startTraffic, waitingLocks } from '../support/traffic.js';

const view = (properties, more = '') => viewSource('v', object(properties), more);
const read = (relation) => (it) => it.query(`SELECT count(*) FROM ${relation}`);

describe.each(eachLineAndWay('stable'))('on Drizzle %s, by %s', (line, way) => {
  const apply = ways[way];

  test.each([
    ['a property is retyped', '', view({ a: str })],
    [
      "kit's statement alone changes the table",
      "rank: integer('rank')",
      view({ a: int }, 'include: false'),
    ],
  ])('behind a long report the app goes on, and %s once it ends', async (_, columns, views) => {
    const { app, database } = await testApp(line);
    await apply(app.setViews(view({ a: int }, 'include: false')));
    const report = database.connect({ max: 1 });
    await report.query('BEGIN; SELECT count(*) FROM v');
    const traffic = startTraffic(database, [read('v'), read('forms'), readThenWrite('forms')]);
    let outcome = null;
    const change = apply(app.setTables(formsTable(columns)).setViews(views))
      .catch((error) => error)
      .then((it) => {
        outcome = it;
      });
    for (let attempt = 0; attempt < 3; attempt++) {
      await until(
        async () => outcome || (await waitingLocks(database)).includes('AccessExclusiveLock'),
      );
      await until(
        async () => outcome || !(await waitingLocks(database)).includes('AccessExclusiveLock'),
      );
      await traffic.progress(3);
    }
    expect(outcome).toBeNull();
    await report.query('COMMIT');
    await change;
    expect(outcome).toMatchObject({ code: 0 });
    expect(await traffic.stop()).toEqual([]);
    await expectHealthy(app);
  });

  test('retyping a property, in each storage, fails no transaction that reads and then writes', async () => {
    const { app, database } = await testApp(line);
    await apply(app.setViews(view({ a: int })));
    const traffic = startTraffic(database, ['v', 'v', 'forms', 'forms'].map(readThenWrite));
    for (const views of [
      view({ a: str }),
      view({ a: int }, "storage: 'live'"),
      view({ a: str }, "storage: 'materialized'"),
      view({ a: int }),
    ])
      await apply(app.setViews(views));
    expect(await traffic.stop()).toEqual([]);
  });

  test('readers are not locked out while the table is analyzed or a materialized view is built', async () => {
    const { app, database, insert } = await testApp(line);
    const views = (properties) =>
      `${view(properties, "storage: 'materialized'")}, ${viewSource('plain', object(properties))}`;
    await apply(app.setViews(views({ a: int })));
    await insert({ a: 1, b: 2 });
    // This reader tells what its caller holds each time that it meets a row.
    await database.query(`CREATE SCHEMA spy; CREATE SEQUENCE spy.calls; CREATE SEQUENCE spy.locked_calls;
      CREATE OR REPLACE FUNCTION jsonalchemy.to_integer_v1(value jsonb) RETURNS bigint LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN
        PERFORM nextval('spy.calls');
        PERFORM nextval('spy.locked_calls') FROM pg_locks WHERE pid = pg_backend_pid() AND mode = 'AccessExclusiveLock'
          AND relation IN ('public.forms'::regclass, 'public.v'::regclass, 'public.plain'::regclass)
          AND current_query() ~ 'ANALYZE|CREATE MATERIALIZED';
        RETURN 1; END $$`);
    await apply(app.setKitConfig({ schemaFilter: 'public' }).setViews(views({ b: int })));
    expect(
      await database.column(
        'SELECT is_called FROM spy.calls UNION ALL SELECT is_called FROM spy.locked_calls',
      ),
    ).toEqual([true, false]);
  });

  test('a new column that would go into a copy is announced', async () => {
    const { app } = await testApp(line);
    await apply(app.setViews(view({ a: int }, "storage: 'live'")));
    await app.setTables(formsTable("rank: integer('rank')")).codegen();
    const { output } = await succeed(app.kit(way === 'push' ? 'push' : 'generate'));
    expect(output).toMatch(/the copy behind "v" is filled.*`include`/);
  });
});

test('a migration that cannot get its lock names who holds it', async () => {
  const { app, database } = await testApp();
  await ways.migrate(app.setViews(view({ a: int })));
  await generate(app.setViews(view({ a: str })));
  const report = database.connect({ max: 1 });
  const [pid] = await report.column('SELECT pg_backend_pid()');
  await report.query('BEGIN; SELECT count(*) AS the_report FROM v');
  const impatient = lastMigration(app).replace(/attempt IN 1\.\.\d+/, 'attempt IN 1..1');
  await expect(database.connect({ max: 1 }).query(impatient)).rejects.toThrow(
    new RegExp(`pid ${pid} .*the_report`),
  );
});
