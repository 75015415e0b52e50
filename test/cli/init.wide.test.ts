import { join } from 'node:path';
import { expect, test } from 'vitest';
import { start, succeed } from '../support/app.js';
import { failure } from '../support/deploy.js';
import { offlineApp, testApp } from '../support/fixtures.js';

const tables = `export const logs = pgTable('logs', { id: serial('id').primaryKey(), entry: json('entry') });
  export const jobs = pgTable('jobs', { id: serial('id').primaryKey(), meta: jsonb('meta').$type<Record<string, unknown>>(),
    payload: jsonb('payload').$type<{ tries: number }>() });`;
const kitConfig = (url, schema = './db/tables.ts') => `import { defineConfig } from "drizzle-kit";\r
// Mine.\r
export default defineConfig({ dialect: "postgresql", schema: "${schema}", dbCredentials: { url: "${url}" } });\r\n`;

/** Runs what `init` printed, and returns those commands. */
async function runPrinted(app, { stdout }) {
  const commands = /Now run:\n(.*?)\n\n/s
    .exec(stdout)[1]
    .split('\n')
    .map((it) => it.trim());
  let cwd = app.folder;
  for (const [first, tool, ...args] of commands.map((it) => it.split(' '))) {
    if (first === 'cd') cwd = join(cwd, tool);
    else
      await succeed(
        start(process.execPath, [tool === 'jsonalchemy' ? app.cliScript : app.kitScript, ...args], {
          cwd,
        }),
      );
  }
  return commands;
}

test("init starts from a column's $type, in a package with migrations, and its commands lead to a view", async () => {
  const { app, database } = await testApp();
  app.setTables(tables).write({ 'db/drizzle.config.ts': kitConfig(database.url, './tables.ts') });
  await succeed(start(process.execPath, [app.kitScript, 'generate'], { cwd: app.path('db') }));
  const run = await succeed(app.cli(['init', '--config', 'db/drizzle.config.ts']));
  expect(run.stdout).toContain(
    'JSON columns:\n  jobs.meta ($type)\n  jobs.payload ($type)\n  logs.entry\n',
  );
  expect(await runPrinted(app, run)).toEqual([
    'cd db',
    'npx jsonalchemy wrap',
    'npx jsonalchemy codegen',
    'npx drizzle-kit generate',
    'npx drizzle-kit migrate',
  ]);
  expect(app.read('db/drizzle.config.ts')).toBe(
    kitConfig(database.url, './tables.ts')
      .replace('\r\n', '\r\nimport { withJsonViews } from "drizzle-jsonalchemy/kit";\r\n')
      .replace(/default (.*);/, 'default withJsonViews($1);'),
  );
  await database.query(`INSERT INTO jobs (payload) VALUES ('{"tries": 2}')`);
  expect(await app.evaluate('return db.select().from(v.jobsView)')).toEqual([
    { jobsId: 1, tries: 2 },
  ]);
  expect(
    await database.column("SELECT indexname FROM pg_indexes WHERE tablename = 'jobs'"),
  ).toEqual(['jobs_pkey']);
  await app.typecheck();
});

test('init marks every column with a $type, and adds further ones to a config', async () => {
  const app = offlineApp().setTables(`${tables}
    export const users = pgTable('users', { id: serial('id').primaryKey(), tags: jsonb('tags').$type<string[]>(),
      usage: jsonb('usage').$type<Record<string, number>>(), events: jsonb('events').$type<Record<string, unknown>[]>(),
      profile: jsonb('profile').$type<{ age: number }>() });`);
  const { stdout } = await succeed(app.cli(['init']));
  expect(stdout.match(/\(\$type\)/g)).toHaveLength(6);
  expect(await failure(app.cli(['init']))).toMatch(
    /exists already.*--column.*jobs.payload \(\$type\) \(has a view\)/s,
  );
  for (const flags of ['--column users.tags', '--table users'])
    await succeed(app.cli(['init', ...flags.split(' ')]));
  expect(await failure(app.cli(['init', '--column', 'tags']))).toContain(
    'has a view of users.tags already',
  );
  expect(app.read('jsonalchemy.config.ts').match(/^import .*|jsonView\(.*|column: .*/gm)).toEqual([
    "import { defineConfig, jsonView } from 'drizzle-jsonalchemy';",
    "import { jobs } from './db/tables.js';",
    "import { users } from './db/tables.js';",
    ...[
      ['jobs', 'jobs.payload'],
      ['users', 'users.tags'],
      ['users_profile', 'users.profile'],
    ].flatMap(([name, column]) => [`jsonView('${name}_view', {`, `column: ${column},`]),
  ]);
  expect((await app.codegen()).output).toContain('3 views');

  const written = (views) => `import { defineConfig, jsonView } from "drizzle-jsonalchemy";\r
import * as users from "./db/tables.js";\r
const list = [jsonView("first", { column: users.jobs.payload })];\r
export default defineConfig({ out: "./other", views: ${views} });\r\n`;
  await succeed(
    app
      .write({ 'jsonalchemy.config.ts': written('[...list /* a, b */]') })
      .cli(['init', '--column', 'profile']),
  );
  expect(app.read('jsonalchemy.config.ts')).toMatch(
    /users as usersTable.*a, b \*\/\r\n.*usersTable.profile.*indexes: false/s,
  );
  expect((await app.codegen()).output).toContain('2 views');
  await app.typecheck();
  app.write({ 'jsonalchemy.config.ts': written('list') });
  expect(await failure(app.cli(['init', '--column', 'profile']))).toMatch(
    /unchanged. Add this by hand.*users.profile/s,
  );
  expect(app.read('jsonalchemy.config.ts')).toBe(written('list'));
});

test('init infers the schema of a column with no type, and infer may replace that', async () => {
  const { app, database } = await testApp();
  app.setTables(tables).write({ 'config/kit.ts': kitConfig(database.url) });
  await database.query(
    `CREATE TABLE logs (id serial PRIMARY KEY, entry json); INSERT INTO logs (entry) VALUES ('{"level": 3}')`,
  );
  expect(await failure(app.cli(['init', '--column', 'entri']))).toContain(
    'jobs.meta, jobs.payload, logs.entry',
  );
  const run = await succeed(app.cli(['init', '--column', 'entry', '--config', 'config/kit.ts']));
  expect((await runPrinted(app, run)).at(-1)).toBe('npx drizzle-kit push --config config/kit.ts');
  expect(await database.column('SELECT "entry.level" FROM logs_view')).toEqual(['3']);
  await succeed(app.cli(['infer', '--table', 'logs', '--out', 'config/schemas/logs.schema.json']));
});

test("init keeps the generated files in its own package, where the table is another's", async () => {
  const app = offlineApp()
    .setTables(tables)
    .write({
      'db/package.json': '{}',
      'sub/kit.ts': kitConfig('postgres://127.0.0.1:1/none'),
    });
  await succeed(app.cli(['init', '--config', 'sub/kit.ts']));
  expect(app.read('sub/jsonalchemy.config.ts')).toContain("out: './generated'");
});

test('wrap changes a config once, and leaves one that it cannot follow', async () => {
  const app = offlineApp().write({
    'a.cjs': "module.exports = { dialect: 'postgresql' };",
    'b.ts': 'const a = {}; export { a as default };',
  });
  for (const _ of [1, 2]) await succeed(app.cli(['wrap', '--config', 'a.cjs']));
  expect(app.read('a.cjs')).toBe(
    "const { withJsonViews } = require('drizzle-jsonalchemy/kit');\nmodule.exports = withJsonViews({ dialect: 'postgresql' });",
  );
  expect(await failure(app.cli(['wrap', '--config', 'b.ts']))).toContain('Wrap it by hand');
});
