import { PGlite } from '@electric-sql/pglite';
import { pgDump } from '@electric-sql/pglite-tools/pg_dump';
import { drizzle } from 'drizzle-orm/pglite';
import { expect, onTestFinished, test } from 'vitest';
import { inspect } from '../../src/database/inspect.js';
import { createJsonView, dropJsonView, jsonView } from '../../src/index.js';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import { createForms, forms, testDatabase } from '../support/fixtures.js';
import { createTwins, expectTwinsEqual, liveParts, orderSql } from '../support/live.js';
import { psql, runProgram } from '../support/programs.js';
import { Server } from '../support/server.js';

const insert = (
  from,
) => `INSERT INTO forms SELECT n, 1, ${orderSql('n')} || '${JSON.stringify(everyTypeDocument)}'
  FROM generate_series(${from}, ${from + 9}) n`;
const indexNames =
  'SELECT indexrelid::regclass::text COLLATE "C" FROM pg_index WHERE indisvalid AND indexrelid > 16384 AND indexrelid::regclass::text !~ \'toast\' ORDER BY 1';

async function populate(db) {
  await db.execute(createForms());
  await db.execute(insert(1));
  for (const storage of ['view', 'materialized']) {
    await createJsonView(
      db,
      jsonView(`all_${storage}`, {
        column: forms.data,
        schema: everyTypeSchema,
        storage,
        extractDateParts: ['year'],
      }),
    );
  }
  await createTwins(db, 'v');
}

async function expectWhole(restored, original, indexes) {
  expect(await restored.column(indexNames)).toEqual(indexes);
  const identities = async ({ db }) =>
    (await inspect(db)).objects.map(({ name, hash }) => [name, hash]);
  expect(await identities(restored)).toEqual(await identities(original));
  await restored.query(`${insert(11)}; DELETE FROM forms WHERE id = 1`);
  expect(await expectTwinsEqual(restored, 'v')).toBe(19);
  await dropJsonView(restored.db, 'v');
  expect(await liveParts(restored)).toEqual([]);
}

// pg_dump refuses a server newer than itself, so this needs a test server that it can dump.
test("the PATH's pg_dump and psql carry every storage and index over", async () => {
  const [original, restored] = [await testDatabase(), await testDatabase()];
  await populate(original.db);
  psql(restored.url, runProgram('pg_dump', [original.url]));
  await expectWhole(restored, original, await original.column(indexNames));
});

test("Postgres 18's pg_dump, as PGlite builds it, restores into a Postgres 18 server", async () => {
  const client = await PGlite.create();
  const server = await Server.create();
  onTestFinished(() => client.close().finally(() => server.destroy()));
  const restored = await testDatabase({}, server.url);
  const db = drizzle({ client });
  await populate(db);
  const indexes = (await client.query(indexNames)).rows.flatMap(Object.values);
  const dump = await (await pgDump({ pg: client })).text();
  expect(dump).toMatch(/by pg_dump version 18/);
  psql(restored.url, dump);
  await client.exec('SET search_path = public');
  await expectWhole(restored, { db }, indexes);
});
