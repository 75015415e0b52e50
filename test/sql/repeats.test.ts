import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { dropJsonView, inferSchema, refreshJsonView } from '../../src/index.js';
import { findSlowIndexes, rebuildIndex } from '../../src/migrate/reindex.js';
import { findViews } from '../../src/objects/records.js';
import { findIndexFaults } from '../../src/status/indexes.js';
import { identitiesOf, until } from '../support/database.js';
import { formsDatabase, object, planOf, str } from '../support/fixtures.js';
import { explain, preferIndexes } from '../support/plans.js';

const odd = `it's; --,, "100%" $$ \\`;
const schema = object({ status: str, name: str });

/** Most rows are done, one in a hundred is odd, and a few have a value of their own. */
const fill = (database, rows = 5000) =>
  database.query(
    `INSERT INTO forms (type_id, data) SELECT 1, jsonb_build_object('name', 'n' || n,
      'status', CASE WHEN n <= 5 THEN 'rare' || n WHEN n % 100 = 0 THEN $1 ELSE 'done' END) FROM generate_series(1, ${rows}) n`,
    [odd],
  );
const companions = ({ column }) =>
  column("SELECT indexdef FROM pg_indexes WHERE indexname ~ '^jsonalchemy_(common|building)'");

const definitions = async ({ column }) =>
  (await column("SELECT indexdef FROM pg_indexes WHERE schemaname <> 'pg_catalog'")).join('\n');

async function reindex({ db }) {
  const [view] = await findViews(db);
  for (const slow of await findSlowIndexes(db, view)) await rebuildIndex(db, view, slow);
}

async function expectSplit(database) {
  await database.query('ANALYZE');
  expect(await companions(database)).toEqual([
    expect.stringMatching(/USING btree.*status.* = ANY.*done/),
  ]);
  const lookup = (value) => `SELECT forms_id FROM v WHERE "data.status" = $v$${value}$v$`;
  expect(await explain(database, lookup('rare2'))).toMatch(/Index Scan (using|on) \w*status/);
  expect(await explain(database, lookup(odd))).toMatch(/Index Scan (using|on) jsonalchemy_common/);
  expect(await database.column(lookup(odd))).toHaveLength(50);
  expect(await findSlowIndexes(database.db, (await findViews(database.db))[0])).toEqual([]);
}

describe.each(['view', 'materialized', 'live'])('in %s storage', (storage) => {
  test.each([false, true])(
    'no stored value is in an index until reindex is asked for; concurrently: %s',
    async (concurrently) => {
      const database = await formsDatabase();
      await fill(database);
      await database.create('v', schema, { storage }, { concurrently });
      expect(await definitions(database)).not.toMatch(/done|100%|WHERE false/);
      await reindex(database);
      await expectSplit(database);
      const long = randomBytes(48_000).toString('hex');
      await database.insert({ status: long });
      await refreshJsonView(database.db, 'v');
      expect(await database.column('SELECT "data.status" FROM v WHERE forms_id = 5001')).toEqual([
        long,
      ]);

      const before = await identitiesOf(database);
      await database.create('v', schema, { storage }, { replace: true });
      expect(await identitiesOf(database)).toEqual(before);
      for (const indexes of [false, true])
        await database.create('v', schema, { storage, indexes }, { replace: true, concurrently });
      expect(await definitions(database)).not.toContain('done');
    },
  );

  test.each([false, true])(
    'a hash index that would take very long is left empty, and reported; concurrently: %s',
    async (concurrently) => {
      const warnings = [];
      const database = await formsDatabase('jsonb', {
        onnotice: (it) => warnings.push(it.message),
      });
      await fill(database, 56_000);
      await database.create('v', schema, { storage, pick: ['status'] }, { concurrently });
      expect(await definitions(database)).toMatch(/USING hash.*status.* WHERE false/);
      expect(await definitions(database)).not.toContain('done');
      expect(warnings.join()).toMatch(/is left empty.*index: 'btree'.*jsonalchemy reindex/);
      const problems = async () =>
        (await findIndexFaults(database.db, await findViews(database.db))).flatMap((it) =>
          it.level === 'problem' ? it.kind : [],
        );
      expect(await problems()).toEqual(['empty-index']);
      await reindex(database);
      expect(await problems()).toEqual([]);
      // With five rows in the index, its estimated cost depends on which of them ANALYZE samples.
      const session = database.connect({ max: 1 });
      await session.query(preferIndexes);
      expect(await explain(session, `SELECT FROM v WHERE "data.status" = 'rare2'`)).toMatch(
        /Index Scan (using|on) \w*status/,
      );
    },
  );

  test('an index that began empty is mended while writes go on', async () => {
    const database = await formsDatabase();
    await database.create('v', schema, { storage });
    await fill(database);
    await refreshJsonView(database.db, 'v');
    const [view] = await findViews(database.db);
    const slow = await findSlowIndexes(database.db, view);
    expect(slow.map(({ common }) => common)).toEqual([['done', odd]]);

    // An open transaction holds the rebuild up, and writers must not queue behind it.
    const holder = database.connect({ max: 1 });
    await holder.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM v');
    const rebuilding = rebuildIndex(database.db, view, slow[0]);
    const isWaiting =
      "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    await until(async () => (await database.column(isWaiting)).length > 0);
    await database
      .connect({ connection: { lock_timeout: 1 } })
      .query("INSERT INTO forms (type_id, data) VALUES (1, '{}')");
    await holder.query('COMMIT');
    await rebuilding;
    await expectSplit(database);

    const before = await identitiesOf(database);
    await database.create('v', schema, { storage }, { replace: true });
    expect(await identitiesOf(database)).toEqual(before);
    await dropJsonView(database.db, 'v');
    expect(await companions(database)).toEqual([]);
  });
});

test('infer marks short strings that repeat, and they get a B-tree', () => {
  const documents = Array.from({ length: 30 }, (_, n) => ({
    kind: `k${n % 3}`,
    name: `n${n}`,
    text: 'x'.repeat(200),
  }));
  const inferred = inferSchema(documents);
  expect(inferred.properties).toEqual({
    kind: { type: 'string', 'x-short': true },
    name: str,
    text: str,
  });
  const indexes = planOf(inferred).plan.relations[0].columns.flatMap(({ index }) => index ?? []);
  expect(indexes).toEqual(['btree', 'hash', 'hash']);
});
