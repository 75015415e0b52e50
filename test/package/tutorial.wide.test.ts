import { join } from 'node:path';
import { test } from 'vitest';
import { testApp } from '../support/fixtures.js';
import { root } from '../support/lines.js';
import { follow } from '../support/pages.js';

test('the tutorial works as written', async () => {
  const { app, database } = await testApp();
  const scripts = {
    jsonalchemy: app.cliScript,
    'drizzle-kit': app.kitScript,
    tsx: join(root, 'node_modules/.bin/tsx'),
  };
  app.write({ 'db/tables.ts': '' });
  await follow('docs/tutorial.md', {
    write: (file, code) => app.write({ [file]: code }),
    npx: ([command, ...args]) => app.node(scripts[command], args, { DATABASE_URL: database.url }),
    query: database.query,
  });
  await app.typecheck();
});
