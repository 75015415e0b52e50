import { expect, test } from 'vitest';
import { createJsonView, dropJsonView, jsonView } from '../../src/index.js';
import { succeed } from '../support/app.js';
import { everyTypeDocument, everyTypeSchema } from '../support/every-type.js';
import { createForms, forms, offlineApp, testDatabase } from '../support/fixtures.js';
import { createTwins, expectTwinsEqual, liveParts, orderSql } from '../support/live.js';
import { psql, runClient } from '../support/programs.js';

const insert = (
  from,
) => `INSERT INTO forms SELECT n, 1, ${orderSql('n')} || '${JSON.stringify(everyTypeDocument)}'
  FROM generate_series(${from}, ${from + 9}) n`;
const indexNames =
  'SELECT indexrelid::regclass::text COLLATE "C" FROM pg_index WHERE indisvalid AND indexrelid > 16384 AND indexrelid::regclass::text !~ \'toast\' ORDER BY 1';

const marks = `SELECT concat_ws(' ', relname, split_part(description, E'\\n', 1)) COLLATE "C"
  FROM pg_class c JOIN pg_description d ON objoid = c.oid AND classoid = c.tableoid
  WHERE c.oid > 16384 ORDER BY 1`;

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
  expect(await restored.column(marks)).toEqual(await original.column(marks));
  await succeed(offlineApp().cli(['status', '--url', restored.url]));
  await restored.query(`${insert(11)}; DELETE FROM forms WHERE id = 1`);
  expect(await expectTwinsEqual(restored, 'v')).toBe(19);
  await dropJsonView(restored.db, 'v');
  expect(await liveParts(restored)).toEqual([]);
}

// pg_dump refuses a server newer than itself. With TEST_DATABASE_URL, set TEST_POSTGRES_BIN to match.
test('pg_dump and psql carry every storage and index over', async () => {
  const [original, restored] = [await testDatabase(), await testDatabase()];
  await populate(original.db);
  psql(restored.url, runClient('pg_dump', [original.url]));
  await expectWhole(restored, original, await original.column(indexNames));
});
