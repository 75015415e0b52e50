import { expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { catalogOf, identitiesOf, withoutRoutines } from '../support/database.js';
import { expectHealthy, failure, ways } from '../support/deploy.js';
import { int, object, str, testApp } from '../support/fixtures.js';
import { eachLineAndWay } from '../support/matrix.js';

const schema = object({ code: int, state: str, kind: str, title: str, labels: { type: 'object' } });
const views = (more) =>
  ['view', 'live']
    .map((storage) =>
      viewSource(
        `v_${storage}`,
        schema,
        `where: eq(t.forms.typeId, 1), storage: '${storage}', ${more}`,
      ),
    )
    .join();
const indexed =
  views(`indexes: ['kind', { on: ['tenant', 'state'] }, { on: [t.forms.tenant, 'code'], unique: true }],
  columns: { title: { index: 'trigram' }, labels: { index: 'gin' } }`);

test.each(eachLineAndWay('next'))('every kind of index, on Drizzle %s by %s', async (line, way) => {
  const { app, database } = await testApp(line);
  const tenant = (type) => formsTable(`tenant: ${type}`);
  await database.query('CREATE EXTENSION pg_trgm');
  await ways[way](app.setTables(tenant("integer('tenant')")).setViews(views('indexes: false')));
  await database.query(`INSERT INTO forms (type_id, tenant, data) SELECT 1, 1, jsonb_build_object('code', greatest(n, 2), 'kind', 'a;b--,,c')
    FROM generate_series(1, 2000) n`);
  const before = withoutRoutines(await catalogOf(database));
  await expect(ways[way](app.setViews(indexed))).rejects.toThrow('rows share (1,2) in 2 rows');
  expect(withoutRoutines(await catalogOf(database))).toEqual(before);

  await database.query('DELETE FROM forms WHERE id = 1');
  if (way === 'migrate') await succeed(app.cli(['prebuild']));
  await succeed(app.kit(way));
  expect((await succeed(app.cli(['reindex']))).output).toContain('v_live: rebuilt');
  const kinds = `SELECT count(*) FILTER (WHERE indexdef ~ 'UNIQUE.*to_integer'), count(*) FILTER (WHERE indexdef ~ 'trgm') AS b,
    count(*) FILTER (WHERE indexname ~ 'labels') AS c, count(*) FILTER (WHERE indexname ~ '^jsonalchemy_common') AS d FROM pg_indexes`;
  expect(await database.rows(kinds)).toEqual([['1', '2', '2', '2']]);
  const built = await identitiesOf(database);
  expect((await app.push()).output).toContain('No changes');
  expect(await identitiesOf(database)).toEqual(built);

  app.write({
    'upsert.ts': `import { fieldsOf, filterOf } from 'drizzle-jsonalchemy/query';
      import type { PostgresJsDatabase } from 'drizzle-orm/postgres-js';
      import { vLive } from './db/generated/views.js';
      import { forms } from './db/tables.js';
      export const upsert = (db: PostgresJsDatabase) => db.insert(forms).values({ typeId: 1, tenant: 1, data: { code: '7' } })
        .onConflictDoUpdate({ target: [forms.tenant, fieldsOf(vLive).code], targetWhere: filterOf(vLive), set: { data: { code: 7 } } })
        .returning({ id: forms.id, code: fieldsOf(vLive).code }) satisfies PromiseLike<{ code: number | null }[]>;`,
  });
  await app.typecheck();
  expect(await app.evaluate("return (await import('./upsert.js')).upsert(db)")).toEqual([
    { id: 7, code: 7 },
  ]);

  await ways[way](app.setTables(tenant("bigint('tenant', { mode: 'number' })")));
  // The live table is made anew, and only `reindex` puts stored values into its index.
  expect(await database.rows(kinds)).toEqual([['1', '2', '2', '1']]);
  await expectHealthy(app);
  await database.query('DROP EXTENSION pg_trgm CASCADE');
  expect(await failure(app.cli(['status']))).toMatch(/index "forms_title_\w+" is missing/);
  await ways[way](app.setViews(views('indexes: false')));
  expect(await database.rows(kinds)).toEqual([['0', '0', '0', '0']]);
});
