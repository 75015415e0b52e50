import { expect, test } from 'vitest';
import { succeed, viewSource } from '../support/app.js';
import { int, object, testApp, testDatabase } from '../support/fixtures.js';
import { lines } from '../support/lines.js';

const view = viewSource('v', object({ a: int }));

function noticeFor({ url, name }) {
  return `jsonalchemy: about to change the database "${name}" on ${new URL(url).host}\n`;
}

/** Makes the drizzle config take its URL from an expression. */
function setUrlSource(app, source, before = '') {
  const config = app.read('drizzle.config.ts').replace(JSON.stringify(app.url), source);
  return app.write({ 'drizzle.config.ts': `${before}\n${config}` });
}

test('commands load the environment as kit does', async () => {
  const { app, database: staging } = await testApp();
  const production = await testDatabase();
  await production.query('CREATE SCHEMA jsonalchemy');
  const assignment = `DATABASE_URL=${staging.url}\n`;
  setUrlSource(app, 'process.env.DATABASE_URL').write({
    '.env': `DATABASE_URL=${production.url}`,
    '.env.staging': assignment,
    '.env.tabs': `\t# staging\n\tOTHER=1\n\t${assignment}`,
    '.env.utf16': Buffer.from(`\ufeff${assignment}`, 'utf16le'),
  });
  for (const env of [
    { DOTENV_CONFIG_PATH: '.env.staging' },
    { DOTENV_CONFIG_PATH: '.env.tabs' },
    { DOTENV_CONFIG_PATH: '.env.utf16' },
    { DOTENV_CONFIG_PATH: '.env.utf16', DOTENV_CONFIG_ENCODING: 'utf16le' },
    {
      DOTENV_CONFIG_PATH: '.env.staging',
      DOTENV_CONFIG_OVERRIDE: '1',
      DATABASE_URL: production.url,
    },
    { DATABASE_URL: staging.url },
  ]) {
    const { output } = await succeed(app.cli(['uninstall', '--apply'], env));
    expect(await production.column("SELECT to_regnamespace('jsonalchemy')")).toEqual([
      'jsonalchemy',
    ]);
    expect(output, JSON.stringify(env)).toContain(noticeFor(staging));
  }
  // Nor does .env fill in, under kit, what the chosen file lacks.
  const push = app.node(app.kitScript, ['push'], { DOTENV_CONFIG_PATH: '.env.missing' });
  expect((await push.done).output).toContain('Is DATABASE_URL set?');
});

test.each(lines)('on %s, a command names the database that it changes', async (line) => {
  const { app, database } = await testApp(line);
  const role = await database.createRole();
  await database.query(`ALTER DATABASE ${database.name} OWNER TO ${role.name}`);
  await app
    .setKitConfig({ dbCredentials: { url: role.url } })
    .setViews(view)
    .codegen();
  await succeed(app.kit('generate'));
  const runs = [await succeed(app.kit('migrate')), await app.push()];
  for (const command of line === 'stable' ? ['refresh', 'prebuild', 'reindex'] : ['refresh']) {
    runs.push(await succeed(app.cli([command, '--json'])));
    expect(JSON.parse(runs.at(-1).stdout)).toBeTypeOf('object');
  }
  for (const { output, stdout } of runs) {
    expect(output).toContain(noticeFor(database));
    expect(stdout).not.toContain('about to change');
    expect(output).not.toContain(new URL(role.url).password);
  }
});

test('on kit 1.0, a config may await, and a schema may have a tsconfig of its own', async () => {
  const { app, database } = await testApp('next');
  const aliasing = (folder) => ({ compilerOptions: { paths: { '@/*': [`./${folder}/*`] } } });
  app.setViews(view).setKitConfig({ schema: ['./db/tables.ts', './notes.ts'] });
  setUrlSource(app, 'url', `const url = await Promise.resolve('${database.url}');`).write({
    'tsconfig.json': aliasing('lib'),
    'lib/name.ts': "export const name = 'notes';",
    'notes.ts': `import { integer, pgTable } from 'drizzle-orm/pg-core';
      import { name } from '@/name';
      export const notes = pgTable(name, { id: integer('id') });`,
    'db/tsconfig.json': aliasing('shared'),
    'db/shared/name.ts': "export const name = 'forms';",
    'db/tables.ts': `import { name } from '@/name';
      ${app.read('db/tables.ts').replace("pgTable('forms'", 'pgTable(name')}`,
  });
  await app.deploy();
  expect(await database.rows('SELECT FROM forms, notes, v')).toEqual([]);
  expect((await succeed(app.cli(['status']))).stdout).toContain('1 JSON view in the database');

  app.write({ 'drizzle.config.ts': "await Promise.reject(new Error('the vault is shut'));" });
  expect(await app.cli(['refresh']).done).toMatchObject({
    code: 2,
    output: expect.stringContaining('Could not load drizzle.config.ts: the vault is shut'),
  });
});
