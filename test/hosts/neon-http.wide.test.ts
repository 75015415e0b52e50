import { expect, test } from 'vitest';
import { succeed, viewSource } from '../support/app.js';
import { catalogOf } from '../support/database.js';
import { expectHealthy, generate } from '../support/deploy.js';
import { arrayOf, int, object, str, testApp } from '../support/fixtures.js';
import { serveNeonHttp } from '../support/hosts.js';

const first = object({ n: int, name: str, lines: arrayOf(object({ qty: int })) });
const formsTable = (columns = '') =>
  `export const forms = pgTable('forms', { id: serial('id').primaryKey(), typeId: integer('type_id'), data: jsonb('data'), ${columns} });`;
const views = (schema) =>
  ['view', 'materialized', 'live']
    .map((storage) =>
      viewSource(
        `v_${storage}`,
        schema,
        `where: eq(t.forms.typeId, 1), include: false, storage: '${storage}'`,
      ),
    )
    .join();

/** An app whose `migrate` is Drizzle's own for neon-http. That gives the error's text, or 'done'. */
async function neonApp(line) {
  const { app, database, insert } = await testApp(line);
  const options = {
    driver: 'neon-http',
    setup: `import { neon, neonConfig } from '@neondatabase/serverless';
      import { migrate } from 'drizzle-orm/neon-http/migrator';
      neonConfig.fetchEndpoint = '${await serveNeonHttp(database.url)}';`,
    client: "neon('postgres://user:password@127.0.0.1/unused')",
  };
  const migrate = () =>
    app.evaluate(
      `return migrate(db, { migrationsFolder: 'drizzle' }).then(() => 'done', ({ cause }) => cause.message + cause.hint)`,
      options,
    );
  return { app, database, insert, migrate, options };
}

test('on Drizzle 0.45 a migration that adds views runs, and one that changes them refuses first', async () => {
  const { app, database, insert, migrate, options } = await neonApp('stable');
  await generate(
    app.setTables(formsTable("note: text('note'), other: text('other')")).setViews(''),
  );
  expect(await migrate()).toBe('done');
  await insert({ n: 1, lines: [{ qty: 2 }] });
  await generate(app.setTables(formsTable("note: text('note')")));
  await generate(app.setViews(views(first)));
  expect(await migrate()).toBe('done');
  await expectHealthy(app);
  expect(
    await app.evaluate(
      'return db.select({ qty: v.vLiveLines.linesQty }).from(v.vLiveLines)',
      options,
    ),
  ).toEqual([{ qty: 2 }]);

  // A plain view gains a column in one statement.
  for (const properties of [{ a: int }, { a: int, b: int }]) {
    await generate(
      app.setViews(`${views(first)}, ${viewSource('plain', object(properties), 'include: false')}`),
    );
    expect(await migrate()).toBe('done');
    await expectHealthy(app);
  }

  for (const change of [
    () => app.setViews(views(first)),
    () => app.setViews(views(object({ ...first.properties, more: int }))),
    () => app.setTables(formsTable()),
    () => app.setViews(''),
  ]) {
    await generate(change());
    const before = await catalogOf(database);
    expect(await migrate()).toMatch(/needs all its statements in one transaction.*neon-serverless/);
    expect(await catalogOf(database)).toEqual(before);
    await succeed(app.kit('migrate'));
    await expectHealthy(app);
  }
});

test('on Drizzle 1.0, which sends one transaction, a change runs too', async () => {
  const { app, insert, migrate } = await neonApp('next');
  await generate(app.setViews(views(first)));
  expect(await migrate()).toBe('done');
  await insert({ n: 1 });
  await generate(app.setViews(views(object({ n: str }))));
  expect(await migrate()).toBe('done');
  await expectHealthy(app);
});
