// What real apps do around our commands.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { start, succeed, viewSource } from '../support/app.js';
import { everyTypeSchema } from '../support/every-type.js';
import { arrayOf, int, object, offlineApp, str, testApp } from '../support/fixtures.js';
import { root } from '../support/lines.js';

test('a config that prints leaves the result alone on standard output', async () => {
  const { app, database } = await testApp();
  await database.query(`CREATE TABLE forms AS SELECT '{"a": 1}'::jsonb AS data`);
  const noise =
    "console.log('[env] loaded'); process.stdout.write('more'); setTimeout(() => console.info('later'));";
  app.write({ 'drizzle.config.ts': noise + app.read('drizzle.config.ts') });
  const { stdout, output } = await succeed(app.cli(['infer', '--table', 'forms']));
  expect(JSON.parse(stdout).properties).toEqual({ a: int });
  expect(output).toContain('[env] loaded');
});

test('a closed pipe gives no stack trace', async () => {
  const keys = Array.from({ length: 900 }, (_, at) => [`${'k'.repeat(200)}${at}`, 1]);
  const run = offlineApp()
    .write({ 'docs.json': Object.fromEntries(keys) })
    .cli(['infer', 'docs.json']);
  run.child.stdout.destroy();
  expect(await run.done).toMatchObject({ code: 0, output: '' });
});

test('files that a formatter rewrote are current, and files that a person edited are not', async () => {
  const more = {
    'a-b': { enum: ["it's", 1e21], description: 'One.\nTwo.' },
    any: { anyOf: [int, arrayOf(str)] },
    lines: arrayOf(object({ n: int })),
  };
  const app = offlineApp().setViews(
    viewSource('v', object({ ...everyTypeSchema.properties, ...more })),
  );
  expect((await app.codegen()).output.match(/serve equality only/g)).toHaveLength(1);
  app.write({ 'biome.json': { root: true, formatter: { indentStyle: 'tab', lineWidth: 60 } } });
  const read = () =>
    ['views', 'indexes', 'documents', 'compiled-validators'].map((it) =>
      app.read(`db/generated/${it}.ts`),
    );
  for (const [tool, ...args] of [
    ['biome', 'check', '--write', '--config-path=biome.json', 'db/generated'],
    [
      'prettier',
      '--write',
      '--no-semi',
      '--quote-props=consistent',
      '--trailing-comma=none',
      '--ignore-path=none',
      'db/generated',
    ],
  ]) {
    const before = read();
    await succeed(start(join(root, 'node_modules/.bin', tool), args, { cwd: app.folder }));
    const formatted = read();
    expect(formatted[0]).not.toBe(before[0]);
    await succeed(app.cli(['codegen', '--check']));
    expect((await app.codegen()).output).not.toMatch(/wrote|equality/);
    expect(read()).toEqual(formatted);
  }
  writeFileSync(app.path('db/generated/views.ts'), read()[0].replace('Two.', 'Three.'));
  expect(await app.cli(['codegen', '--check']).done).toMatchObject({
    code: 1,
    output: expect.stringMatching(/-.*Three\..*out of date/s),
  });
});
