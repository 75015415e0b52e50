import { expect, test } from 'vitest';
import { succeed } from '../support/app.js';
import { catalogOf } from '../support/database.js';
import { int, object, offlineApp } from '../support/fixtures.js';
import { orderSchema } from '../support/live.js';
import { explain } from '../support/plans.js';
import { citusDatabase, distribute, seed } from './cluster.js';

const docsTable = `export const docs = pgTable('docs', {
  tenant: integer('tenant').notNull(), id: integer('id').notNull(), kind: integer('kind'), data: jsonb('data'),
}, (t) => [primaryKey({ name: 'docs_pkey', columns: [t.tenant, t.id] }), ...docsIndexes(t)]);`;

const viewOf = (schema, storage) =>
  `jsonView('v', { column: t.docs.data, where: eq(t.docs.kind, 1), storage: '${storage}', schema: ${JSON.stringify(schema)} })`;

const ways = {
  push: (app) => app.kit('push').done,
  async migrate(app) {
    await succeed(app.kit('generate'));
    return app.kit('migrate').done;
  },
};

async function distributedApp(way) {
  const database = await citusDatabase();
  const app = offlineApp('stable', database.url).setTables(docsTable);
  app.setKitConfig({ tablesFilter: ['!citus_*'] });
  const deploy = async (schema, storage = 'view') => {
    await app.setViews(viewOf(schema, storage)).codegen();
    return ways[way](app);
  };
  expect(await deploy(object({ n: int }))).toMatchObject({ code: 0 });
  await database.query(distribute);
  await database.query(seed);
  return { app, database, deploy };
}

test.each(Object.keys(ways))(
  '%s changes views, and refuses live storage before any change',
  async (way) => {
    const { app, database, deploy } = await distributedApp(way);
    for (const [schema, storage, value] of [
      [orderSchema, 'view', '9'],
      [object({ n: { type: 'number' } }), 'view', 9],
      [orderSchema, 'materialized', '9'],
      [object({ n: int }), 'materialized', '9'],
      [object({ n: int }), 'view', '9'],
    ]) {
      const { code, output } = await deploy(schema, storage);
      expect(code, output).toBe(0);
      const lookup = 'SELECT "data.n" FROM v WHERE "data.n" = 9';
      expect(await database.column(lookup), output).toEqual([value]);
      expect(await explain(database, lookup)).toContain('Index Cond');
    }
    await succeed(app.cli(['status']));

    const before = await catalogOf(database);
    const { code, output } = await deploy(orderSchema, 'live');
    expect(code).not.toBe(0);
    expect(output).toMatch(/Citus.*storage: 'view' or 'materialized'/s);
    expect(await catalogOf(database)).toEqual(before);
  },
);

test('prebuild, check, status and refresh', async () => {
  const { app, database } = await distributedApp('push');
  const indexes = () =>
    database.column(
      "SELECT indexrelid FROM pg_index WHERE indrelid = 'docs'::regclass AND indisvalid ORDER BY 1",
    );
  await app.setViews(viewOf(orderSchema, 'view')).codegen();
  await succeed(app.cli(['prebuild']));
  const prebuilt = await indexes();
  expect(prebuilt).toHaveLength(3);
  await app.push();
  expect(await indexes()).toEqual(prebuilt);
  expect((await succeed(app.cli(['status']))).output).toContain('0 problems');
  await succeed(app.cli(['refresh']));
  const check = await app.cli(['check']).done;
  expect(check.output).toContain('"x"');

  await app.setViews(viewOf(orderSchema, 'live')).codegen();
  expect((await app.cli(['prebuild']).done).output).toMatch(/Citus.*storage: 'view'/);
});

test.each(Object.keys(ways))(
  '%s turns enforce on, and keeps it through a retyped column',
  async (way) => {
    const { app, database } = await distributedApp(way);
    await database.query('DELETE FROM docs WHERE id % 1000 = 0');
    app.setViews(viewOf(object({ n: int }), 'view').replace('storage:', 'enforce: true, storage:'));
    for (const type of ["integer('kind')", "bigint('kind', { mode: 'number' })"]) {
      await app.setTables(docsTable.replace("integer('kind')", type)).codegen();
      const { code, output } = await ways[way](app);
      expect(code, output).toBe(0);
      await expect(
        database.query(`INSERT INTO docs VALUES (1, -1, 1, '{"n": 0.5}')`),
      ).rejects.toMatchObject({ code: '23514' });
      await succeed(app.cli(['status']));
    }
  },
);
