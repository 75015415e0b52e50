import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../support/database.js';
import { everyTypeDocument, everyTypeRow, everyTypeSchema } from '../support/every-type.js';
import { createForms, testApp } from '../support/fixtures.js';
import { freePort, makeServerFolder, serverUser } from '../support/server.js';
import { onTerminal } from '../support/terminal.js';

const lifeCycle = `
  await db.execute(${JSON.stringify(createForms())});
  await db.insert(t.forms).values([${JSON.stringify(everyTypeDocument)}].map((data) => ({ typeId: 1, data })));
  const results = await Promise.all(['view', 'materialized', 'live'].map(async (storage) => {
    const definition = lib.jsonView(storage, { column: t.forms.data, schema: ${JSON.stringify(everyTypeSchema)}, storage, include: false });
    await db.transaction((tx) => lib.createJsonView(tx, definition, { lockTimeout: 60000 }));
    return definition;
  }));
  for (const [at, definition] of results.entries()) {
    await lib.createJsonView(db, definition, { replace: true, dropExistingIndexes: true, concurrently: true });
    await lib.refreshJsonView(db, definition.name);
    const { view } = await lib.loadJsonView(db, definition.name);
    results[at] = [await db.select().from(view), (await lib.checkJsonView(db, definition.name, { limit: 1 }))[0].pointer];
    await lib.dropJsonView(db, definition.name);
  }
  return [results, await lib.listJsonViews(db)];`;
const expected = [Array(3).fill([[{ formsId: 1, ...everyTypeRow }], '/counts/1']), []];

test.each([
  ['stable', 'postgres-js'],
  ['stable', 'pglite'],
  ['next', 'postgres-js'],
  ['next', 'node-postgres'],
  ['next', 'pglite'],
])('the runtime works on Drizzle %s with %s', async (line, driver) => {
  const { app } = await testApp(line);
  await app.setViews('').codegen();
  expect(
    await app.evaluate(lifeCycle, { driver, ...(driver === 'pglite' && { url: '' }) }),
  ).toEqual(expected);
});

async function startPgBouncer({ url, connect }) {
  const { hostname, port: serverPort, username, password } = new URL(url);
  const [folder, port] = [makeServerFolder(), await freePort()];
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]\n* = host=${hostname} port=${serverPort || 5432} user=${username} ${password && `password=${password}`}\n` +
      `[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = any\n` +
      'pool_mode = transaction\ndefault_pool_size = 4\nserver_round_robin = 1\nmin_pool_size = 4\n',
  );
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn('pgbouncer', ['pgbouncer.ini'], {
    ...serverUser,
    cwd: folder,
    env,
    stdio: 'ignore',
  });
  await once(child, 'spawn');
  onTestFinished(() => {
    child.kill();
    rmSync(folder, { recursive: true });
  });
  const pooled = Object.assign(new URL(url), { hostname: '127.0.0.1', port }).href;
  await until(() =>
    connect({}, pooled)
      .query('SELECT 1')
      .catch(() => false),
  );
  return pooled;
}

test('the runtime works through PgBouncer in transaction mode', async () => {
  const { app, database } = await testApp('next');
  await app.setViews('').codegen();
  expect(
    await app.evaluate(lifeCycle, { driver: 'node-postgres', url: await startPgBouncer(database) }),
  ).toEqual(expected);
});

test('long work shows progress on a terminal', async () => {
  const app = (await testApp()).app.write({ 'many.jsonl': '{"a": 1}\n'.repeat(500_000) });
  const { code, output } = await onTerminal(app, [app.cliScript, 'infer', 'many.jsonl']);
  expect([code, output]).toEqual([
    0,
    expect.stringMatching(/Reading: [\d,]+ documents.*"integer"/s),
  ]);
});
