// No view is lost, whoever else uses the database and however drizzle-kit is started.

import { cpSync, readdirSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formsTable, start, succeed, viewSource } from '../support/app.js';
import { catalogOf, identitiesOf, until } from '../support/database.js';
import { expectHealthy, failure, migrate, migrationFiles } from '../support/deploy.js';
import { arrayOf, int, object, offlineApp, str, testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { oneLine } from '../support/matrix.js';
import { onTerminal } from '../support/terminal.js';

const [one, two] = [{ a: int }, { a: int, b: str }].map((it) => viewSource('v', object(it)));
const createAtRunTime = `for (const storage of ['view', 'materialized', 'live'])
  await lib.createJsonView(db, lib.jsonView('r_' + storage, { column: t.forms.data, storage, schema: { properties: { b: { type: 'string' } } } }));`;

describe.each(lines)('on Drizzle %s', (line) => {
  test.each([
    [
      'schemas',
      "export const other = pgSchema('other');",
      'other.table',
      { schemaFilter: ['public'] },
      { schemaFilter: ['other'] },
    ],
    ['tables', '', 'pgTable', { tablesFilter: ['forms'] }, { tablesFilter: ['notes'] }],
  ])(
    "two apps with their own %s leave each other's views alone",
    async (_, prelude, table, ours, theirs) => {
      const { app, database } = await testApp(line);
      const views = (name) =>
        ['view', 'live']
          .map((it) => viewSource(`${name}_${it}`, object({ a: int }), `storage: '${it}'`))
          .join();
      const other = offlineApp(line, database.url)
        .setTables(
          prelude +
            formsTable()
              .replaceAll('forms', 'notes')
              .replace('pgTable', table)
              .replace("serial('id')", "integer('id')"),
        )
        .setViews(views('theirs').replaceAll('t.forms', 't.notes'))
        .setKitConfig(theirs);
      await app
        .setTables(formsTable().replace("serial('id')", "integer('id')"))
        .setKitConfig(ours)
        .setViews(views('ours'))
        .deploy();
      await other.deploy();
      const before = await identitiesOf(database);
      expect(Object.keys(before)).toEqual(
        expect.arrayContaining(['ours_view', 'ours_live', 'theirs_view', 'theirs_live']),
      );
      for (const it of [app, other]) await it.push().then(() => expectHealthy(it));
      expect(await identitiesOf(database)).toEqual(before);
    },
  );

  test('with the flag first, or a second config that is not wrapped, run-time views stay', async () => {
    const { app, database } = await testApp(line);
    await app.setViews(one).deploy();
    await app.evaluate(createAtRunTime);
    const before = await identitiesOf(database);
    for (const args of [['--config=drizzle.config.ts'], ['--config', 'drizzle.config.ts']])
      expect((await succeed(app.kit(...args, 'push'))).output).toContain(
        'JSON views are up to date',
      );
    app.write({
      'other.config.ts': app.read('drizzle.config.ts').replace(/import.*|withJsonViews/g, ''),
    });
    expect(await failure(app.kit('push', '--config=other.config.ts'))).toContain(
      'In other.config.ts, wrap',
    );
    expect(await identitiesOf(database)).toEqual(before);
  });

  test('views stay while kit asks, after Ctrl-C and a kill, and follow the answer', async () => {
    const { app, database, insert } = await testApp(line);
    await app.setTables(formsTable("first: text('first').default('kept')")).setViews(one).deploy();
    await insert({ a: 1 });
    const before = await identitiesOf(database);
    await app
      .setTables(formsTable("second: text('second').default('kept')"))
      .setViews(two)
      .codegen();
    for (const end of [(child) => child.stdin.write('\x03'), (child) => child.kill('SIGKILL')]) {
      const run = start(
        'script',
        [
          '-qec',
          `stty cols 120 rows 40; '${process.execPath}' '${app.kitScript}' push`,
          '/dev/null',
        ],
        { cwd: app.folder },
      );
      await until(() => run.output.includes('rename column') || run.code !== null);
      expect([run.code, await identitiesOf(database)]).toEqual([null, before]);
      end(run.child);
      await run.done;
      expect(await identitiesOf(database)).toEqual(before);
    }
    const { code, output } = await onTerminal(
      app,
      [app.kitScript, 'push'],
      [['rename column', '\x1b[B\r']],
    );
    expect(code, output).toBe(0);
    expect(await database.rows('SELECT forms_second, "data.b" FROM v')).toEqual([['kept', null]]);
  });

  test('a push renames a table under its views', async () => {
    const { app, database, insert } = await testApp(line);
    const storages = ['view', 'materialized', 'live'];
    const views = storages.map((it) =>
      viewSource(it, object({ a: int, b: str }), `storage: '${it}'`),
    );
    await app.setViews(views.join()).deploy();
    await insert({ a: 1 });
    await database.query('GRANT SELECT ON forms, view, live TO PUBLIC');
    await app
      .setTables(formsTable().replaceAll('forms', 'papers'))
      .setViews(views.join().replaceAll('t.forms', 't.papers'))
      .codegen();
    const { code, output } = await onTerminal(
      app,
      [app.kitScript, 'push'],
      [['rename table', '\x1b[B\r']],
    );
    expect(code, output).toBe(0);
    for (const name of storages)
      expect(await database.rows(`SELECT papers_id, "data.a" FROM "${name}"`)).toEqual([[1, '1']]);
    expect(await database.column("SELECT has_table_privilege('public', 'live', 'SELECT')")).toEqual(
      [true],
    );
    await expectHealthy(app);
  });

  test.each(line === 'next' ? ['push', 'generate'] : ['push'])(
    '%s renames and retypes a column at once',
    async (command) => {
      const { app, database, insert } = await testApp(line);
      await app.setTables(formsTable('', 'json')).setViews(one);
      await (command === 'push' ? app.deploy() : migrate(app));
      await insert({ a: 1 });
      await app.setTables(formsTable().replace("jsonb('data')", "jsonb('doc')")).codegen();
      const { code, output } = await onTerminal(
        app,
        [app.kitScript, command],
        [['rename column', '\x1b[B\r']],
      );
      // Stable overlooks the new type of a column that it renames, until its next push.
      expect(code, output).toBe(line === 'stable' ? 1 : 0);
      if (line === 'stable')
        expect(output).toMatch(/the view "v": function \S+\(json\b.* does not exist/);
      await succeed(app.kit(...(command === 'push' ? ['push', '--force'] : ['migrate'])));
      expect(await database.column('SELECT "doc.a" FROM v')).toEqual(['1']);
      await expectHealthy(app);
    },
  );

  test('on a terminal, a change to views alone is pushed and generated', async () => {
    const { app, database } = await testApp(line);
    for (const views of [one, two]) {
      await app.setViews(views).codegen();
      for (const command of ['push', 'generate']) {
        const { code, output } = await onTerminal(app, [app.kitScript, command]);
        expect(code, output).toBe(0);
      }
    }
    expect([await database.query('SELECT "data.b" FROM v'), migrationFiles(app).length]).toEqual([
      [],
      2,
    ]);
  });

  test('a release of kit with other wording works as well', async () => {
    const { app, database } = await testApp(line);
    const copy = app.path('node_modules/drizzle-kit');
    cpSync(dirname(realpathSync(app.kitScript)), copy, { recursive: true });
    let reworded = 0;
    for (const name of readdirSync(copy, { recursive: true }).filter((it) =>
      /^(bin\.|chunks).*js$/.test(it),
    )) {
      if (!statSync(join(copy, name)).isFile()) continue;
      const text = readFileSync(join(copy, name), 'utf8');
      writeFileSync(
        join(copy, name),
        text.replace(
          /Changes applied|No changes detected|No schema changes|Your SQL migration/g,
          () => `Reworded ${++reworded}`,
        ),
      );
    }
    expect(reworded).toBeGreaterThan(3);
    const bin = join(copy, realpathSync(app.kitScript).split('/').at(-1));
    for (const views of [one, two]) {
      await app.setViews(views).codegen();
      for (const command of ['push', 'generate'])
        expect((await succeed(app.node(bin, [command]))).output).toContain('Reworded');
    }
    expect([await database.query('SELECT "data.b" FROM v'), migrationFiles(app).length]).toEqual([
      [],
      2,
    ]);
  });

  test("the user's table of our view's name is pushed, and views of any name are kept", async () => {
    const { app, database } = await testApp(line);
    const odd = Object.fromEntries(
      ['x/../y', 'a\nb', '*', '[a]{b,c}'].map((it) => [it, arrayOf(object({ n: int }))]),
    );
    await app
      .setTables(
        `${formsTable()} export const raw = pgSchema('raw'); export const mine = raw.table('my_view', { id: integer('id') });`,
      )
      .setKitConfig({ schemaFilter: ['public', 'raw'] })
      .setViews(viewSource('my_view', object(odd)))
      .deploy();
    expect(await database.query('SELECT id FROM raw.my_view')).toEqual([]);
    const before = await identitiesOf(database);
    expect(Object.keys(await identitiesOf(database, 'v'))).toHaveLength(5);
    await app.push();
    expect(await identitiesOf(database)).toEqual(before);
  });
});

describe.each(oneLine('stable'))('on Drizzle %s', (line) => {
  test('an app with only run-time views needs no config, and gets back a view that was dropped', async () => {
    const { app, database, insert } = await testApp(line);
    await app
      .setTables(formsTable().replace(', (t) => [...formsIndexes(t)]', ''))
      .setKitConfig({ schema: './db/tables.ts' })
      .push();
    await app.write({ 'db/generated/views.ts': 'export {};' }).evaluate(createAtRunTime);
    await insert({ b: 'x' });
    const [identities, catalog] = [await identitiesOf(database), await catalogOf(database)];
    await app.push();
    expect(await identitiesOf(database)).toEqual(identities);

    await database.query('DROP VIEW r_view, r_live; DROP MATERIALIZED VIEW r_materialized');
    expect((await failure(app.cli(['status']))).match(/dropped from outside/g)).toHaveLength(3);
    await succeed(app.cli(['refresh']));
    await expectHealthy(app);
    expect(await catalogOf(database)).toEqual(catalog);
    expect(
      await database.column(
        'SELECT "data.b" FROM r_materialized NATURAL JOIN r_live NATURAL JOIN r_view',
      ),
    ).toEqual(['x']);
  });

  test('two apps on the same tables are told apart by owner, and one may take an owner later', async () => {
    const { app, database } = await testApp(line);
    await app.setViews(one).deploy();
    const built = await identitiesOf(database, 'v');
    await app.setViews(one, "owner: 'shop'").deploy();
    const other = offlineApp(line, database.url).setViews(
      viewSource('w', object({ a: int })),
      "owner: 'crm'",
    );
    await other.deploy();
    const before = await identitiesOf(database);
    expect(Object.keys(await identitiesOf(database, 'v')).sort()).toEqual([
      ...Object.keys(built),
      'w',
    ]);
    await app.push();
    expect(await identitiesOf(database)).toEqual(before);
    await other.setViews(one, "owner: 'crm'").codegen();
    expect(await failure(other.kit('push'))).toMatch(/"v".*`owner`/s);
    await other
      .setTables(formsTable().replace(', (t) => [...formsIndexes(t)]', ''))
      .setViews('', "owner: 'crm'")
      .deploy();
    await expectHealthy(app);
  });
});

test("Drizzle 1.0's programmatic push fails closed", async () => {
  const { app, database } = await testApp('next');
  await app.setViews(one).deploy();
  await app.evaluate(createAtRunTime);
  const before = await identitiesOf(database);
  app.write({
    'push.mjs': `import { push } from 'drizzle-kit/cli';
      const result = await push({ config: 'drizzle.config.ts', force: true }).catch((error) => ({ status: 'error', error: String(error) }));
      console.log(JSON.stringify(result)); process.exit(result.status === 'error' ? 1 : 0);`,
  });
  for (const schema of [{}, { schema: './db/plain.ts' }]) {
    app.write({
      'db/plain.ts': app
        .read('db/tables.ts')
        .replace(/import \{ formsIndexes.*|\.\.\.formsIndexes\(t\)/g, ''),
    });
    expect(await failure(app.setKitConfig(schema).node('push.mjs'))).toContain(
      'need the drizzle-kit command line',
    );
    expect(await identitiesOf(database)).toEqual(before);
  }
});
