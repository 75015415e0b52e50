import { existsSync, rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { until } from '../support/database.js';
import { formsDatabase, int, object, offlineApp, str, testApp } from '../support/fixtures.js';

const failsWith = (message) => ({ code: 2, output: expect.stringContaining(message) });

test('codegen --watch follows schemas, their references and the config, through broken edits', async () => {
  const app = offlineApp().write({
    's.json': object({ a: { $ref: 'part.json' } }),
    'part.json': int,
  });
  const watching = app.setViews(viewSource('v', './s.json')).cli(['codegen', '--watch']);
  onTestFinished(() => watching.child.kill());
  const after = async (edit) => {
    watching.output = '';
    edit();
    await until(() => watching.output.includes('Watching'));
    return watching.output + app.read('db/generated/views.ts');
  };
  expect(await after(() => {})).toContain("bigint('data.a'");
  expect(await after(() => app.write({ 'part.json': '{' }))).toContain('part.json:1:2');
  expect(await after(() => app.write({ 'part.json': str }))).toContain("text('data.a')");
  expect(await after(() => app.setViews('('))).toContain('Could not load');
  expect(await after(() => app.setViews(viewSource('renamed', './s.json')))).toContain(
    'export const renamed',
  );
});

test('init overwrites nothing, and needs a Drizzle app with a JSON column', async () => {
  const app = offlineApp().write({ 'schemas/forms.schema.json': object({ mine: int }) });
  app.setTables("export const t = pgTable('t', { id: serial('id') });");
  expect(await app.cli(['init']).done).toMatchObject(failsWith('has a json or jsonb column'));
  expect(existsSync(app.path('jsonalchemy.config.ts'))).toBe(false);
  await succeed(app.setTables(formsTable()).cli(['init']));
  await app.codegen();
  expect(app.read('db/generated/views.ts')).toContain('data.mine');
  expect(await app.cli(['init']).done).toMatchObject(failsWith('exists already'));
});

test('the connection comes from --url, drizzle.config.ts, DATABASE_URL or .env', async () => {
  const database = await formsDatabase();
  await database.create('v', object({ a: int }), { storage: 'materialized' });
  await database.insert({ a: 1 });
  const app = offlineApp('stable', `${database.url}_missing`);
  expect(await app.cli(['refresh'], { DATABASE_URL: database.url }).done).toMatchObject(
    failsWith('Could not connect'),
  );
  expect((await succeed(app.cli(['refresh', '--url', database.url]))).stdout).toBe(
    'v: refreshed "v"\n',
  );
  expect(await database.column('SELECT "data.a" FROM v')).toEqual(['1']);
  rmSync(app.path('drizzle.config.ts'));
  expect(await app.cli(['refresh']).done).toMatchObject(failsWith('Pass --url'));
  await succeed(app.cli(['refresh', 'v'], { DATABASE_URL: database.url }));
  const { stdout } = await succeed(
    app.write({ '.env': `DATABASE_URL="${database.url}"` }).cli(['refresh', '--json']),
  );
  expect(JSON.parse(stdout)).toEqual({ views: [{ view: 'v', done: ['refreshed "v"'] }] });
});

test('a .env is read as Windows saves it, by our commands and under drizzle-kit', async () => {
  const { app, database } = await testApp();
  await app.setViews(viewSource('v', object({ a: int }))).codegen();
  app.write({
    'drizzle.config.ts': app
      .read('drizzle.config.ts')
      .replace(JSON.stringify(database.url), 'process.env.DATABASE_URL'),
  });
  const text = `\ufeffDATABASE_URL=${database.url}\r\n`;
  for (const content of [
    Buffer.from(text, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
    text,
  ]) {
    await app.write({ '.env': content }).push();
    expect((await succeed(app.cli(['status']))).output).toContain('1 JSON view in the database');
  }
});
