// Kit 1.0's `dbCredentials.client`.

import { expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { expectHealthy, migrate } from '../support/deploy.js';
import { int, object, offlineApp, testApp } from '../support/fixtures.js';

const view = (more = '') => viewSource('v', object({ n: int }), more);
const configWith = (setup, fields) => ({
  'drizzle.config.ts': `import { withJsonViews } from 'drizzle-jsonalchemy/kit';
    ${setup}
    export default withJsonViews({ dialect: 'postgresql', schema: './db/tables.ts', ${fields} });`,
});
const pool = (url, wait = '') =>
  configWith(
    "import { createPool } from 'drizzle-orm/postgres';",
    `dbCredentials: { client: createPool({ url: ${wait} '${url}' }) }`,
  );

test("a pool of Drizzle's own driver serves push and the commands", async () => {
  const { app, database, insert } = await testApp('next');
  app.write(pool(database.url)).setTables(formsTable("size: integer('size')")).setViews(view());
  expect((await app.deploy()).output).toContain(
    `the database "${database.name}" on the client in drizzle.config.ts`,
  );
  await insert({ n: 1 });
  // Only a push that holds back kit's statements can retype a column under a view.
  await app.setTables(formsTable("size: bigint('size', { mode: 'number' })")).codegen();
  await app.push('--force');
  expect(await database.rows('SELECT "data.n", pg_typeof(forms_size)::text FROM v')).toEqual([
    ['1', 'bigint'],
  ]);
  await app.setViews(view("storage: 'live'")).codegen();
  for (const command of ['prebuild', 'check']) await succeed(app.cli([command]));
  await app.push();
  expect((await succeed(app.cli(['status']))).output).toContain(
    '1 JSON view in the database, 0 problems',
  );
});

test('it serves migrate, also from a config with a top-level await', async () => {
  const { app, database } = await testApp('next');
  await migrate(app.write(pool(database.url, 'await')).setViews(view()));
  await expectHealthy(app);
});

test('a PGlite with an extension serves push', async () => {
  const setup =
    "import { PGlite } from '@electric-sql/pglite'; import { pg_trgm } from '@electric-sql/pglite/contrib/pg_trgm';";
  const fields =
    "driver: 'pglite', dbCredentials: { client: new PGlite('./data', { extensions: { pg_trgm } }) }";
  const app = offlineApp('next')
    .setKitConfig({ driver: 'pglite' })
    .write(configWith(setup, fields));
  expect((await app.setViews(view()).deploy()).output).toContain('+ view "v"');
  expect((await succeed(app.cli(['status']))).output).toContain(
    '1 JSON view in the database, 0 problems',
  );
});
