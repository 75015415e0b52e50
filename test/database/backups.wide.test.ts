// The ways that a database is backed up and restored, by roles that are not superusers where they can be.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eq } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { createJsonView, dropJsonView, jsonView, refreshJsonView } from '../../src/index.js';
import { succeed } from '../support/app.js';
import { withPath } from '../support/database.js';
import {
  createForms,
  forms,
  formsDatabase,
  offlineApp,
  testDatabase,
} from '../support/fixtures.js';
import {
  columns,
  createTwins,
  expectTwinsEqual,
  findingsOf,
  liveParts,
  orderSchema,
  series,
} from '../support/live.js';
import { psql, runClient } from '../support/programs.js';

const grantTo = ({ name }) =>
  `GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO ${name}`;
const cli = (command, { url }) => succeed(offlineApp().cli([command, '--url', url]));

async function createViews({ db }) {
  await createTwins(db, 'v');
  const common = { column: forms.data, where: eq(forms.typeId, 1), schema: orderSchema };
  await createJsonView(db, jsonView('indexed', common));
  await createJsonView(db, jsonView('copy', { ...common, storage: 'materialized' }));
}

/** A database with every storage, which an ordinary role owns, and an empty one to restore into. */
async function setUp() {
  const [original, restored] = [await testDatabase(), await testDatabase()];
  const [owner, app] = [await original.createRole(), await original.createRole()];
  for (const { name, query } of [original, restored])
    await query(
      `GRANT CREATE ON DATABASE ${name} TO ${owner.name}; GRANT CREATE ON SCHEMA public TO ${owner.name}`,
    );
  await owner.query(`${createForms()}; INSERT INTO ${columns} ${series(1, 20)}`);
  await createViews(owner);
  await owner.query(grantTo(app));
  const there = ({ url }) => restored.connect({}, withPath(url, restored.name));
  return { original, restored, owner, app, ownerThere: there(owner), appThere: there(app) };
}

async function expectWorking({ restored, appThere }) {
  expect(await expectTwinsEqual(appThere, 'v')).toBe(10);
  for (const view of ['indexed', 'copy'])
    expect(await appThere.query(`SELECT FROM ${view}`)).toHaveLength(10);
  await appThere.query(`INSERT INTO ${columns} ${series(21, 30)}; DELETE FROM forms WHERE id = 2;
    UPDATE forms SET data = '{"n": 0}' WHERE id = 4`);
  expect(await expectTwinsEqual(appThere, 'v')).toBe(14);
  await cli('status', restored);
  await dropJsonView(restored.db, 'v');
  expect(await liveParts(restored)).toEqual([]);
}

test('with plain and materialized views, a role that reads all of `public` can dump', async () => {
  const [original, restored] = [await formsDatabase(), await testDatabase()];
  const backup = await original.createRole();
  await original.query(`INSERT INTO ${columns} ${series(1, 20)}`);
  await original.create('v', orderSchema);
  await original.create('copy', orderSchema, { storage: 'materialized' });
  await original.query(`GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${backup.name};
    GRANT SELECT ON ALL SEQUENCES IN SCHEMA public TO ${backup.name}`);
  psql(restored.url, runClient('pg_dump', [backup.url]));
  expect(await restored.query('SELECT FROM v UNION ALL SELECT FROM copy')).toHaveLength(20);
});

test('with live views, a member of pg_read_all_data can dump', async () => {
  const it = await setUp();
  const backup = await it.original.createRole();
  await it.original.query(`GRANT pg_read_all_data TO ${backup.name}`);
  psql(it.restored.url, runClient('pg_dump', [backup.url]));
  await expectWorking(it);
});

test('a live view under a policy is restored with it', async () => {
  const it = await setUp();
  await it.owner.query(
    'ALTER TABLE forms ENABLE ROW LEVEL SECURITY; CREATE POLICY low ON forms USING (id <= 10)',
  );
  await refreshJsonView(it.owner.db, 'v');
  psql(it.restored.url, runClient('pg_dump', [it.original.url]));
  expect(await findingsOf(it.restored)).toEqual([]);
  await it.appThere.query('DELETE FROM forms WHERE id = 2');
  expect(await expectTwinsEqual(it.appThere, 'v')).toBe(4);
});

test('a parallel restore', async () => {
  const it = await setUp();
  const folder = mkdtempSync(join(tmpdir(), 'jsonalchemy-dump-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  runClient('pg_dump', ['--format=directory', '--jobs=3', '--file', folder, it.original.url]);
  runClient('pg_restore', ['--jobs=4', '--exit-on-error', '--dbname', it.restored.url, folder]);
  await expectWorking(it);
});

test.each(['a superuser', 'an ordinary role'])('a --no-owner restore by %s', async (who) => {
  const it = await setUp();
  const { url } = who === 'a superuser' ? it.restored : it.ownerThere;
  psql(url, runClient('pg_dump', ['--no-owner', it.original.url]));
  await expectWorking(it);
});

test.each([['--no-acl'], ['--no-acl --no-owner']])(
  'a %s restore, which a refresh completes',
  async (flags) => {
    const it = await setUp();
    psql(it.restored.url, runClient('pg_dump', [...flags.split(' '), it.original.url]));
    await it.restored.query(grantTo(it.app));
    const status = await offlineApp().cli(['status', '--url', it.restored.url]).done;
    expect(status.output).toContain('Other roles may not use the schema "jsonalchemy"');
    await cli('refresh', it.restored);
    // The restore opened the trigger function to all roles. On another table it must do nothing.
    const [fire] = await it.restored.column(
      'SELECT DISTINCT tgfoid::regproc::text FROM pg_trigger WHERE NOT tgisinternal',
    );
    await it.appThere.query(`CREATE TEMP TABLE other (id integer);
    CREATE TRIGGER t AFTER TRUNCATE ON other EXECUTE FUNCTION ${fire}('truncate'); TRUNCATE other; DROP TABLE other`);
    await expectWorking(it);
  },
);

test.each([
  '--data-only',
  '--data-only --exclude-schema=jsonalchemy',
  '--data-only --disable-triggers',
])('a %s restore into a database that has the views', async (flags) => {
  const it = await setUp();
  await it.ownerThere.query(createForms());
  await createViews(it.ownerThere);
  await it.ownerThere.query(grantTo(it.app));
  psql(it.restored.url, runClient('pg_dump', [...flags.split(' '), it.original.url]));
  // No refresh of the live tables, which must be right already.
  await it.ownerThere.query('REFRESH MATERIALIZED VIEW copy');
  await expectWorking(it);
});
