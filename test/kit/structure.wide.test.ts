// Changes that go wrong if SQL or a table is taken for what its text or name suggests.

import { expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { identitiesOf } from '../support/database.js';
import { expectHealthy, failure, generate, lastMigration, migrate } from '../support/deploy.js';
import { int, object, str, testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { oneLine } from '../support/matrix.js';

const [line] = oneLine('stable');

test("a column's default that reads like SQL rebuilds nothing", async () => {
  const { app, database } = await testApp(line);
  await app.setViews(viewSource('v', object({ a: int }), 'include: false')).deploy();
  await generate(app);
  const before = await identitiesOf(database, 'iv');
  await app.setTables(formsTable("note: text('note').default('pick up, drop data')")).deploy();
  await generate(app);
  expect(await identitiesOf(database, 'iv')).toEqual(before);
  expect(lastMigration(app)).toContain("DEFAULT 'pick up, drop data'");
  expect(lastMigration(app)).not.toContain('set_aside');
});

test("prebuild gives an index the view's predicate in any time zone", async () => {
  const { app, database } = await testApp(line);
  await database.query(`ALTER DATABASE ${database.name} SET TimeZone = 'America/New_York'`);
  app.setTables(
    formsTable("created: timestamp('created', { withTimezone: true, mode: 'string' })"),
  );
  await app.setViews(viewSource('v', object({ a: int }), 'indexes: false')).deploy();
  const options =
    "where: gte(t.forms.created, '2024-01-01'), indexes: [{ on: ['a'], unique: true }]";
  await app.setViews(viewSource('v', object({ a: int }), options)).codegen();
  await succeed(app.cli(['prebuild']));
  await app.push();
  const insert = `INSERT INTO forms (type_id, created, data) VALUES (1, '2024-01-01 01:00Z', '{"a": 1}')`;
  await database.query(insert);
  await expect(database.query(insert)).rejects.toThrow('violates unique constraint');
});

const inEachStorage = (properties) =>
  ['view', 'materialized', 'live']
    .map((it) => viewSource(`v_${it}`, object(properties), `storage: '${it}'`))
    .join();

const swap = `CREATE TABLE forms_new (LIKE forms INCLUDING ALL);
  ALTER TABLE forms RENAME TO forms_old; ALTER TABLE forms_new RENAME TO forms;
  ALTER SEQUENCE forms_id_seq OWNED BY forms.id;
  INSERT INTO forms (type_id, data) VALUES (1, '{"a": 2}')`;

const valuesIn = ({ column }) =>
  column(
    ['view', 'materialized', 'live']
      .map((it) => `SELECT "data.a" FROM v_${it}`)
      .join(' UNION ALL '),
  );

test.each(lines)('on Drizzle %s, a push moves the views off a swapped table', async (line) => {
  const { app, database } = await testApp(line);
  await app.setViews(inEachStorage({ a: int })).deploy();
  const reader = await database.createRole();
  await database.query(`${swap}; GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${reader.name}`);
  expect(await failure(app.cli(['status']))).toMatch(/"v_live" is still on "forms_old"/);
  // Kit drops the old table, which the schema does not declare.
  await app.push('--force');
  expect(await valuesIn(reader)).toEqual(['2', '2', '2']);
  await expectHealthy(app);
});

test('refresh moves the views of a config off a swapped table, and migrations go on', async () => {
  const { app, database } = await testApp(line);
  await migrate(app.setViews(inEachStorage({ a: int })));
  // The new property goes last in the view, and first in the source.
  await migrate(app.setViews(inEachStorage({ b: str, a: int })));
  await database.query(swap);
  await succeed(app.cli(['refresh']));
  expect(await valuesIn(database)).toEqual(['2', '2', '2']);
  await migrate(app.setViews(inEachStorage({ c: int, b: str, a: int })));
  await expectHealthy(app);
});
