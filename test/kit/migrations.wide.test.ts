import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { catalogOf, identitiesOf } from '../support/database.js';
import {
  expectHealthy,
  expectReplayToMatch,
  failure,
  generate,
  lastMigration,
  migrate,
  migrationFiles,
  ways,
} from '../support/deploy.js';
import { int, object, offlineApp, str, testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { eachLineAndWay, oneLine } from '../support/matrix.js';

const view = (properties, name = 'v', more = '') =>
  viewSource(name, object(properties), `where: eq(t.forms.typeId, 1), ${more}`);
const [one, two] = [view({ a: int }), view({ a: int, b: str })];
const lineCount = (text) => text.trimEnd().split('\n').length;

async function migrated(line, views = one, columns = '') {
  const setup = await testApp(line);
  await migrate(setup.app.setTables(formsTable(columns)).setViews(views));
  await setup.insert({ a: 1, b: 'x' });
  return setup;
}

describe.each(lines)('on Drizzle %s', (line) => {
  test('a migration from another branch never takes a view back', async () => {
    const { app, database } = await migrated(line);
    cpSync(app.path('drizzle'), app.path('base'), { recursive: true });
    await generate(app.setViews(view({ a: int, older: int })), '--name=older');
    const [olderFile, older] = [migrationFiles(app).at(-1), lastMigration(app)];
    renameSync(app.path('drizzle'), app.path('branch'));
    renameSync(app.path('base'), app.path('drizzle'));
    await migrate(app.setViews(two));
    const before = await catalogOf(database);

    await expect(database.connect({ max: 1 }).query(older)).rejects.toThrow(
      'Did another branch change it?',
    );
    // On stable the journal conflicts in the merge itself. On next the folders lie side by side.
    if (line === 'next') {
      cpSync(app.path(`branch/${basename(dirname(olderFile))}`), dirname(olderFile), {
        recursive: true,
      });
      for (const command of ['check', 'generate', 'migrate'])
        expect(await failure(app.kit(command))).toMatch(/_older.* both change the view "v"/);
    }
    expect(await catalogOf(database)).toEqual(before);
  });

  test('check warns only of what no migration has', async () => {
    const { app } = await testApp(line);
    // Kit 0.31's `check` has no default for `out`.
    app.setKitConfig({ out: './drizzle' });
    for (const views of [one, two]) await generate(app.setViews(views));
    expect((await succeed(app.kit('check'))).output).not.toMatch(/warn|⚠|jsonalchemy|conflict/i);
    await app.setViews(one).codegen();
    if (line === 'next')
      expect((await app.kit('check').done).output).toMatch(/migrations lack.*view "v"/s);
  });

  test('generate goes on after old migrations were deleted', async () => {
    const { app, database } = await migrated(line);
    const [first] = migrationFiles(app);
    const text = readFileSync(first, 'utf8');
    rmSync(first);
    await generate(app.setViews(two));
    await database.connect({ max: 1 }).query(lastMigration(app));
    expect(await database.column('SELECT "data.b" FROM v')).toEqual(['x']);
    await expectHealthy(app);
    await succeed(app.kit('generate'));
    expect(migrationFiles(app)).toHaveLength(2);
    writeFileSync(first, text);
    await expectReplayToMatch(app, database);
  });

  test('pull, and then generate, drops nothing of ours', async () => {
    const { app, database, insert } = await testApp(line);
    await app
      .setKitConfig({ out: './drizzle' })
      .setViews(`${one}, ${view({ a: int }, 'kept', "storage: 'live'")}`)
      .deploy();
    await insert({ a: 1 });
    await succeed(app.kit('pull'));
    expect(app.read('drizzle/schema.ts')).not.toMatch(/jsonalchemy|pgView|forms_a_/);
    const built = await identitiesOf(database, 'ir');
    await generate(app);
    await database.connect({ max: 1 }).query(lastMigration(app));
    expect(await identitiesOf(database, 'ir')).toEqual(built);
    await expectHealthy(app);
  });

  test('a drizzle config in another folder finds the config beside it', async () => {
    const { app, database } = await testApp(line);
    await app.setViews(one).codegen();
    for (const name of ['db', 'jsonalchemy.config.ts', 'drizzle.config.ts'])
      cpSync(app.path(name), app.path(`packages/data/${name}`), { recursive: true });
    app.setKitConfig({
      schema: ['./packages/data/db/tables.ts', './packages/data/db/generated/views.ts'],
    });
    renameSync(app.path('drizzle.config.ts'), app.path('packages/data/drizzle.config.ts'));
    for (const name of ['db', 'jsonalchemy.config.ts']) rmSync(app.path(name), { recursive: true });
    for (const command of ['generate', 'migrate', 'push'])
      await succeed(app.kit(command, '--config', 'packages/data/drizzle.config.ts'));
    expect(await database.query('SELECT "data.a" FROM v')).toEqual([]);
  });
});

test.each(eachLineAndWay('next'))(
  'on Drizzle %s, %s keeps what users attached to a view, and its grants under a new name',
  async (line, way) => {
    const { app, database, insert } = await testApp(line);
    await ways[way](app.setViews(view({ a: int, c: int })));
    await insert({ a: 1, b: 'x' });
    const reader = await database.createRole();
    await database.query(`GRANT SELECT ON v, forms TO ${reader.name}; COMMENT ON COLUMN v."data.a" IS 'Mine';
      ALTER VIEW v SET (security_barrier = true);
      CREATE FUNCTION all_of_v() RETURNS SETOF v LANGUAGE sql AS 'SELECT * FROM v'`);
    for (const [name, properties] of [
      ['v', { a: int, c: int, b: str }],
      ['v', { a: str, b: str }],
      ['w', { a: str, b: str }],
    ]) {
      await ways[way](app.setViews(view(properties, name)));
      expect(await reader.column(`SELECT "data.b" FROM ${name}`)).toEqual(['x']);
      expect(
        await database.rows(`SELECT col_description(oid, 2), 'security_barrier=true' = ANY (reloptions) AS barrier,
        reltype = (SELECT prorettype FROM pg_proc WHERE proname = 'all_of_v') FROM pg_class WHERE relname = '${name}'`),
      ).toEqual([['Mine', true, true]]);
      if (name === 'v')
        expect(await reader.column('SELECT "data.b" FROM all_of_v()')).toEqual(['x']);
    }
    await expectHealthy(app);
  },
);

describe.each(oneLine('stable'))('on Drizzle %s', (line) => {
  test("the README's migrations are short, plain, and install only what they call", async () => {
    const app = offlineApp(line);
    const schema = JSON.parse(
      readFileSync(new URL('../../example/schemas/form.schema.json', import.meta.url), 'utf8'),
    );
    await generate(app.setViews(viewSource('my_view', schema)));
    const first = lastMigration(app);
    expect(lineCount(first)).toBeLessThanOrEqual(120);
    const [, shown] = /```sql\n(.*?)```/s.exec(
      readFileSync(new URL('../../README.md', import.meta.url), 'utf8'),
    );
    for (const part of shown.split('\n'))
      expect(`\n${first}`).toContain(`\n${part.replace(' …', '')}`);
    expect(first.match(/(?<=(FUNCTION|PROCEDURE) jsonalchemy\.)\w+/g)).toEqual([
      'parse_number_v1',
      'to_integer_v1',
      'is_analyzing_v2',
      'keep_only_v1',
    ]);

    await generate(
      app.setViews(
        viewSource('my_view', { ...schema, properties: { ...schema.properties, qux: int } }),
      ),
    );
    const second = lastMigration(app);
    expect(lineCount(second), second).toBeLessThanOrEqual(40);
    expect(second.match(/^(CREATE|DROP) [A-Z ]+[A-Z]/gm)).toEqual([
      'CREATE STATISTICS IF NOT EXISTS',
      'CREATE INDEX IF NOT EXISTS',
      'CREATE OR REPLACE VIEW',
    ]);
  });

  test('generate goes on after migrations were squashed into one file', async () => {
    const { app, database } = await migrated(line);
    await migrate(app.setViews(two));
    const files = migrationFiles(app);
    writeFileSync(
      files[0],
      files.map((it) => readFileSync(it, 'utf8')).join('--> statement-breakpoint\n'),
    );
    writeFileSync(files[1], '');
    await succeed(app.kit('generate'));
    expect(migrationFiles(app)).toEqual(files);
    await generate(app.setViews(view({ b: int })));
    await database.connect({ max: 1 }).query(lastMigration(app));
    await expectReplayToMatch(app, database);
  });

  test('views come back after an uninstall, in a migration or outside them', async () => {
    const { app, database } = await migrated(
      line,
      `${one}, ${view({ a: int }, 'kept', "storage: 'live'")}`,
    );
    await succeed(app.kit('generate', '--custom'));
    writeFileSync(migrationFiles(app).at(-1), (await succeed(app.cli(['uninstall']))).stdout);
    await migrate(app);
    await expectHealthy(app);

    await succeed(app.cli(['uninstall', '--apply']));
    await succeed(app.cli(['restore']));
    await succeed(app.kit('migrate'));
    await expectHealthy(app);
    await expectReplayToMatch(app, database);
  });
});

describe.each(oneLine('next'))('on Drizzle %s', (line) => {
  test('restore makes way for a hand-written retyping, and brings back what CASCADE took', async () => {
    const { app, database } = await migrated(
      line,
      `${one}, ${view({ a: int }, 'kept', "storage: 'live'")}`,
      "rank: integer('rank').default(4), note: text('note')",
    );
    const custom = async (sql) => {
      await succeed(app.kit('generate', '--custom'));
      writeFileSync(migrationFiles(app).at(-1), sql);
    };
    await custom('ALTER TABLE forms ALTER rank TYPE integer USING rank * 2;');
    expect(await failure(app.kit('migrate'))).toContain(
      'cannot alter type of a column used by a view',
    );
    await succeed(app.cli(['restore', migrationFiles(app).at(-1)]));
    await succeed(app.kit('migrate'));
    expect(
      await database.column('SELECT forms_rank FROM v UNION ALL SELECT forms_rank FROM kept'),
    ).toEqual([8, 8]);

    await custom('ALTER TABLE forms DROP note CASCADE; ALTER TABLE forms ADD note text;');
    await succeed(app.kit('migrate'));
    expect(await failure(app.cli(['status']))).toMatch(
      /"v" is missing.*Run `drizzle-kit generate` and `drizzle-kit migrate`/s,
    );
    await migrate(app);
    await expectHealthy(app);
    await expectReplayToMatch(app, database);

    await database.query('DROP VIEW v');
    expect(await failure(app.cli(['status']))).toContain('`jsonalchemy restore`');
    const built = await identitiesOf(database, 'ir');
    await succeed(app.cli(['restore']));
    await succeed(app.kit('migrate'));
    await expectHealthy(app);
    expect(await identitiesOf(database, 'ir')).toEqual(built);
  });

  test('a second role that can alter the table can migrate', async () => {
    const { app, database, insert } = await testApp(line);
    const [owner, deployer] = [await database.createRole(), await database.createRole()];
    await database.query(
      `ALTER DATABASE ${database.name} OWNER TO ${owner.name}; GRANT ${owner.name} TO ${deployer.name}`,
    );
    const views = (properties) =>
      ['view', 'materialized', 'live']
        .map((it) => view(properties, `v_${it}`, `storage: '${it}'`))
        .join();
    for (const [role, properties] of [
      [owner, { a: int }],
      [deployer, { a: str, b: { type: 'boolean' } }],
      [owner, { a: { type: 'number' } }],
    ]) {
      await migrate(
        app.setKitConfig({ dbCredentials: { url: role.url } }).setViews(views(properties)),
      );
      await insert({ a: 1 });
      expect(
        await owner.query('SELECT * FROM v_view, v_live LEFT JOIN v_materialized ON true'),
      ).not.toEqual([]);
    }
    await expectHealthy(app);
  });

  test('after the usual reset script, the history runs again', async () => {
    const { app, database } = await testApp(line);
    const tables = (rank) =>
      `export const kind = pgEnum('kind', ['a']); ${formsTable(`kind: kind('kind'), rank: ${rank}`)}`;
    app.setViews(view({ a: int }, 'v', "storage: 'live'"));
    for (const rank of ["integer('rank')", "text('rank')"])
      await migrate(app.setTables(tables(rank)));
    const before = await catalogOf(database);
    const reset = 'DROP SCHEMA public CASCADE; DROP SCHEMA drizzle CASCADE; CREATE SCHEMA public';
    const byOrm = () =>
      app.evaluate(
        `const { migrate } = await import('drizzle-orm/postgres-js/migrator'); await migrate(db, { migrationsFolder: 'drizzle' });`,
      );
    for (const again of [() => succeed(app.kit('migrate')), byOrm, () => app.push()]) {
      await database.query(
        `INSERT INTO forms (type_id, data, kind) VALUES (1, '{"a": 1}', 'a'); ${reset}`,
      );
      await again();
      expect(await database.query('SELECT * FROM v')).toEqual([]);
      expect(await catalogOf(database)).toEqual(before);
    }
  });
});
