// Turning `enforce` on and off, and keeping it in order.

import { eq, sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { writeMigration } from '../../codegen/kit/migration.js';
import {
  backfillJsonView,
  createJsonView,
  dropJsonView,
  jsonView,
  refreshJsonView,
} from '../../src/index.js';
import { History } from '../../src/migrate/history.js';
import { uninstallStatement } from '../../src/migrate/uninstall.js';
import { inspect } from '../../src/objects/inspect.js';
import { objectsOf } from '../../src/objects/kinds.js';
import { findAllViews } from '../../src/objects/records.js';
import { recordOf } from '../../src/plan/record.js';
import { findRuntimeDrift } from '../../src/status/drift.js';
import { catalogOf, until, withoutRoutines } from '../support/database.js';
import {
  arrayOf,
  formatted,
  forms,
  formsDatabase,
  insertInto,
  int,
  object,
  planOf,
  str,
} from '../support/fixtures.js';
import { readThenWrite, startTraffic } from '../support/traffic.js';

const atLeast = (minimum) => object({ n: { ...int, minimum } });
const driftIn = async ({ db }) =>
  findRuntimeDrift(await inspect(db), await findAllViews(db)).map((it) => it.message);

function migrationTo(history, schema, options, theirs = '') {
  const wanted = schema
    ? objectsOf([recordOf(planOf(schema, { where: eq(forms.typeId, 1), ...options }))], 'codegen')
    : [];
  const migration = writeMigration(theirs, {
    history,
    wanted,
    owner: 'codegen',
    hasBreakpoints: false,
  });
  history.add('migration.sql', migration.sql);
  return migration;
}

/** The ways to make the view `v`. */
const ways = {
  'at run time': ({ create }, schema, options) => create('v', schema, options, { replace: true }),
  concurrently: ({ create }, schema, options) =>
    create('v', schema, options, { replace: true, concurrently: true }),
  "in the app's transaction": ({ db }, schema, options) =>
    db.transaction((tx) =>
      createJsonView(
        tx,
        jsonView('v', { column: forms.data, where: eq(forms.typeId, 1), schema, ...options }),
        { replace: true },
      ),
    ),
  async 'by a migration'(database, schema, options) {
    const history = new History();
    for (const it of database.migrations ?? []) history.add('migration.sql', it);
    const { sql: text } = migrationTo(history, schema, options);
    await database.connect({ max: 1 }).query(text);
    database.migrations = [...(database.migrations ?? []), text];
  },
};

test.each(Object.keys(ways).flatMap((way) => ['view', 'live'].map((storage) => [way, storage])))(
  '%s, in %s storage, rows that fail are named and nothing changes',
  async (way, storage) => {
    const database = await formsDatabase();
    const change = (minimum, enforce = true) =>
      ways[way](database, atLeast(minimum), { storage, enforce });
    await database.query(
      `INSERT INTO forms (type_id, data) SELECT n % 2, jsonb_build_object('n', n) FROM generate_series(1, 30) n`,
    );
    await change(0);
    const before = withoutRoutines(await catalogOf(database));
    await expect(change(4)).rejects.toThrow(
      /stored rows break the schema of the view "v":\s+id 1: \/n must be >= 4 \(minimum\)\s+id 3: [^\n]*\(minimum\)($|\n\s+Correct)/,
    );
    await expect(change(99)).rejects.toThrow(/id 19: .*\s+and more/);
    expect(withoutRoutines(await catalogOf(database))).toEqual(before);
    await database.insert({ n: 0 });
    await expect(database.insert({ n: -1 })).rejects.toThrow('must be >= 0');

    await change(-1);
    await database.insert({ n: -1 });
    await expect(database.insert({ n: -2 })).rejects.toThrow('must be >= -1');
    await change(5, false);
    await database.insert({ n: -2 });
    expect((await catalogOf(database)).filter((it) => /jsonalchemy[ _]enforce/.test(it))).toEqual(
      [],
    );
  },
);

test.each(Object.keys(ways))(
  '%s, the scan stops nobody, and a row that is written during it is checked',
  async (way) => {
    const database = await formsDatabase();
    const app = database.connect({ max: 1, connection: { lock_timeout: 500 } });
    // The filter holds the scan at row 1, for as long as the app has an advisory lock.
    await database.query(`CREATE FUNCTION hold(id integer) RETURNS boolean LANGUAGE plpgsql IMMUTABLE
      AS 'BEGIN IF id = 1 THEN PERFORM pg_advisory_xact_lock_shared(7); END IF; RETURN true; END';
    INSERT INTO forms VALUES (1, 1, '{"n": 1}'), (2, 1, '{"n": 2}')`);
    const options = { where: sql`hold(${forms.id})`, indexes: false, enforce: true };
    const duringScan = async (statements) => {
      await app.query('SELECT pg_advisory_lock(7)');
      const change = ways[way](database, atLeast(1), options).then(
        () => 'done',
        (error) => error.message,
      );
      const waiting =
        "SELECT 1 FROM pg_locks l JOIN pg_database d ON d.oid = database WHERE NOT granted AND locktype = 'advisory' AND datname = current_database()";
      await until(async () => (await app.query(waiting)).length > 0);
      await app.query(`SELECT count(*) FROM forms; ${statements}`);
      await app.query('SELECT pg_advisory_unlock(7)');
      return change;
    };
    expect(await duringScan(`UPDATE forms SET data = '{"n": 0}' WHERE id = 2`)).toContain(
      'id 2: /n must be >= 1',
    );
    await app.query(`INSERT INTO forms VALUES (3, 1, '{"n": 0}'); DELETE FROM forms WHERE id > 1`);
    expect(await inspect(database.db)).toEqual([]);
    expect(await duringScan(`INSERT INTO forms VALUES (4, 1, '{"n": 4}')`)).toBe('done');
  },
);

test('the rescan validates only the rows that are newer than the scan', async () => {
  const database = await formsDatabase('jsonb', { max: 1, connection: { track_functions: 'pl' } });
  await database.query(
    `INSERT INTO forms (type_id, data) SELECT 1, '{"n": 1}' FROM generate_series(1, 50)`,
  );
  const [filled] = await database.column('SELECT xmin::text FROM forms LIMIT 1');
  await until(
    async () =>
      (await database.column(`SELECT pg_snapshot_xmin(pg_current_snapshot()) > '${filled}'`))[0],
  );
  const { sql: text } = migrationTo(new History(), atLeast(1), { enforce: true, indexes: false });
  await database.query(`BEGIN; ${text}`);
  expect(
    await database.column(
      "SELECT calls::integer FROM pg_stat_xact_user_functions WHERE funcname ^@ 'enforce_'",
    ),
  ).toEqual([50]);
});

test.each(['view', 'live'])(
  'in %s storage, damage is reported, and a refresh checks the rows again',
  async (storage) => {
    const database = await formsDatabase();
    const { db, query, column, insert } = database;
    await database.create('v', atLeast(1), { storage, enforce: true });
    const trigger = async () =>
      (
        await column(
          "SELECT tgname FROM pg_trigger WHERE tgname ~ 'enforce.*insert' AND tgenabled = 'O'",
        )
      )[0];
    const [main] = await column("SELECT proname FROM pg_proc WHERE proname ^@ 'enforce_'");
    for (const damage of [
      async () => `DROP TRIGGER ${await trigger()} ON forms`,
      async () => `ALTER TABLE forms DISABLE TRIGGER ${await trigger()}`,
      () =>
        `CREATE OR REPLACE FUNCTION jsonalchemy.${main}(document jsonb) RETURNS text[] LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'`,
      () => `DROP FUNCTION jsonalchemy.${main} CASCADE`,
    ]) {
      expect(await driftIn(database)).toEqual([]);
      await query(await damage());
      await insert({ n: 0 });
      expect(await driftIn(database)).toEqual([
        expect.stringMatching(
          /^The enforced schema "jsonalchemy.enforce_v_\w+" (was changed|is missing)/,
        ),
      ]);
      await expect(refreshJsonView(db, 'v')).rejects.toMatchObject({ code: 'invalid-rows' });
      await query('DELETE FROM forms');
      await refreshJsonView(db, 'v');
      await expect(insert({ n: 0 })).rejects.toThrow('must be >= 1');
    }
    expect(
      await column("SELECT count(*)::integer FROM pg_trigger WHERE tgname ~ 'enforce'"),
    ).toEqual([2]);
    await query(uninstallStatement);
    expect((await catalogOf(database)).filter((it) => it.includes('jsonalchemy'))).toEqual([]);
  },
);

test.each(['view', 'live'])(
  'in %s storage, it outlasts a rename, a retype and a swap of the table',
  async (storage) => {
    const database = await formsDatabase();
    const { db, query, insert } = database;
    const expectRefusal = () => expect(insert({ n: 0 })).rejects.toThrow('must be >= 1');
    await database.create('v', atLeast(1), { storage, enforce: true });
    await query('ALTER TABLE forms RENAME data TO body');
    await expect(query(`INSERT INTO forms VALUES (1, 1, '{"n": 0}')`)).rejects.toThrow(
      'must be >= 1',
    );
    await query('ALTER TABLE forms RENAME body TO data');

    await database
      .connect({ max: 1 })
      .query(
        migrationTo(new History(), undefined, {}, 'ALTER TABLE forms ALTER type_id TYPE bigint')
          .sql,
      );
    await expectRefusal();
    await query(
      `ALTER TABLE forms RENAME TO former; CREATE TABLE forms (id serial PRIMARY KEY, type_id bigint NOT NULL, data jsonb)`,
    );
    expect(await driftIn(database)).toEqual([]);
    await refreshJsonView(db, 'v');
    await expectRefusal();
    await query(`INSERT INTO former VALUES (1, 1, '{"n": 0}'); DROP TABLE former`);
    await expectRefusal();
  },
);

test('it is refused where it could not see every write or every row', async () => {
  const database = await formsDatabase();
  const definition = jsonView('v', { column: forms.data, schema: atLeast(1), enforce: true });
  await expect(
    database.db.transaction((tx) => createJsonView(tx, definition), {
      isolationLevel: 'repeatable read',
    }),
  ).rejects.toThrow('only at READ COMMITTED');
  await database.query('CREATE TABLE heir () INHERITS (forms)');
  await expect(createJsonView(database.db, definition)).rejects.toThrow(
    'tables that inherit from public.forms',
  );
  expect(await inspect(database.db)).toEqual([]);
});

test('a backfill leaves a row that would still break the schema, and moves the others', async () => {
  const { db, insert, create, column } = await formsDatabase();
  for (const old of [1, 0, 2]) await insert({ old });
  await create('v', atLeast(1), { enforce: 'new', columns: { n: { from: ['old'] } } });
  const { problems } = await backfillJsonView(db, 'v');
  expect(problems).toMatchObject([
    { key: { id: 2 }, reason: expect.stringContaining('must be >= 1') },
  ]);
  expect(await column('SELECT data FROM forms ORDER BY id')).toEqual([
    { n: 1 },
    { old: 0 },
    { n: 2 },
  ]);
});

test('a migration warns if the scan must wait for a change to a column that it reads', () => {
  const warningsWith = (theirs) =>
    migrationTo(new History(), atLeast(1), { enforce: true }, theirs).warnings;
  expect(warningsWith('ALTER TABLE forms ADD type_id integer')).toEqual([
    expect.stringContaining('the rows of "v" are checked in the transaction'),
  ]);
  expect(warningsWith("ALTER TABLE forms DROP other; CREATE TYPE mood AS ENUM ('ok')")).toEqual([]);
});

// A database keeps the functions that it was given. If they now answer otherwise, raise `compilerVersion`.
test("a schema's part of a migration", async () => {
  const line = object(
    { sku: { ...str, pattern: '^\\w+$' }, qty: { ...int, minimum: 1 } },
    { required: ['sku'], additionalProperties: false },
  );
  const schema = object(
    { mail: formatted('email'), note: { ...str, maxLength: 50 }, lines: arrayOf(line) },
    { required: ['lines'] },
  );
  const { sql: text } = migrationTo(new History(), schema, {
    enforce: true,
    indexes: false,
    pick: ['note'],
  });
  await expect(
    text.slice(text.indexOf('CREATE OR REPLACE FUNCTION jsonalchemy.enforce_')),
  ).toMatchFileSnapshot('snapshots/migration.sql');
});

test('tenants come, change and go while others write, and no write fails', async () => {
  const database = await formsDatabase();
  const create = (tenant, minimum) =>
    database.create(
      `t${tenant}`,
      atLeast(minimum),
      { where: eq(forms.typeId, tenant), storage: 'live', enforce: true },
      { replace: true },
    );
  await create(1, 1);
  const write =
    (tenant) =>
    ({ query }) =>
      query(`INSERT INTO forms (type_id, data) VALUES (${tenant}, '{"n": 5}')`);
  const refused = ({ query }) =>
    query(`INSERT INTO forms (type_id, data) VALUES (1, '{"n": 0}')`).then(
      () => Promise.reject(new Error('An invalid document was stored')),
      (error) => error.code === '23514' || Promise.reject(error),
    );
  const traffic = startTraffic(database, [write(1), write(2), refused, readThenWrite('t1')]);
  for (const minimum of [2, 3]) {
    await create(2, minimum);
    await create(1, minimum);
    await traffic.progress(8);
    await dropJsonView(database.db, 't2');
  }
  expect(await traffic.stop()).toEqual([]);
});

test('under forced row-level security, the owner is told that it cannot check the stored rows', async () => {
  const database = await formsDatabase();
  const owner = await database.createRole();
  await database.query(`GRANT CREATE ON DATABASE ${database.name} TO ${owner.name}; GRANT CREATE ON SCHEMA public TO ${owner.name};
    ALTER TABLE forms OWNER TO ${owner.name}, ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
    CREATE POLICY own ON forms USING (type_id = 1); INSERT INTO forms VALUES (-1, 2, '{"n": 0}')`);
  const create = (enforce) =>
    createJsonView(owner.db, jsonView('v', { column: forms.data, schema: atLeast(1), enforce }));
  await expect(create(true)).rejects.toThrow('a role with BYPASSRLS');
  await create('new');
  await expect(insertInto(owner)({ n: 0 })).rejects.toThrow('must be >= 1');
});
