// Live views through drizzle-kit: changes in place, and a table that gets row-level security.

import { describe, expect, test } from 'vitest';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { catalogOf } from '../support/database.js';
import {
  expectHealthy,
  expectReplayToMatch,
  generate,
  lastMigration,
  migrate,
  ways,
} from '../support/deploy.js';
import { int, object, testApp } from '../support/fixtures.js';
import { columns, findingsOf, liveFiles, orderSchema, series } from '../support/live.js';
import { eachLineAndWay } from '../support/matrix.js';

const view = (more = {}) =>
  viewSource('v', object({ ...more, ...orderSchema.properties }), "storage: 'live'");
const seed = `INSERT INTO ${columns} ${series(1, 20)}; UPDATE forms SET data = data || '{"added": 7}' WHERE id = 2`;
const withPolicy = formsTable().replace(
  'formsIndexes(t)]',
  "formsIndexes(t), pgPolicy('low', { using: sql`id <= 10` })]",
);

describe.each(eachLineAndWay('next'))('on Drizzle %s, by %s', (line, way) => {
  test('a policy and new properties keep the copy, with prebuild and without', async () => {
    const { app, database } = await testApp(line);
    const reader = await database.createRole();
    await ways[way](app.setViews(view()));
    await database.query(seed);
    const { files } = await liveFiles(database);

    await ways[way](app.setTables(withPolicy).setViews(view({ added: int })));
    expect(await findingsOf(database)).toEqual([]);
    await app.setViews(view({ added: int, later: int })).codegen();
    expect((await succeed(app.cli(['prebuild']))).output).toContain('live table');
    expect((await succeed(app.cli(['prebuild']))).output).toContain('Nothing to build');
    const prebuilt = await liveFiles(database);
    await ways[way](app);
    expect(await liveFiles(database)).toEqual(prebuilt);
    expect(prebuilt.files).toEqual([...files, expect.any(String), expect.any(String)]);
    await expectHealthy(app);
    if (way === 'migrate') await expectReplayToMatch(app, database);

    await database.query(`GRANT SELECT ON v, forms TO ${reader.name}`);
    expect(await reader.rows('SELECT count(*), sum("data.added") FROM v')).toEqual([['10', '7']]);
    await succeed(app.cli(['uninstall', '--apply']));
    expect((await catalogOf(database)).filter((it) => it.includes('jsonalchemy'))).toEqual([]);
  });
});

test('a migration on a big table builds beside the copy, since readers would wait for a fill in place', async () => {
  const { app, database } = await testApp();
  await migrate(app.setViews(view()));
  await database.query(seed);
  const { files } = await liveFiles(database);
  await generate(app.setViews(view({ added: int })));
  await database.connect({ max: 1 }).query(lastMigration(app).replace(`> ${2 ** 27}`, '> 0'));
  expect((await liveFiles(database)).files.filter((it) => files.includes(it))).toEqual([]);
  expect(await database.column('SELECT sum("data.added") FROM v')).toEqual(['7']);
  await expectHealthy(app);
});
