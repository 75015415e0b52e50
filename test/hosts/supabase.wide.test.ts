// Supabase's database linter, splinter, as the Postgres Language Server ships it.

import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { createJsonView, jsonView } from '../../src/index.js';
import { start, viewSource } from '../support/app.js';
import { expectHealthy } from '../support/deploy.js';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import {
  arrayOf,
  forms,
  formsDatabase,
  int,
  object,
  offlineApp,
  testApp,
} from '../support/fixtures.js';
import { tool } from '../support/lines.js';
import { blocksOf } from '../support/pages.js';
import { Server } from '../support/server.js';

/** The errors and warnings about security, as `severity rule`, each once. */
async function lint(url) {
  const args = [
    'dblint',
    `--connection-string=${url}`,
    '--reporter=json',
    '--max-diagnostics=none',
  ];
  const { stdout } = await start(tool('.bin/postgres-language-server'), args, {
    cwd: offlineApp().folder,
  }).done;
  const findings = JSON.parse(stdout.split('\n')[0])
    .diagnostics.filter(({ severity }) => ['error', 'warning'].includes(severity))
    .map(({ severity, category }) => `${severity} ${category.split('/').at(-1)}`);
  return [...new Set(findings)].sort();
}

test('the linter finds no error in plain, live or enforced views', async ({ onTestFinished }) => {
  // Its roles belong to the whole server.
  const server = await Server.create();
  onTestFinished(() => server.destroy());
  const database = await formsDatabase('jsonb', {}, server.url);
  await database.query(`CREATE ROLE anon; CREATE ROLE authenticated; CREATE ROLE service_role;
    ALTER DATABASE ${database.name} SET pgrst.db_schemas = 'public';
    ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO anon, authenticated;
    ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON FUNCTIONS TO anon, authenticated;
    GRANT ALL ON forms TO anon, authenticated; ALTER TABLE forms ENABLE ROW LEVEL SECURITY;
    CREATE POLICY own ON forms FOR SELECT USING (type_id = 1)`);
  await database.insert(everyTypeDocument);
  const schema = object({ ...everyTypeSchema.properties, lines: arrayOf(object({ qty: int })) });
  for (const storage of ['view', 'live']) await database.create(storage, schema, { storage });
  const strict = {
    column: forms.data,
    where: eq(forms.typeId, 2),
    schema,
    enforce: true,
    storage: 'live',
  };
  await createJsonView(database.db, jsonView('strict', strict));

  expect(await lint(database.url)).toEqual(['warning functionSearchPathMutable']);
  const definers = await database.column(`SELECT proconfig::text LIKE '%search_path=%' FROM pg_proc
    WHERE prosecdef AND pronamespace::regnamespace::text LIKE 'jsonalchemy%'`);
  expect([...new Set(definers)].map(String)).toEqual(['true']);

  await database.create('open', schema, { securityInvoker: false });
  expect(await lint(database.url)).toContain('error securityDefinerView');
});

test("the manual's statement keeps a role's functions out of the readers, and a push leaves it so", async () => {
  const { app, database, insert } = await testApp();
  await app.setViews(viewSource('v', object({ n: int }))).deploy();
  await insert({ n: 1 });
  await database.query(`CREATE SCHEMA own;
    CREATE FUNCTION own.jsonb_typeof(jsonb) RETURNS text RETURN 'null'`);
  const session = database.connect({ max: 1 });
  await session.query('SET search_path = own, pg_catalog, public');
  const read = () => session.column('SELECT "data.n" FROM v');
  expect(await read()).toEqual([null]);

  await database.query(blocksOf('docs/hosted.md').find((it) => it.language === 'sql').code);
  await app.setViews(viewSource('v', object({ n: int, more: int }))).deploy();
  await expectHealthy(app);
  expect(await read()).toEqual(['1']);
});
