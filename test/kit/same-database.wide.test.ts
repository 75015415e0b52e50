import { describe, expect, test } from 'vitest';
import { succeed, viewSource } from '../support/app.js';
import { catalogOf } from '../support/database.js';
import { int, object, testApp, testDatabase } from '../support/fixtures.js';
import { lines } from '../support/lines.js';

const view = viewSource('v', object({ a: int }));
const hasView = async (database) => (await database.column("SELECT to_regclass('v')"))[0] !== null;

function fieldsOf({ url, name }) {
  const { hostname: host, port, username: user, password } = new URL(url);
  return { host, port, user, password: password || undefined, database: name, ssl: false };
}

/** A module for `--import` that makes kit's imports of these packages give others, or fail. */
function redirecting(packages) {
  const hook = `const packages = ${JSON.stringify(packages)};
    export const resolve = (name, context, next) =>
      next((/node_modules.drizzle-kit/.test(context.parentURL) && packages[name]) || name, context);`;
  return `import { register } from 'node:module';
    register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});`;
}

describe.each(lines)('on Drizzle %s', (line) => {
  test("given a URL and host fields, a push and our commands reach kit's choice", async () => {
    const { app, database: byUrl } = await testApp(line);
    const byFields = await testDatabase();
    const [chosen, other] = line === 'stable' ? [byFields, byUrl] : [byUrl, byFields];
    await chosen.query('CREATE TABLE old (id integer)');
    await chosen.query(
      'CREATE TABLE forms (id serial PRIMARY KEY, type_id integer NOT NULL, data jsonb)',
    );
    await other.query('CREATE TABLE old (id integer); INSERT INTO old VALUES (1)');
    const before = await catalogOf(other);
    await app
      .setKitConfig({ dbCredentials: { url: byUrl.url, ...fieldsOf(byFields) } })
      .setViews(view)
      .deploy();
    expect([await hasView(chosen), await catalogOf(other)]).toEqual([true, before]);
    await succeed(app.cli(['uninstall', '--apply']));
    expect(await hasView(chosen)).toBe(false);
  });
});

test.each([
  ['stable', 'postgres'],
  ['stable', 'postgres-3'],
  ['next', 'pg'],
])('on %s with %s, a push stops if kit reaches another database', async (line, driver) => {
  const { app, database } = await testApp(line);
  const other = await testDatabase();
  const url = database.url.replace(database.name, '');
  app.setKitConfig({ dbCredentials: { url } }).setViews(view);
  await app.codegen();
  // Kit's process alone gets the other database, and only once the preflight has run.
  app.write({
    'drizzle.config.ts': `${app.read('drizzle.config.ts')}\nprocess.env.PGDATABASE = '${other.name}';`,
    'hook.js': driver === 'postgres-3' ? redirecting({ postgres: driver }) : '',
  });
  const env = { PGDATABASE: database.name, NODE_OPTIONS: '--import ./hook.js' };
  const { code, output } = await app.node(app.kitScript, ['push'], env).done;
  expect([code, output]).toEqual([
    1,
    expect.stringContaining(`but drizzle-kit reached the database ${other.name}`),
  ]);
  expect([await catalogOf(database), await catalogOf(other)]).toEqual([['public'], ['public']]);
});

test('with a driver that we cannot watch, the credentials must name one database', async () => {
  const { app, database } = await testApp();
  await app
    .setKitConfig({ dbCredentials: { url: database.url, ...fieldsOf(database) } })
    .setViews(view)
    .write({ 'hook.js': redirecting({ postgres: './absent.js' }) })
    .codegen();
  const run = app.node(app.kitScript, ['push'], { NODE_OPTIONS: '--import ./hook.js' });
  expect(await run.done).toMatchObject({
    code: 1,
    output: expect.stringContaining('cannot be told which database'),
  });
});
