import { describe, expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { catalogOf, identitiesOf, until, withoutRoutines } from '../support/database.js';
import { failure } from '../support/deploy.js';
import { arrayOf, int, object, str, testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { eachLineAndWay, oneLine } from '../support/matrix.js';

const [one, two, retyped] = [{ a: int }, { b: str, a: int }, { a: str }].map((it) =>
  viewSource('v', object(it)),
);

async function deployed(line, views = one, columns = '') {
  const setup = await testApp(line);
  await setup.app.setTables(formsTable(columns)).setViews(views).deploy();
  await setup.insert({ a: 1, b: 'x' });
  return setup;
}

describe.each(lines)('on Drizzle %s', (line) => {
  test('a failed push names the object and the cause, and leaves the old view', async () => {
    const { app, database } = await deployed(line);
    const before = await catalogOf(database);
    await app
      .setViews(
        `${two}, ${viewSource('bad', object({ a: int }), 'where: sql`no_such_function(${t.forms.id})`')}`,
      )
      .codegen();
    expect(await failure(app.kit('push'))).toMatch(
      /for the view "bad".*no_such_function.*as they were/s,
    );
    expect(await catalogOf(database)).toEqual(before);
  });

  test("a failure of kit's own exits non-zero, and puts back what made way for it", async () => {
    const { app, database } = await deployed(line, one, "note: text('note').default('x')");
    await app.setTables(formsTable("note: uuid('note')")).codegen();
    expect(await failure(app.kit('push', '--force'))).toMatch(
      /(cannot be cast automatically to|invalid input syntax for) type uuid.*as they were/s,
    );
    expect(await database.column('SELECT "data.a" FROM v')).toEqual(['1']);
  });

  test("a view in the user's Drizzle schema may read ours from the first push or migration", async () => {
    for (const commands of [['push'], ['generate', 'migrate']]) {
      const { app, database, insert } = await testApp(line);
      app.write({
        'db/mine.ts': `import { pgView } from 'drizzle-orm/pg-core'; import { v } from './generated/views.js';
          export const mine = pgView('a_mine').as((qb) => qb.select({ a: v.a }).from(v));`,
      });
      await app
        .setKitConfig({ schema: ['./db/*.ts', './db/generated/views.ts'] })
        .setViews(one)
        .codegen();
      for (const command of commands) await succeed(app.kit(command));
      await insert({ a: 3 });
      expect(await database.column('SELECT * FROM a_mine')).toEqual(['3']);
    }
  });

  test('what we did not create is not dropped, even under a name that we want', async () => {
    const { app, database } = await deployed(line);
    await database.query("CREATE VIEW taken AS SELECT 'mine' AS owner");
    await app.setViews(`${one}, ${viewSource('taken', object({ a: int }))}`).codegen();
    expect(await failure(app.kit('push', '--force'))).toMatch(/"taken".*did not create/);
    await succeed(app.kit('generate'));
    await database.query('DROP TABLE forms CASCADE');
    expect(await failure(app.kit('migrate'))).toMatch(/taken.*did not create/);
    expect(await database.column('SELECT * FROM taken')).toEqual(['mine']);
  });

  test('a run-time view stops the drop of its column, and a retyping that it does not fit', async () => {
    const { app, database } = await deployed(line, one, "rank: integer('rank').default(4)");
    await app.evaluate(`for (const [name, where] of [['fits', undefined], ['misfit', orm.eq(t.forms.rank, 4)]]) {
      await lib.createJsonView(db, lib.jsonView(name, { column: t.forms.data, where, storage: 'live', schema: {} })); }`);
    const before = await catalogOf(database);
    await app.setTables(formsTable()).codegen();
    const hints = [
      { type: 'confirm_data_loss', kind: 'column', entity: ['public', 'forms', 'rank'] },
    ];
    const consent = line === 'next' ? `--hints=${JSON.stringify(hints)}` : '--force';
    expect(await failure(app.kit('push', consent))).toContain('2 run-time views: "fits", "misfit"');
    expect(await catalogOf(database)).toEqual(before);

    await app.setTables(formsTable("rank: text('rank').default('4')")).codegen();
    expect(await failure(app.kit('push', '--force'))).toMatch(
      /no longer fits misfit.*as they were/s,
    );
    expect(await catalogOf(database)).toEqual(before);
    await app.evaluate("await lib.dropJsonView(db, 'misfit')");
    await app.push('--force');
    expect(
      await database.column('SELECT forms_rank FROM v UNION ALL SELECT forms_rank FROM fits'),
    ).toEqual(['4', '4']);
  });

  test('generate warns of a new enum value in a filter, and its advice works', async () => {
    const { app, database } = await testApp(line);
    const tables = (values) =>
      `export const kind = pgEnum('kind', ${JSON.stringify(values)}); ${formsTable("kind: kind('kind')")}`;
    await app
      .setTables(tables(['a']))
      .setViews(one)
      .codegen();
    for (const command of ['generate', 'migrate']) await succeed(app.kit(command));
    await app
      .setTables(tables(['a', 'b']))
      .setViews(viewSource('v', object({ a: int }), "where: eq(t.forms.kind, 'b')"))
      .codegen();
    const [advice] = /ALTER TYPE .*/.exec((await succeed(app.kit('generate'))).output);
    expect(await failure(app.kit('migrate'))).toContain('unsafe use of new value');
    await database.query(advice);
    await succeed(app.kit('migrate'));
  });
});

describe.each(oneLine('stable'))('on Drizzle %s', (line) => {
  test("the user's own view on ours is never dropped", async () => {
    const { app, database } = await deployed(line);
    await database.query('CREATE VIEW mine AS SELECT "data.a" FROM v');
    await app.setViews(two).deploy();
    expect(await database.column('SELECT "data.b" FROM v')).toEqual(['x']);
    for (const views of [retyped, '']) {
      await app.setViews(views).codegen();
      expect(await failure(app.kit('push'))).toMatch(/depends on it: view (public.)?mine/);
    }
    expect(await database.column('SELECT * FROM mine')).toEqual(['1']);
  });

  test.each(['view', 'materialized', 'live'])(
    'a reader never finds a %s view missing, and grants survive',
    async (storage) => {
      const viewOf = (properties) => viewSource('v', object(properties), `storage: '${storage}'`);
      const { app, database } = await deployed(line, viewOf({ a: int }));
      await succeed(app.cli(['refresh']));
      const reader = await database.createRole();
      await database.query(`GRANT SELECT ON v, forms TO ${reader.name}`);
      await app.setViews(viewOf({ b: str, a: str })).codegen();
      const push = app.kit('push');
      const seen = new Set();
      const read = async () => seen.add((await reader.column('SELECT it::text FROM v it')).join());
      while (push.code === null) await read();
      await succeed(push);
      await read();
      expect([...seen]).toEqual(['(1,1,1)', '(1,1,x,1)']);
    },
  );

  test('a push repairs what was edited or dropped by hand', async () => {
    const views = [
      one,
      viewSource('kept', object({ items: arrayOf({ n: int }) }), "storage: 'live'"),
    ];
    const { app, database } = await deployed(line, views.join());
    const before = await catalogOf(database);
    const [index] = await database.column(
      "SELECT relname FROM pg_class WHERE relname ~ '^forms_a_'",
    );
    await database.query(`CREATE OR REPLACE VIEW v AS SELECT 1 AS forms_id, 2::bigint AS "data.a";
      DROP INDEX ${index}; ALTER TABLE forms DISABLE TRIGGER USER; DELETE FROM forms`);
    await app.push();
    expect(withoutRoutines(await catalogOf(database))).toEqual(withoutRoutines(before));
    expect(await database.query('SELECT * FROM kept')).toEqual([]);
  });
});

describe.each(oneLine('next'))('on Drizzle %s', (line) => {
  test('run-time views stay, unrebuilt, and come back after a column is retyped', async () => {
    const { app, database } = await deployed(line, one, "rank: integer('rank').default(4)");
    await app.evaluate(`for (const storage of ['view', 'materialized', 'live']) {
      await lib.createJsonView(db, lib.jsonView('r_' + storage, { column: t.forms.data, storage, schema: { properties: { b: { type: 'string' } } } })); }`);
    const { v: _, ...before } = await identitiesOf(database);
    await app.setViews(two).deploy();
    expect(await identitiesOf(database)).toMatchObject(before);
    await app
      .setTables(formsTable("rank: bigint('rank', { mode: 'number' }).default(4)"))
      .codegen();
    await app.push('--force');
    await database.query(`UPDATE forms SET rank = 5000000000`);
    expect(
      await database.column(
        'SELECT forms_rank FROM r_view UNION ALL SELECT forms_rank FROM r_live',
      ),
    ).toEqual(['5000000000', '5000000000']);
    expect(await database.column('SELECT "data.b" FROM r_materialized')).toEqual(['x']);
  });

  test('a failure after a column changed leaves the column and its views as they were', async () => {
    const filtered = (value) =>
      viewSource('v', object({ a: int }), `where: sql\`\${t.forms.rank} = ${value}\``);
    const { app, database } = await deployed(line, filtered(4), "rank: integer('rank').default(4)");
    await app.setTables(formsTable("rank: text('rank').default('4')")).codegen();
    expect(await failure(app.kit('push', '--force'))).toMatch(
      /view "v".*The tables and the JSON views are as they were/s,
    );
    expect(await database.rows('SELECT rank, "data.a" FROM forms, v')).toEqual([[4, '1']]);
    await app.setViews(filtered("'4'")).deploy();
    expect(await database.column('SELECT "data.a" FROM v')).toEqual(['1']);
  });
});

test.each(eachLineAndWay('next'))(
  'on Drizzle %s, prebuild blocks no write, and %s then builds nothing',
  async (line, way) => {
    const commands = way === 'push' ? ['push'] : ['generate', 'migrate'];
    const { app, database, insert } = await testApp(line);
    const apply = async () => {
      for (const command of commands) await succeed(app.kit(command));
    };
    await app.setViews(viewSource('v', object({ a: int }), 'indexes: false')).codegen();
    await apply();
    await app
      .setViews(`${two}, ${viewSource('kept', object({ a: int }), "storage: 'live'")}`)
      .codegen();
    // An ordinary build would queue behind this writer, and every later write behind the build.
    const writer = database.connect({ max: 1 });
    await writer.query(`BEGIN; INSERT INTO forms (type_id, data) VALUES (1, '{"a": 1}')`);
    const prebuild = app.cli(['prebuild']);
    await until(
      async () =>
        (
          await database.query(
            'SELECT FROM pg_stat_progress_create_index WHERE datname = current_database()',
          )
        ).length > 0,
    );
    await insert({ a: 2 });
    await writer.query('COMMIT');
    await succeed(prebuild);
    const built = await identitiesOf(database, 'ir');
    await apply();
    expect(await identitiesOf(database, 'ir')).toMatchObject(built);
    expect(await database.column('SELECT "data.a" FROM kept ORDER BY 1')).toEqual(['1', '2']);
    expect((await succeed(app.cli(['status']))).output).toContain('0 problems');
  },
);
