import { expect, test } from 'vitest';
import { dropJsonView } from '../../src/index.js';
import { catalogOf } from '../support/database.js';
import { arrayOf, formsDatabase, int, object } from '../support/fixtures.js';

test('row-level security holds through a plain view, and copies need consent', async () => {
  const database = await formsDatabase();
  const reader = await database.createRole();
  for (const a of [1, 2]) await database.insert({ a });
  await database.query(`ALTER TABLE forms ENABLE ROW LEVEL SECURITY; CREATE POLICY first ON forms USING (id = 1);
    GRANT SELECT ON forms TO ${reader.name}; ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO ${reader.name}`);
  await database.create('v', object({ a: int }));
  expect(await reader.column('SELECT "data.a" FROM v')).toEqual(['1']);
  await expect(
    database.create('copy', object({ a: int }), { storage: 'materialized' }),
  ).rejects.toThrow('bypassRowSecurity');
  for (const storage of ['materialized', 'live']) {
    await database.create(storage, object({ a: int }), { storage, bypassRowSecurity: true });
    expect(await reader.column(`SELECT "data.a" FROM ${storage} ORDER BY 1`)).toEqual(['1', '2']);
  }
});

test('switching storage lets no further role read', async () => {
  const database = await formsDatabase();
  const outsider = await database.createRole();
  await database.insert({ a: 1 });
  for (const storage of ['view', 'live', 'materialized']) {
    await database.create('v', object({ a: int }), { storage }, { replace: true });
    if (storage === 'view') await database.query(`GRANT SELECT ON v TO ${outsider.name}`);
    await expect(outsider.query('SELECT * FROM v')).rejects.toThrow('permission denied');
  }
});

test("what is not ours is neither replaced nor dropped, nor is another view's array view", async () => {
  const database = await formsDatabase();
  await database.query('CREATE VIEW mine AS SELECT 1 AS one');
  await database.create('v', object({ items: arrayOf({ n: int }) }));
  await database.query('CREATE VIEW on_top AS SELECT * FROM v_items');
  const before = await catalogOf(database);
  for (const name of ['mine', 'v_items', 'forms_pkey']) {
    await expect(database.create(name, object({ a: int }), {}, { replace: true })).rejects.toThrow(
      'is taken by',
    );
    await expect(dropJsonView(database.db, name)).rejects.toThrow('There is no JSON view');
  }
  await expect(dropJsonView(database.db, 'v')).rejects.toThrow('view on_top');
  expect(await catalogOf(database)).toEqual(before);
});
