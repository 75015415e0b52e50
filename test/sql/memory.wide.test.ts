import { expect, onTestFinished, test } from 'vitest';
import { analyzeStatement } from '../../src/sql/statistics.js';
import { until } from '../support/database.js';
import { formatted, formsDatabase, int, object, str } from '../support/fixtures.js';
import { estimate, explain } from '../support/plans.js';
import { Server } from '../support/server.js';

/** In MB. It is address space, which leaves out the shared buffers that a backend touches. Needs Linux. */
async function memoryTakenBy(database, statement) {
  const session = database.connect({ max: 1 });
  const read = async (field) => {
    const [status] = await session.column("SELECT pg_read_file('/proc/self/status')");
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)[1]) / 1024;
  };
  const before = await read('VmSize');
  await session.query(statement);
  return (await read('VmPeak')) - before;
}

/** Nine in ten pass the filter. */
async function largeDocuments(type, count) {
  const database = await formsDatabase(type);
  await database.query(`ALTER TABLE forms SET (autovacuum_enabled = false);
    INSERT INTO forms SELECT n, CASE WHEN n % 10 = 0 THEN 2 ELSE 1 END, jsonb_build_object('rare', n, 'common', n % 2,
      'at', timestamptz '2020-01-01Z' + n * interval '1 hour', 'inner', jsonb_build_object('name', 'n' || n, 'padding', repeat(md5(n::text), 1600)))
    FROM generate_series(1, ${count}) n`);
  return database;
}

test('ANALYZE takes under 100 MB on 8,000 documents of 50 kB, and its estimates choose the index', async () => {
  const database = await largeDocuments('jsonb', 8000);
  await database.create(
    'v',
    object({ rare: int, common: int, at: formatted('date-time'), inner: object({ name: str }) }),
  );
  const [version] = await database.column('SHOW server_version_num');
  for (const statement of [
    ...(Number(version) >= 190_000 ? ['REPACK (ANALYZE) forms'] : []),
    'ANALYZE forms',
    'vacuum (analyze) forms',
    '/* nightly */ ANALYZE forms',
    `${'RESET lock_timeout; '.repeat(1000)}${analyzeStatement({ schema: 'public', name: 'forms' })}`,
  ]) {
    const megabytes = await memoryTakenBy(database, statement);
    console.log(`${statement.slice(0, 30)}: ${Math.round(megabytes)} MB`);
    expect(megabytes).toBeLessThan(100);
  }
  expect(await estimate(database, 'SELECT FROM v WHERE "data.rare" > 7000')).toBeCloseTo(900, -2);
  expect(await estimate(database, 'SELECT FROM v WHERE "data.common" = 1')).toBeCloseTo(3600, -3);
  const plan = await explain(
    database,
    'SELECT FROM v WHERE "data.common" = 1 AND "data.rare" > 7990',
  );
  expect(plan).toMatch(/Index Cond: .*'rare'/);
  expect(plan).not.toMatch(/Index Cond: .*'common'/);
});

test("the guard knows Postgres 19's REPACK (ANALYZE), and takes no query for it", async () => {
  const database = await formsDatabase();
  await database.create('v', object({ n: int }));
  // Earlier servers cannot run the statement, so it stands where the guard looks, in a comment.
  const guardIn = (text) => database.column(`SELECT jsonalchemy.is_analyzing_v2() /*\n${text} */`);
  expect(await guardIn('REPACK (ANALYZE) forms')).toEqual([true]);
  expect(await guardIn('repacking forms')).toEqual([false]);
});

// Fewer, as json is slow to read. Unpacked they take 50 MB.
test('ANALYZE keeps no document of a json column either', async () => {
  const database = await largeDocuments('json', 1000);
  await database.create('v', object({ rare: int }));
  expect(await memoryTakenBy(database, 'ANALYZE forms')).toBeLessThan(25);
  expect(await estimate(database, 'SELECT FROM v WHERE "data.rare" > 900')).toBeCloseTo(90, -1);
});

test('autovacuum samples by the function that keeps one property', async () => {
  const server = await Server.create(['fsync = off', 'autovacuum_naptime = 1s']);
  onTestFinished(() => server.destroy());
  const database = await formsDatabase('jsonb', { max: 1 }, server.url);
  await database.create('v', object({ n: int }));
  // A worker's memory cannot be read once it has ended. So this leaves a trace in the statistics.
  await database.query(`CREATE OR REPLACE FUNCTION jsonalchemy.keep_only_v1(document jsonb, path text[]) RETURNS jsonb
      LANGUAGE sql IMMUTABLE RETURN '{"n": -1}'::jsonb;
    INSERT INTO forms SELECT n, 1, '{"n": 1}' FROM generate_series(1, 1000) n`);
  const common = () =>
    database.column(
      'SELECT most_common_vals::text FROM pg_stats_ext_exprs WHERE most_common_vals IS NOT NULL',
    );
  await until(async () => (await common()).length > 0);
  expect(await common()).toEqual(['{-1}']);
});
