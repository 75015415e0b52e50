// The kind of object that docs/architecture.md shows, added as that page says.

import { expect, onTestFinished, test } from 'vitest';
import { writeMigration } from '../../codegen/kit/migration.js';
import { dropJsonView, refreshJsonView } from '../../src/index.js';
import { History } from '../../src/migrate/history.js';
import { kinds } from '../../src/objects/kinds.js';
import { formsDatabase, int, object, offlineApp } from '../support/fixtures.js';
import { root } from '../support/lines.js';
import { viewObjects } from '../support/objects.js';
import { blocksOf } from '../support/pages.js';

test('a new kind needs one file, for run time and migrations alike', async () => {
  const { code } = blocksOf('docs/architecture.md').find(({ file }) => file);
  const app = offlineApp().write({
    'kind.ts': code.replaceAll(" from '.", ` from '${root}src/objects/.`),
  });
  kinds.push((await import(app.path('kind.ts'))).sizeCheckKind);
  onTestFinished(() => void kinds.pop());
  const database = await formsDatabase();
  const insertLarge = () => database.insert({ a: 'x'.repeat(1500) });

  await database.create('v', object({ a: int }));
  await database.query(`DO $$ BEGIN EXECUTE 'ALTER TABLE forms DROP CONSTRAINT '
    || (SELECT conname FROM pg_constraint WHERE conname ^@ 'size_'); END $$`);
  await refreshJsonView(database.db, 'v');
  await expect(insertLarge()).rejects.toThrow('violates check constraint "size_');
  await dropJsonView(database.db, 'v');
  await insertLarge();

  const history = new History();
  const migrateTo = async (wanted) => {
    const { sql } = writeMigration('', {
      history,
      wanted,
      owner: 'codegen',
      hasBreakpoints: false,
    });
    history.add('migration.sql', sql);
    await database.connect({ max: 1 }).query(sql);
  };
  await migrateTo(viewObjects('w', { a: int }));
  await expect(insertLarge()).rejects.toThrow('violates check constraint "size_');
  await migrateTo([]);
  await insertLarge();
});
