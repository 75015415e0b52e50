import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { formsDatabase, int, object } from '../support/fixtures.js';
import { explain } from '../support/plans.js';

const keys = [...'abcdefgh'];
const schema = object(Object.fromEntries(keys.map((key) => [key, int])));
const document = {
  ...Object.fromEntries(keys.map((key) => [key, 1])),
  padding: randomBytes(8000).toString('hex'),
};

async function largeDocument(storage, type = 'jsonb') {
  const database = await formsDatabase(type, { max: 1 });
  await database.query('ALTER TABLE forms ADD seen integer');
  await database.insert(document);
  await database.create('v', schema, { storage });
  const count = `SELECT pg_stat_get_xact_numscans(indexrelid)::integer AS count FROM pg_index
    WHERE indrelid = (SELECT reltoastrelid FROM pg_class WHERE relname = 'forms')`;
  const fetchesIn = async (statement) => {
    const [[before], , [after]] = await database.client.begin((tx) =>
      [count, statement, count].map((it) => tx.unsafe(it)),
    );
    return after.count - before.count;
  };
  return { ...database, fetchesIn };
}

test.each(['jsonb', 'json'])(
  'a copy of a %s column is filled and compared with one fetch of each document',
  async (type) => {
    expect(
      await (await largeDocument('materialized', type)).fetchesIn('REFRESH MATERIALIZED VIEW v'),
    ).toBe(1);
    const live = await largeDocument('live', type);
    const compare =
      "SELECT jsonalchemy.live_drift_v2(oid) FROM pg_class WHERE relkind = 'r' AND relname ~ '^live_'";
    expect(await live.fetchesIn(compare)).toBe(1);
    const insert = `INSERT INTO forms (type_id, data) VALUES (1, '${JSON.stringify(document)}')`;
    // Storing a value takes one look at the same index, for a free id.
    expect(await live.fetchesIn(insert)).toBe(2);
  },
);

test('a copy can be filled by parallel workers', async () => {
  const database = await largeDocument('materialized');
  await database.query(`INSERT INTO forms (type_id, data) SELECT 1, '{"a": 1}' FROM generate_series(1, 2000);
    ANALYZE forms; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0`);
  const [query] = await database.column("SELECT pg_get_viewdef('v')");
  expect(await explain(database, query)).toMatch(
    /^Gather.*Parallel Seq Scan on forms.*Function Scan/s,
  );
});

test('an update of a column that no view reads fetches no document', async () => {
  const database = await largeDocument('live');
  expect(await database.fetchesIn('UPDATE forms SET seen = 1')).toBe(0);
});

test("such an update is still followed where something else changes the view's rows", async () => {
  const database = await largeDocument('live');
  const expectAfter = async (statement, value) => {
    await database.query(statement);
    expect(
      await database.column('SELECT "data.a"::integer FROM v ORDER BY forms_id LIMIT 1'),
    ).toEqual([value]);
  };
  await database.insert({ a: 0 });
  const setA = (value) => `UPDATE forms SET data = '{"a": ${value}}' WHERE id = 1`;
  await expectAfter(
    `WITH first AS (${setA(2)} RETURNING 1) UPDATE forms SET seen = (SELECT 1 FROM first) WHERE id = 2`,
    2,
  );
  await expectAfter(`WITH last AS (${setA(3)}) UPDATE forms SET seen = 2 WHERE id = 2`, 3);
  await expectAfter(
    `INSERT INTO forms VALUES (1, 1) ON CONFLICT (id) DO UPDATE SET data = '{"a": 4}'`,
    4,
  );
  await expectAfter(
    `MERGE INTO forms USING (SELECT) s ON id = 1 WHEN MATCHED THEN UPDATE SET data = '{"a": 5}'`,
    5,
  );
  const [trigger] = await database.column(
    "SELECT tgname FROM pg_trigger WHERE tgname ~ '_columns$'",
  );
  await expectAfter(
    `ALTER TABLE forms DISABLE TRIGGER ${trigger}; ${setA(6)}; ALTER TABLE forms ENABLE TRIGGER ${trigger}`,
    6,
  );
  await database.query(`CREATE FUNCTION copy_seen() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN NEW.data := jsonb_build_object(''a'', NEW.seen); RETURN NEW; END';
    CREATE TRIGGER copy_seen BEFORE UPDATE ON forms FOR EACH ROW EXECUTE FUNCTION copy_seen()`);
  await expectAfter('UPDATE forms SET seen = 7', 7);
});
