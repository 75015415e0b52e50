import { expect, test } from 'vitest';
import { arrayOf, formatted, formsDatabase, int, object, str } from '../support/fixtures.js';

test.each(['jsonb', 'json'])('a %s column takes a 10 MB string in every type', async (type) => {
  const database = await formsDatabase(type);
  const properties = {
    str,
    int,
    instant: formatted('date-time'),
    id: formatted('uuid'),
    short: { enum: ['a'] },
    list: arrayOf({ enum: ['a'] }),
  };
  const { view } = await database.create('v', object(properties));
  const huge = '1234567890'.repeat(1_000_000);
  for (const key of Object.keys(properties))
    await database.insert({ [key]: key === 'list' ? [huge] : huge });
  const rows = await database.db.select().from(view).orderBy(view.formsId);
  const values = Object.keys(properties).map((key, at) => rows[at][key]);
  expect(values.map((it) => (it === huge ? 'whole' : it))).toEqual([
    'whole',
    null,
    null,
    null,
    null,
    [null],
  ]);
});
