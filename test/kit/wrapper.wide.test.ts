import { chownSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { listMigrations } from '../../codegen/kit/history.js';
import { formsTable, succeed, viewSource } from '../support/app.js';
import { catalogOf, until } from '../support/database.js';
import { failure } from '../support/deploy.js';
import { int, object, offlineApp, str, testApp } from '../support/fixtures.js';
import { lines } from '../support/lines.js';
import { runProgram } from '../support/programs.js';
import { freePort, Server, serverUser } from '../support/server.js';
import { onTerminal } from '../support/terminal.js';

const [one, two] = [{ a: int }, { a: int, b: str }].map((it) => viewSource('v', object(it)));

describe.each(lines)('on Drizzle %s', (line) => {
  test('stale files and a missing wrapper each stop the command, with the fix', async () => {
    const { app, database } = await testApp(line);
    await app.setViews(one).codegen();
    app.setViews(two);
    for (const command of ['push', 'generate']) {
      expect(await app.kit(command).done).toMatchObject({
        code: 1,
        output: expect.stringContaining('Run `jsonalchemy codegen`'),
      });
    }
    app.write({
      'drizzle.config.ts': app.read('drizzle.config.ts').replace(/import.*|withJsonViews/g, ''),
    });
    expect((await app.codegen()).output).toContain('wrap the config');
    for (const command of ['push', 'generate']) {
      expect(await app.kit(command).done).toMatchObject({
        code: 1,
        output: expect.stringContaining('export default withJsonViews'),
      });
    }
    expect([await catalogOf(database), listMigrations(app.path('drizzle'))]).toEqual([
      ['public'],
      [],
    ]);
  });

  test('host fields and PGlite work, and no failure prints the password', async () => {
    const { app, database } = await testApp(line);
    const role = await database.createRole();
    await database.query(`ALTER DATABASE ${database.name} OWNER TO ${role.name}`);
    const { hostname: host, port, username: user, password } = new URL(role.url);
    const fields = {
      host,
      port: Number(port),
      user,
      password,
      database: database.name,
      ssl: false,
    };
    await app.setKitConfig({ dbCredentials: fields }).setViews(one).deploy();
    expect(await role.query('SELECT * FROM v')).toEqual([]);

    const closed = await freePort();
    for (const dbCredentials of [
      { ...fields, port: closed },
      { url: role.url.replace(port, closed) },
      { url: `${role.url}_missing` },
    ]) {
      const { code, output } = await app.setKitConfig({ dbCredentials }).kit('push').done;
      expect([code, output]).toEqual([1, expect.stringContaining('Could not connect')]);
      expect(output).not.toContain(password);
    }

    expect((await app.setKitConfig({ dbCredentials: {} }).kit('push').done).output).toContain(
      'Is DATABASE_URL set?',
    );

    await app.setKitConfig({ driver: 'pglite', dbCredentials: { url: './data' } }).push();
    await app.setViews(two).deploy();
    const body =
      "await db.insert(t.forms).values({ typeId: 1, data: { b: 'x' } }); return db.select().from(v.v)";
    expect(await app.evaluate(body, { driver: 'pglite', url: './data' })).toEqual([
      { formsId: 1, a: null, b: 'x' },
    ]);
  });

  test('a server that takes only TLS is reached with each form of ssl', async () => {
    const server = await Server.create();
    onTestFinished(() => server.destroy());
    const [key, certificate] = ['server.key', 'server.crt'].map((it) => join(server.data, it));
    const subject = [
      '-subj',
      '/CN=localhost',
      '-addext',
      'subjectAltName=DNS:localhost,IP:127.0.0.1',
    ];
    runProgram('openssl', [
      'req',
      '-x509',
      '-newkey',
      'rsa:2048',
      '-nodes',
      '-keyout',
      key,
      '-out',
      certificate,
      ...subject,
    ]);
    if (serverUser) chownSync(key, serverUser.uid, serverUser.gid);
    writeFileSync(join(server.data, 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 trust\n');
    server.stop();
    await server.configure(['ssl = on']);
    server.start();

    // As large as the bundle of RDS, which no variable of the environment can hold.
    const bundle = readFileSync(certificate, 'utf8').repeat(200);
    expect(bundle.length).toBeGreaterThan(180_000);
    const app = offlineApp(line).setTables(`${formsTable()}
      if (JSON.stringify(process.env).includes('open-sesame')) throw new Error('The password is in the environment.');`);
    const fields = {
      host: 'localhost',
      port: server.port,
      user: 'postgres',
      password: 'open-sesame',
      database: 'postgres',
    };
    for (const [ssl, views] of [
      ['require', one],
      [{ ca: bundle }, two],
    ]) {
      const { output } = await app
        .setKitConfig({ dbCredentials: { ...fields, ssl } })
        .setViews(views)
        .deploy();
      expect(output).toContain('+ view "v"');
    }
    const unverified = await app
      .setKitConfig({ dbCredentials: { ...fields, ssl: 'verify-full' } })
      .kit('push').done;
    expect(unverified).toMatchObject({
      code: 1,
      output: expect.stringContaining('self-signed certificate'),
    });
  });

  test("the user's own filters hold", async () => {
    const { app, database } = await testApp(line);
    await database.query(
      'CREATE TABLE other_app (id integer); INSERT INTO other_app VALUES (1); CREATE VIEW other_view AS SELECT 1',
    );
    for (const [tablesFilter, views] of [
      [['forms*'], one],
      ['!other_*', two],
    ]) {
      await app.setKitConfig({ tablesFilter }).setViews(views).deploy();
      expect(
        await database.rows('SELECT * FROM other_app, other_view, (SELECT count(*) FROM v) ours'),
      ).toEqual([[1, 1, '0']]);
    }
  });

  test('commands that only look change nothing', async () => {
    const { app, database } = await testApp(line);
    await app.setViews(one).deploy();
    const before = await catalogOf(database);
    await app.setKitConfig({ out: './drizzle' }).setViews(two).codegen();
    for (const command of ['check', 'pull']) await succeed(app.kit(command));
    // Stable has no --explain, and must refuse it before anything changes.
    const explained = await app.kit('push', '--explain').done;
    expect(explained.output).toMatch(
      line === 'next' ? /would change:.*view "v"/s : /Unrecognized options/,
    );
    const studio = app.kit('studio', '--host=127.0.0.1', `--port=${await freePort()}`);
    await until(() => studio.output.includes('up and running') || studio.code !== null).finally(
      () => studio.child.kill(),
    );
    await studio.done;
    expect(studio.output).toContain('up and running');
    expect(await catalogOf(database)).toEqual(before);
  });

  test('where kit must ask and cannot, push and generate fail', async () => {
    const { app } = await testApp(line);
    await app.setTables(formsTable("first: text('first')")).setViews(one).deploy();
    await succeed(app.kit('generate'));
    await app.setTables(formsTable("second: text('second')")).codegen();
    expect(await failure(app.kit('push'))).toContain('jsonalchemy: drizzle-kit did not finish');
    expect(await failure(app.kit('generate'))).toContain(
      'jsonalchemy: drizzle-kit wrote no migration',
    );
  });

  test('pushSchema sets up a test database, and can run again', async () => {
    const { app } = await testApp(line);
    await app
      .setViews(`${one}, ${viewSource('kept', object({ a: int }), "storage: 'live'")}`)
      .codegen();
    const rows = await app.evaluate(`
      const { createRequire } = await import('node:module');
      const { pushSchema } = createRequire(import.meta.url)('drizzle-kit/${line === 'next' ? 'api-postgres' : 'api'}');
      const { pushSchemaWithJsonViews } = await import('drizzle-jsonalchemy/kit');
      const { default: config } = await import('./jsonalchemy.config.js');
      for (const a of [1, 2]) {
        await pushSchemaWithJsonViews(db, { pushSchema, schema: { ...t, ...v }, config });
        await db.insert(t.forms).values({ typeId: 1, data: { a } });
      }
      return Promise.all([v.v, v.kept].map((it) => db.select({ a: it.a }).from(it).orderBy(it.a)));`);
    expect(rows).toEqual([1, 2].map(() => [{ a: 1 }, { a: 2 }]));
  });
});

// Drizzle 1.0 has no --strict.
test('declining either question of push --strict leaves the database as it was', async () => {
  const { app, database } = await testApp();
  await app.setTables(formsTable("rank: integer('rank')")).setViews(one).deploy();
  const before = await catalogOf(database);
  await app.setTables(formsTable("rank: text('rank')")).setViews(two).codegen();
  for (const answers of [
    [['[y/N]', 'n\r']],
    [
      ['[y/N]', 'y\r'],
      ['No, abort', '\r'],
    ],
  ]) {
    const { code, output } = await onTerminal(app, [app.kitScript, 'push', '--strict'], answers);
    expect([code, output]).toEqual([0, expect.stringContaining('All changes were aborted')]);
    expect(await catalogOf(database)).toEqual(before);
  }
});

test('a damaged or newer record in a migration stops generate, and names the line', async () => {
  const app = offlineApp();
  await app.setViews(one).codegen();
  await succeed(app.kit('generate', '--name=first'));
  const text = app.read('drizzle/0000_first.sql');
  const line = text.split('-- jsonalchemy:3')[0].split('\n').length;
  for (const [from, to, message] of [
    ['jsonalchemy:3', 'jsonalchemy:4', 'newer'],
    ['"view","schema":"public",', '"view",', 'damaged'],
  ]) {
    const { code, output } = await app
      .write({ 'drizzle/0000_first.sql': text.replace(from, to) })
      .kit('generate').done;
    expect([code, output]).toEqual([
      1,
      expect.stringMatching(`0000_first.sql:${line}: .*${message}`),
    ]);
  }
});
