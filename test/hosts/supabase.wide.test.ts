// Supabase's database linter, splinter, as the Postgres Language Server ships it.

import { eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { createJsonView, jsonView } from '../../src/index.js';
import { start } from '../support/app.js';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import { arrayOf, forms, formsDatabase, int, object, offlineApp } from '../support/fixtures.js';
import { tool } from '../support/lines.js';
import { blocksOf } from '../support/pages.js';
import { Server } from '../support/server.js';

async function lint(url) {
  const args = [
    'dblint',
    `--connection-string=${url}`,
    '--reporter=github',
    '--max-diagnostics=none',
  ];
  const { output } = await start(tool('.bin/postgres-language-server'), args, {
    cwd: offlineApp().folder,
  }).done;
  return output.split('\n').filter((it) => it.startsWith('::'));
}

test('the linter finds no error in any storage, and the manual can end its warnings', async ({
  onTestFinished,
}) => {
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

  const findings = await lint(database.url);
  console.log(findings.join('\n'));
  expect(findings.filter((it) => it.startsWith('::error'))).toEqual([]);

  await database.create('open', schema, { securityInvoker: false });
  expect((await lint(database.url)).filter((it) => it.startsWith('::error')).join()).toContain(
    'securityDefinerView',
  );
});
