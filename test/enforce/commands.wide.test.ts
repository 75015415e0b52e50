import { expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { catalogOf, withoutRoutines } from '../support/database.js';
import { expectHealthy, expectReplayToMatch, failure, ways } from '../support/deploy.js';
import {
  arrayOf,
  formatted,
  int,
  object,
  offlineApp,
  testApp,
  testDatabase,
} from '../support/fixtures.js';
import { eachLineAndWay } from '../support/matrix.js';
import { psql, runClient } from '../support/programs.js';

const tables = (more = '') =>
  formsTable(`${more}`).replace(
    "jsonb('data')",
    "jsonb('data').$type<{ kind: 'a' | 'b'; n?: number }>()",
  );
const schemaFrom = (minimum) =>
  object({
    n: { ...int, minimum },
    note: { pattern: '^[^;]*--> statement-breakpoint' },
    at: formatted('date-time'),
    lines: arrayOf(object({ q: int })),
  });
const views = (minimum) =>
  [
    viewSource('plain', schemaFrom(minimum), 'where: eq(t.forms.typeId, 1), enforce: true'),
    viewSource(
      'copied',
      schemaFrom(minimum),
      "where: eq(t.forms.typeId, 2), enforce: true, storage: 'live', include: false",
    ),
    "jsonView('typed', { column: t.forms.data, where: eq(t.forms.typeId, 3), enforce: 'new' })",
  ].join();

async function expectEnforced({ query }, minimum) {
  const insert = (type, n) =>
    query(`INSERT INTO forms (type_id, data) VALUES (${type}, '{"n": ${n}}')`);
  for (const type of [1, 2]) {
    await insert(type, minimum);
    await expect(insert(type, minimum - 1)).rejects.toMatchObject({ code: '23514' });
  }
  await expect(insert(3, 1)).rejects.toThrow('"typed": /kind is required');
}

test.each(eachLineAndWay('stable'))(
  'enforce and selectPage, on Drizzle %s by %s',
  async (line, way) => {
    const { app, database } = await testApp(line);
    await ways[way](app.setTables(tables()).setViews(views(1)));
    await expectEnforced(database, 1);
    await expectHealthy(app);

    const before = withoutRoutines(await catalogOf(database));
    await expect(
      ways[way](app.setTables(tables("added: text('added')")).setViews(views(2))),
    ).rejects.toThrow(/id \d: \/n must be >= 2/);
    expect(withoutRoutines(await catalogOf(database))).toEqual(before);
    await database.query(`UPDATE forms SET data = '{"n": 5}'`);
    await succeed(app.kit(way));
    await expectEnforced(database, 2);

    // Each of these is superseded: the first by the next prebuild, and the second by the deploy.
    for (const minimum of [-1, 1]) {
      await app.setViews(views(minimum)).codegen();
      await succeed(app.cli(['prebuild']));
    }
    expect(
      await database.column(
        "SELECT count(*)::integer FROM pg_proc WHERE proname ^@ 'enforce_plain'",
      ),
    ).toEqual([2]);
    await ways[way](app.setViews(views(0)));
    await expectEnforced(database, 0);
    await app.setViews(views(-1)).codegen();
    await succeed(app.cli(['prebuild']));
    await ways[way](app);
    await ways[way](
      app.setTables(
        tables("added: text('added')").replace(
          "integer('type_id')",
          "bigint('type_id', { mode: 'number' })",
        ),
      ),
    );
    await expectEnforced(database, -1);
    expect((await app.push()).output).toContain('No changes');
    if (way === 'migrate') await expectReplayToMatch(app, database);

    app.write({
      'page.ts': `import { selectPage } from 'drizzle-jsonalchemy/query';
      import type { PostgresJsDatabase } from 'drizzle-orm/postgres-js';
      import { expectTypeOf } from 'vitest';
      import { plain, plainColumns, plainLines } from './db/generated/views.js';
      export async function check(db: PostgresJsDatabase, request: unknown) {
        expectTypeOf((await selectPage(db, plain, request, { keys: ['n'] })).rows).toEqualTypeOf(await db.select().from(plain));
        expectTypeOf((await selectPage(db, plainLines, request)).rows[0].linesQ).toEqualTypeOf<number | null>();
        expectTypeOf(plainColumns[0].required).toEqualTypeOf<boolean>();
        await selectPage(db, plain, request, { keys: plainColumns.map((it) => it.key) });
        // @ts-expect-error the rows have no such key
        (await selectPage(db, plain)).rows[0].m;
      }`,
    });
    await app.typecheck();
    await database.query(`TRUNCATE forms; INSERT INTO forms (id, type_id, data) SELECT n, 1,
    jsonb_build_object('at', '2031-01-01T00:00:00.00000' || n % 3 || 'Z', 'lines', '[{"q": 1}]'::jsonb) FROM generate_series(1, 5) n`);
    for (const driver of ['postgres-js', 'node-postgres']) {
      const found = await app.evaluate(
        `const pages = [];
      for (let after = null; pages.length === 0 || after; after = pages.at(-1).next)
        pages.push(await lib.selectPage(db, v.plain, { where: { at: { gte: '2031-01-01' } }, orderBy: { at: 'desc' }, limit: 2, after }));
      const rows = pages.flatMap((it) => it.rows);
      const refusal = await db.insert(t.forms).values({ id: 9, typeId: 1, data: { n: -2 } }).catch(lib.violationOf);
      return [rows.map((it) => it.formsId), rows[0].at, (await lib.selectPage(db, v.plainLines)).rows.length, refusal.pointer];`,
        { driver },
      );
      expect(found, driver).toEqual([[5, 2, 4, 1, 3], new Date('2031-01-01T00:00:00Z'), 5, '/n']);
    }

    await database.query(`SELECT setval('forms_id_seq', 100); SET session_replication_role = replica;
    INSERT INTO forms (type_id, data) VALUES (3, '{}'); RESET session_replication_role`);
    const restored = await testDatabase();
    psql(restored.url, runClient('pg_dump', [database.url]));
    await expectEnforced(restored, -1);
    await succeed(app.cli(['status', '--url', restored.url]));
    await succeed(offlineApp().cli(['uninstall', '--apply', '--url', restored.url]));
    expect((await catalogOf(restored)).filter((it) => it.includes('jsonalchemy'))).toEqual([]);

    await database.query('ALTER TABLE forms DISABLE TRIGGER USER');
    expect(await failure(app.cli(['status']))).toMatch(
      /enforced schema "jsonalchemy.enforce_plain_\w+" was changed/,
    );
    await app.push();
    await expectEnforced(database, -1);
  },
);
