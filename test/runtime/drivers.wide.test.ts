import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { succeed, viewSource } from '../support/app.js';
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
  ['next', 'postgres'],
])('the runtime works on Drizzle %s with %s', async (line, driver) => {
  const { app } = await testApp(line);
  await app.setViews(viewSource('unused', everyTypeSchema)).codegen();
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
  await app.setViews(viewSource('unused', everyTypeSchema)).codegen();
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

test('twenty processes that create views concurrently end consistent', async () => {
  const { app, database, insert } = await testApp();
  await database.query(createForms());
  await insert({ a: 1 });
  app.write({
    'create.js': `import { createJsonView, jsonView } from 'drizzle-jsonalchemy';
      import { jsonb, pgTable, serial } from 'drizzle-orm/pg-core';
      import { drizzle } from 'drizzle-orm/postgres-js';
      const [url, name, storage] = process.argv.slice(2);
      const forms = pgTable('forms', { id: serial('id').primaryKey(), data: jsonb('data') });
      const db = drizzle(url);
      await db.execute('SELECT pg_advisory_lock_shared(1)');
      const schema = { properties: { a: { type: 'integer' }, b: { type: 'string' } } };
      await createJsonView(db, jsonView(name, { column: forms.data, schema, storage }), { concurrently: !/[23]$/.test(name), replace: true });
      process.exit(0);`,
  });
  const gate = database.connect({ max: 1 });
  await gate.query('SELECT pg_advisory_lock(1)');
  const names = Array.from({ length: 20 }, (_, at) => (at < 8 ? `same${at % 2}` : `v${at}`));
  const runs = names.map((name, at) =>
    app.node('create.js', [database.url, name, at % 2 ? 'live' : 'view']),
  );
  await until(
    async () =>
      (
        await database.query(
          "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'",
        )
      ).length === 20,
  );
  await gate.query('SELECT pg_advisory_unlock(1)');
  const ended = await Promise.all(runs.map(({ done }) => done));
  expect(
    ended.filter(({ code }) => code !== 0).map(({ output }) => /^\w*Error.*/m.exec(output)?.[0]),
  ).toEqual([]);
  for (const name of names)
    expect(await database.column(`SELECT "data.a" FROM ${name}`)).toEqual(['1']);
  expect((await succeed(app.cli(['status']))).output).toContain(
    '14 JSON views in the database, 0 problems',
  );
});
