import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { listMigrations } from '../../codegen/kit/history.js';
import { succeed } from '../support/app.js';
import { changes, edit, rowsOfAllViews, seedSql } from '../support/changes.js';
import { catalogOf, identitiesOf, withoutRoutines } from '../support/database.js';
import { testApp, testDatabase } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { oneLine } from '../support/matrix.js';
import { psql } from '../support/programs.js';

const ourIndexes = async (database) =>
  Object.entries(await identitiesOf(database, 'i')).flatMap(([name, id]) =>
    /^forms_(?!pkey)/.test(name) ? id.split('/')[0] : [],
  );

test.concurrent.for(lines)(
  'on Drizzle %s, push and migrations follow every change',
  { timeout: 1_800_000 },
  async (line, { onTestFinished }) => {
    const { app, database: pushed } = await testApp(line, undefined, onTestFinished);
    const [byKit, byOrm, byPsql] = await Promise.all(
      [1, 2, 3].map(() => testDatabase({}, undefined, onTestFinished)),
    );
    const migrations = () =>
      listMigrations(app.path('drizzle')).map((file) => readFileSync(file, 'utf8'));
    const migrateByOrm = ({ url }) =>
      app.evaluate(
        `const { migrate } = await import('drizzle-orm/postgres-js/migrator'); await migrate(db, { migrationsFolder: 'drizzle' });`,
        { url },
      );

    for (const [at, change] of changes.entries()) {
      const [indexesBefore, written] = [await ourIndexes(pushed), migrations()];
      await edit(app.setKitConfig(), change);
      await app.push();
      await succeed(app.kit('generate'));
      expect(migrations().slice(0, -1), change.name).toEqual(written);
      // The lines take turns at the slow steps. So kit's `migrate` mostly has two migrations to run.
      const hasTurn = oneLine(lines[at % lines.length]).includes(line);
      const migratesByKit = hasTurn || at === 0 || at === changes.length - 1;
      if (migratesByKit)
        await succeed(app.setKitConfig({ dbCredentials: { url: byKit.url } }).kit('migrate'));
      psql(byPsql.url, migrations().at(-1));

      const catalog = await catalogOf(pushed);
      for (const database of migratesByKit ? [pushed, byKit, byPsql] : [pushed, byPsql]) {
        if (change === changes[0]) await database.query(seedSql);
        expect(await rowsOfAllViews(database), change.name).toEqual(change.rows);
        expect(await catalogOf(database), change.name).toEqual(catalog);
      }
      const kept = (await ourIndexes(pushed)).filter((id) => indexesBefore.includes(id));
      expect(kept.length, change.name).toBe(change.keeps ?? 0);

      if (hasTurn) {
        const identities = await identitiesOf(pushed);
        await app.setKitConfig().push();
        expect(await identitiesOf(pushed), change.name).toEqual(identities);
      }

      // What a long history leaves must be what a first push makes.
      if (['column retyped', 'live array removed', 'array removed'].includes(change.name)) {
        const fresh = await testDatabase({}, undefined, onTestFinished);
        await app.setKitConfig({ dbCredentials: { url: fresh.url } }).push();
        await migrateByOrm(byOrm);
        expect(await catalogOf(byOrm), change.name).toEqual(catalog);
        // As in a table, a column that was added later stands last.
        const inAnyOrder = (all) =>
          withoutRoutines(all).map((it) => it.split(/,?\s+/).sort().join(' '));
        expect(inAnyOrder(await catalogOf(fresh)), change.name).toEqual(inAnyOrder(catalog));
      }
    }
    await succeed(app.kit('generate'));
    expect(migrations()).toHaveLength(changes.length);
    expect(Object.keys(await identitiesOf(pushed)).sort()).toEqual(['forms', 'forms_pkey']);
    expect(await pushed.query('SELECT stxname FROM pg_statistic_ext')).toEqual([]);
  },
);
