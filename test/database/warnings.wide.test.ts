// What push and `status` warn of, and that the fix they name ends it.

import { expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { int, object, testApp } from '../support/fixtures.js';
import { columns, series } from '../support/live.js';
import { explain } from '../support/plans.js';

const viewIn = (storage) =>
  viewSource('v', object({ n: int }), `where: eq(t.forms.typeId, 1), storage: '${storage}'`);

async function adviceOf(app, kind) {
  const { findings } = JSON.parse((await succeed(app.cli(['status', '--json']))).stdout);
  return findings.filter((it) => it.kind === kind).map(({ message, fix }) => `${message} ${fix}`);
}

test('indexes that row-level security keeps from being used', async () => {
  const { app, database } = await testApp();
  const reader = await database.createRole();
  app.setTables(
    formsTable().replace(
      '...formsIndexes(t)',
      () => "...formsIndexes(t), pgPolicy('most', { using: sql`id > 10` })",
    ),
  );
  const warning = /indexes of "v" will not be used.*storage: 'live'/s;
  expect((await app.setViews(viewIn('view')).deploy()).output).toMatch(warning);
  expect(await adviceOf(app, 'row-security')).toEqual([expect.stringMatching(warning)]);
  // Some versions of drizzle-kit push a new policy without its condition.
  const setPolicy = 'ALTER POLICY most ON forms USING (id > 10)';
  await database.query(
    `${setPolicy}; INSERT INTO ${columns} ${series(1, 6000)}; ANALYZE; GRANT SELECT ON forms, v TO ${reader.name}`,
  );
  const lookup = 'SELECT * FROM v WHERE "data.n" = 500';
  expect(await explain(reader, lookup)).not.toMatch(/Index Cond: .*data/);

  expect((await app.setViews(viewIn('live')).deploy()).output).not.toMatch(warning);
  expect(await adviceOf(app, 'row-security')).toEqual([]);
  await database.query(setPolicy);
  expect(await explain(reader, lookup)).toMatch(/Index Cond: .*data/);
  expect(await reader.query('SELECT FROM v')).toHaveLength(2995);
});

test("views that read as their owner, where the table's policies apply to that owner", async () => {
  const { app, database } = await testApp();
  const owner = await database.createRole();
  const options = {
    copy: "storage: 'materialized', bypassRowSecurity: true",
    lent: 'securityInvoker: false',
    live: "storage: 'live'",
  };
  const views = Object.entries(options).map(([name, it]) =>
    viewSource(name, object({ n: int }), it),
  );
  await app.setViews(views.join()).deploy();
  const named = async () => {
    const { findings } = JSON.parse((await app.cli(['status', '--json']).done).stdout);
    return findings.flatMap(({ kind, name }) => (kind === 'row-security' ? name : []));
  };
  await database.query(`INSERT INTO ${columns} ${series(1, 10)}; ALTER TABLE forms ENABLE ROW LEVEL SECURITY;
    CREATE POLICY few ON forms USING (id < 5);
    ${['forms', 'copy', 'lent'].map((it) => `ALTER TABLE ${it} OWNER TO ${owner.name};`).join('')}`);
  expect(await named()).toEqual(['live']);
  await succeed(app.cli(['refresh', 'live']));
  expect(await named()).toEqual([]);

  await database.query('ALTER TABLE forms FORCE ROW LEVEL SECURITY');
  expect(await named()).toEqual(['copy', 'lent', 'live']);
  expect((await succeed(app.cli(['refresh', 'copy']))).output).toMatch(
    /"copy" has only the rows.*NO FORCE/,
  );
  expect(await database.query('SELECT FROM copy')).toHaveLength(4);

  await database.query('ALTER TABLE forms NO FORCE ROW LEVEL SECURITY');
  expect((await succeed(app.cli(['refresh', 'copy']))).output).not.toContain('only the rows');
  expect(await database.query('SELECT FROM copy')).toHaveLength(10);
});

test('a renamed and changed view keeps its grants, unless they could open more', async () => {
  const { app, database } = await testApp();
  const viewOf = (name, typeId, more = '') =>
    viewSource(name, object({ n: int }), `where: eq(t.forms.typeId, ${typeId}), ${more}`);
  await app.setViews(viewOf('first', 1)).deploy();
  const reader = await database.createRole();
  await database.query(`GRANT SELECT ON first, forms TO ${reader.name}`);
  const { output } = await app.setViews(viewOf('second', 2, "storage: 'materialized'")).deploy();
  expect(output).toContain('"second" takes the place of "first"');
  expect(await reader.query('SELECT FROM second')).toEqual([]);

  expect(
    (await app.setViews(viewOf('lent', 3, 'securityInvoker: false')).deploy()).output,
  ).toContain('No new view takes over the grants of "second"');
  await expect(reader.query('SELECT FROM lent')).rejects.toThrow('permission denied');
});

test('a publication that takes in live tables', async () => {
  const { app, database } = await testApp();
  await database.query('CREATE PUBLICATION everything FOR ALL TABLES');
  const warning = /publication "everything".*FOR TABLES IN SCHEMA public/s;
  expect((await app.setViews(viewIn('view')).deploy()).output).not.toMatch(warning);
  expect(await database.column('SELECT tablename FROM pg_publication_tables')).toEqual(['forms']);
  expect((await app.setViews(viewIn('live')).deploy()).output).toMatch(warning);
  expect(await adviceOf(app, 'publication')).toEqual([expect.stringMatching(warning)]);
  await database.query(
    'DROP PUBLICATION everything; CREATE PUBLICATION everything FOR TABLES IN SCHEMA public',
  );
  expect(await adviceOf(app, 'publication')).toEqual([]);
});
