import { expect, test } from 'vitest';
import { start, succeed, viewSource } from '../support/app.js';
import { catalogOf } from '../support/database.js';
import {
  expectHealthy,
  expectReplayToMatch,
  failure,
  generate,
  migrate,
  migrationFiles,
} from '../support/deploy.js';
import { arrayOf, int, object, str, testApp } from '../support/fixtures.js';
import { tool } from '../support/lines.js';
import { oneLine } from '../support/matrix.js';
import { blocksOf } from '../support/pages.js';

const lines = arrayOf(object({ qty: int }));
const views = (properties) =>
  ['view', 'materialized', 'live']
    .map((storage) =>
      viewSource(
        `v_${storage}`,
        object(properties),
        `where: eq(t.forms.typeId, 1), storage: '${storage}'`,
      ),
    )
    .join();

/** The rules that the newest migration breaks, under the manual's settings. */
async function squawk(app) {
  const settings = blocksOf('docs/migrations.md').find(({ language }) => language === 'toml');
  app.write({ '.squawk.toml': settings.code });
  const args = ['--reporter=json', migrationFiles(app).at(-1)];
  const { stdout } = await start(tool('.bin/squawk'), args, { cwd: app.folder }).done;
  return [...new Set(JSON.parse(stdout).map((it) => it.rule_name))].sort();
}

test.each(oneLine('stable'))(
  'with requirePrebuild, squawk passes and no write waits for a build, on Drizzle %s',
  async (line) => {
    const { app, database } = await testApp(line);
    const plain = (options) => viewSource('plain', object({ first: int }), options);
    await migrate(app.setViews(plain('indexes: false')));
    await database.query(`INSERT INTO forms (type_id, data) SELECT 1, jsonb_build_object('n', n, 'name', md5(n::text), 'padding', repeat('x', 1000))
    FROM generate_series(1, 9000) n`);
    await migrate(app.setViews(plain('indexes: true')));
    expect(await squawk(app)).toEqual(['require-concurrent-index-creation']);

    for (const source of [views({ n: int, lines }), views({ n: str, name: str, lines })]) {
      app.setViews(`${plain('indexes: false')}, ${source}`, 'requirePrebuild: true');
      expect((await generate(app)).output).toContain('run `jsonalchemy prebuild`');
      expect(await squawk(app)).toEqual([]);
      const before = await catalogOf(database);
      expect(await failure(app.kit('migrate'))).toContain('Run jsonalchemy prebuild');
      expect(await catalogOf(database)).toEqual(before);
      await succeed(app.cli(['prebuild']));
      await succeed(app.kit('migrate'));
      await expectHealthy(app);
    }
    // This does break the view's clients, so it is not hidden.
    await migrate(app.setViews('', 'requirePrebuild: true'));
    expect(await squawk(app)).toEqual(['ban-drop-view']);
    await expectReplayToMatch(app, database);
  },
);
