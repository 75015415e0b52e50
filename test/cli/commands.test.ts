import { expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { formsDatabase, int, object, offlineApp, str, testApp } from '../support/fixtures.js';

const failsWith = (message) => ({ code: 2, output: expect.stringContaining(message) });

test('each command has help with the exit codes, and a wrong flag exits 2', async () => {
  const app = offlineApp();
  for (const command of 'init wrap codegen infer check refresh status prebuild reindex restore uninstall'.split(
    ' ',
  )) {
    expect((await succeed(app.cli([command, '--help']))).output).toMatch(
      new RegExp(`jsonalchemy ${command}.*Exit codes`, 's'),
    );
  }
  expect(await app.cli(['codegen', '--chek']).done).toMatchObject(failsWith('--check'));
  expect(await app.cli(['codegen']).done).toMatchObject(failsWith('Run `jsonalchemy init`'));
});

test('codegen needs no edit to the table, --check shows a difference, and a failure writes nothing', async () => {
  const app = offlineApp().setTables(formsTable().replace('...formsIndexes(t)', ''));
  app.write({ 's.json': object({ a: int }) }).setViews(viewSource('v', './s.json'));
  expect((await app.codegen()).output).not.toContain('notice');
  await succeed(app.cli(['codegen', '--check']));
  const before = app.read('db/generated/views.ts');
  const checked = await app.write({ 's.json': object({ a: str }) }).cli(['codegen', '--check'])
    .done;
  expect(checked).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("+    a: text('data.a')"),
  });
  expect(await app.write({ 's.json': '{\n"type": }' }).cli(['codegen']).done).toMatchObject(
    failsWith('s.json:2:9'),
  );
  expect(app.read('db/generated/views.ts')).toBe(before);
});

test('codegen refuses a view with the name of a table', async () => {
  const app = offlineApp().setTables(
    `${formsTable()} export const users = pgTable('users', { id: serial('id') });`,
  );
  expect(await app.setViews(viewSource('users', {})).cli(['codegen']).done).toMatchObject(
    failsWith('one of your tables'),
  );
});

async function statusOf(app) {
  const { code, stdout } = await app.cli(['status', '--json']).done;
  const { findings } = JSON.parse(stdout);
  const notable = findings.filter(({ kind }) => kind !== 'unused-index');
  return {
    code,
    findings,
    kinds: notable.map(({ kind, name }) => `${kind} ${name.replace(/_\w{12}$/, '')}`),
  };
}

test('status finds drift from the source and in live tables, and its fixes work', async () => {
  const { app, database, insert } = await testApp();
  const live = viewSource('kept', object({ a: int }), "storage: 'live'");
  await app.setViews(`${viewSource('v', object({ a: int }))}, ${live}`).deploy();
  await insert({ a: 1 });
  expect(await statusOf(app)).toMatchObject({ code: 0, kinds: [] });

  await database.query('SET LOCAL session_replication_role = replica; DELETE FROM forms');
  app.setViews(`${viewSource('v', object({ b: int }))}, ${live}`);
  const { code, kinds } = await statusOf(app);
  expect([code, kinds.slice(2)]).toEqual([
    1,
    [
      'stale-files db/generated/documents.ts',
      'stale-files db/generated/compiled-validators.ts',
      'drift forms_b',
      'drift v',
      'drift forms_a',
      'live-drift kept',
    ],
  ]);
  await app.deploy();
  expect((await succeed(app.cli(['refresh']))).output).toContain('kept: repaired');
  expect((await succeed(app.cli(['status']))).output).toContain(
    '2 JSON views in the database, 0 problems.',
  );
});

test('status advises on indexes, with sizes', async () => {
  const database = await formsDatabase();
  const app = offlineApp('stable', database.url);
  await database.create('v', object({ state: str, name: str, gone: int }));
  await database.query(
    `INSERT INTO forms SELECT n, 1, jsonb_build_object('state', n % 3, 'name', n) FROM generate_series(1, 2000) n`,
  );
  await database.create(
    'wide',
    object(Object.fromEntries(Array.from({ length: 99 }, (_, at) => [`p${at}`, int]))),
  );
  await database.query(
    `DROP INDEX ${await database.column("SELECT relname FROM pg_class WHERE relname ~ '^forms_gone'")}`,
  );
  await expect(
    database.query('CREATE UNIQUE INDEX CONCURRENTLY broken ON forms (type_id)'),
  ).rejects.toThrow('unique');
  const { code, kinds, findings } = await statusOf(app);
  expect([code, kinds]).toEqual([
    1,
    [
      'drift forms_gone',
      'invalid-index broken',
      'many-indexes forms',
      'low-cardinality-hash forms_state',
    ],
  ]);
  const unused = findings.find(
    ({ kind, name }) => kind === 'unused-index' && name.startsWith('forms_name'),
  );
  expect(unused.bytes).toBeGreaterThan(8192);
  expect((await app.cli(['status']).done).output).toMatch(
    /Advice\n.*101 partial indexes.*\n +Fix: Use storage: 'live'/,
  );
  expect(findings.find(({ kind }) => kind === 'low-cardinality-hash').fix).toContain(
    '`jsonalchemy reindex`',
  );
  expect((await succeed(app.cli(['reindex']))).output).toContain('rebuilt forms_state');
  expect((await statusOf(app)).kinds).toEqual(kinds.slice(0, -1));
});
