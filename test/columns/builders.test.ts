import { drizzle } from 'drizzle-orm/pg-proxy';
import { expect, test } from 'vitest';
import { formatted, formsDatabase, object } from '../support/fixtures.js';

test('a time is read in every ISO spelling that a driver may send', async () => {
  const database = await formsDatabase();
  const { view } = await database.create('v', object({ at: formatted('date-time') }));
  const sent = [
    '2024-03-10T01:02:03.000Z',
    '2024-03-10 01:02:03',
    '2024-03-10T02:02:03+0100',
    '2024-03-09 20:02:03-05',
  ];
  const db = drizzle(async () => ({ rows: sent.map((it) => [it]) }));
  expect(await db.select({ at: view.at }).from(view)).toEqual(
    sent.map(() => ({ at: new Date(sent[0]) })),
  );
});
