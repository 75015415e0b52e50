import { gt, inArray, sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import { forms, formsDatabase, int, object } from '../support/fixtures.js';

test('a long IN filter works, or the error names the way out', async () => {
  const database = await formsDatabase();
  await database.insert({ a: 1 }, 0);
  const among = (count) =>
    inArray(
      forms.typeId,
      Array.from({ length: count }, (_, at) => at ** 3 % 1_000_000_007),
    );
  await database.create('short', object({ a: int }), { where: among(200) });
  const [version] = await database.column('SHOW server_version_num');
  const outcome = await database
    .create('indexed', object({ a: int }), { where: among(5000) })
    .then(() => 'made', String);
  // From Postgres 18 an index's definition need not fit one catalog row.
  expect(outcome).toContain(Number(version) >= 180000 ? 'made' : 'indexes: false');
  await database.create('long', object({ a: int }), { where: among(5000), indexes: false });
  expect(await database.rows('SELECT short."data.a" AS a, long."data.a" FROM short, long')).toEqual(
    [['1', '1']],
  );
});

test("the planner's estimate for an indexed range is near the truth", async () => {
  const database = await formsDatabase();
  await database.query(
    "INSERT INTO forms SELECT n, 1 + n % 2, jsonb_build_object('a', n) FROM generate_series(1, 10000) n",
  );
  const { view } = await database.create('v', object({ a: int }));
  const plan = await database.db.execute(
    sql`EXPLAIN ${database.db.select().from(view).where(gt(view.a, 9000)).getSQL()}`,
  );
  expect(Number(/rows=(\d+)/.exec(JSON.stringify(plan))[1])).toBeCloseTo(500, -2);
});

// A value that a shortcut leaves to the reader is fetched a second time, so these are the usual ones.
test('no column fetches a large document more than once', async () => {
  const database = await formsDatabase('jsonb', { max: 1 });
  await database.create('v', everyTypeSchema);
  await database.insert({
    ...everyTypeDocument,
    flag: true,
    instant: '2020-09-13T12:26:40.123Z',
    padding: Buffer.from(crypto.getRandomValues(new Uint8Array(8000))).toString('hex'),
  });
  const fetches = `SELECT pg_stat_get_xact_numscans(indexrelid)::integer AS count FROM pg_index
    WHERE indrelid = (SELECT reltoastrelid FROM pg_class WHERE relname = 'forms')`;
  for (const key of Object.keys(everyTypeDocument)) {
    const [[before], , [after]] = await database.client.begin((tx) =>
      [fetches, `SELECT "data.${key}" FROM v`, fetches].map((it) => tx.unsafe(it)),
    );
    expect([key, after.count - before.count]).toEqual([key, 1]);
  }
});
