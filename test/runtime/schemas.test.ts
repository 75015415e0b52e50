// A Postgres schema for each tenant.

import { integer, jsonb, pgSchema, pgTable } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import {
  checkJsonView,
  createJsonView,
  dropJsonView,
  jsonView,
  listJsonViews,
  loadJsonView,
  refreshJsonView,
} from '../../src/index.js';
import { succeed } from '../support/app.js';
import { int, object, offlineApp, str, testDatabase } from '../support/fixtures.js';

const schemas = ['north', 'public', 'south'];

function viewIn(schema, options = {}) {
  const define = schema === 'public' ? pgTable : pgSchema(schema).table;
  const docs = define('docs', { id: integer('id').primaryKey(), data: jsonb('data') });
  return jsonView('v', { column: docs.data, schema: object({ home: str }), ...options });
}

async function tenantsDatabase() {
  const database = await testDatabase();
  for (const name of schemas) {
    await database.query(`CREATE SCHEMA IF NOT EXISTS ${name};
      CREATE TABLE ${name}.docs (id integer PRIMARY KEY, data jsonb);
      INSERT INTO ${name}.docs VALUES (1, '{"home": "${name}"}')`);
  }
  return database;
}

const homeOf = async (db, { view }) => (await db.select().from(view))[0].home;
const load = async (db, name) => homeOf(db, await loadJsonView(db, name));

test.each(['view', 'materialized', 'live'])(
  'views of one name keep apart, as %s',
  async (storage) => {
    const database = await tenantsDatabase();
    const { db, query, column } = database;
    await createJsonView(db, viewIn('north', { storage }));
    expect(await load(db, 'v')).toBe('north');
    const relations = () =>
      column('SELECT oid FROM pg_class UNION SELECT oid FROM pg_statistic_ext ORDER BY 1');
    const before = await relations();

    const south = await createJsonView(db, viewIn('south', { storage }), { replace: true });
    await createJsonView(db, viewIn('south', { storage, schema: object({ home: int }) }), {
      replace: true,
    });
    expect((await listJsonViews(db)).map((it) => `${it.schema}.${it.name}`)).toEqual([
      'north.v',
      'south.v',
    ]);
    expect([await load(db, 'north.v'), await load(db, south)]).toEqual(['north', null]);
    expect(await checkJsonView(db, 'north.v')).toEqual([]);
    expect(await checkJsonView(db, 'south.v')).toMatchObject([{ value: 'south' }]);
    for (const call of [loadJsonView, dropJsonView, refreshJsonView, checkJsonView])
      await expect(call(db, 'v')).rejects.toThrow('Several Postgres schemas have a JSON view "v"');
    await expect(dropJsonView(db, 'public.v')).rejects.toThrow('There is no JSON view "public.v"');
    await expect(dropJsonView(db, { schema: 'public', name: 'v' })).rejects.toThrow(
      'There is no JSON view "v"',
    );

    await query(`DROP ${storage === 'materialized' ? 'MATERIALIZED' : ''} VIEW south.v`);
    await refreshJsonView(db, 'south.v');
    expect(await column('SELECT count(*)::integer FROM south.v')).toEqual([1]);
    await dropJsonView(db, south);
    expect(await relations()).toEqual(before);
    expect(await load(db, 'v')).toBe('north');
  },
);

test('a table with no schema is the one on the search path', async () => {
  const database = await tenantsDatabase();
  const sessions = schemas.map((it) => database.connect({ connection: { search_path: it } }).db);
  for (const [at, db] of sessions.entries())
    expect(await homeOf(db, await createJsonView(db, viewIn('public')))).toBe(schemas[at]);
  for (const [at, db] of sessions.entries()) {
    expect(await load(db, 'v')).toBe(schemas[at]);
    const all = await listJsonViews(db);
    expect(await Promise.all(all.map((it) => homeOf(db, it)))).toEqual(schemas);
  }
  await dropJsonView(sessions[0], 'v');
  expect((await listJsonViews(database.db)).map((it) => it.schema)).toEqual(['public', 'south']);
});

test('commands take and print the schema where the name alone would not do', async () => {
  const database = await tenantsDatabase();
  for (const it of ['north', 'south'])
    await createJsonView(database.db, viewIn(it, { storage: 'materialized' }));
  const app = offlineApp();
  const run = (...args) => app.cli([...args, '--url', database.url]);
  expect((await succeed(run('refresh', 'south.v'))).stdout).toBe('south.v: refreshed "south.v"\n');
  expect((await succeed(run('check'))).stdout).toMatch(/^north\.v: 1 row.*\nsouth\.v: 1 row/);
  expect((await run('check', 'v').done).output).toContain('Several Postgres schemas');
  expect((await succeed(run('status'))).stdout).toContain(
    '2 JSON views in the database, 0 problems',
  );
});

test("a bare name does not reach past a tenant's search path", async () => {
  const database = await tenantsDatabase();
  await createJsonView(database.db, viewIn('south'));
  const { db } = database.connect({ connection: { search_path: 'north' } });
  for (const call of [loadJsonView, dropJsonView])
    await expect(call(db, 'v')).rejects.toThrow('There is no JSON view "v"');
  expect([await load(db, 'south.v'), await load(database.db, 'v')]).toEqual(['south', 'south']);
});

test.each(['view', 'live'])(
  'a %s goes along with a renamed schema, and leaves the name free',
  async (storage) => {
    const { db, query, url } = await tenantsDatabase();
    await createJsonView(db, viewIn('south', { storage }));
    await query(`ALTER SCHEMA south RENAME TO west; CREATE SCHEMA south;
    CREATE TABLE south.docs (id integer PRIMARY KEY, data jsonb); INSERT INTO south.docs VALUES (1, '{"home": "new"}')`);
    await createJsonView(db, viewIn('south', { storage }), { replace: true });
    await refreshJsonView(db, 'west.v');
    expect([await load(db, 'west.v'), await load(db, 'south.v')]).toEqual(['south', 'new']);
    await succeed(offlineApp().cli(['status', '--url', url]));
    await dropJsonView(db, 'south.v');
    expect(await load(db, 'v')).toBe('south');
  },
);

test('replace fetches a view whose table was moved to another schema', async () => {
  const { db, query, url } = await tenantsDatabase();
  await createJsonView(db, viewIn('public'));
  await query('CREATE SCHEMA west; ALTER TABLE public.docs SET SCHEMA west');
  await createJsonView(db, viewIn('south'), { replace: true });
  await createJsonView(db, viewIn('west'), { replace: true });
  expect((await listJsonViews(db)).map((it) => it.schema)).toEqual(['south', 'west']);
  await succeed(offlineApp().cli(['status', '--url', url]));
});
