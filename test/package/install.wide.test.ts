// The packed package, installed from the registry beside each stack that it claims to work on.

import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { start, succeed } from '../support/app.js';
import { failure } from '../support/deploy.js';
import { testDatabase } from '../support/fixtures.js';
import { serveNeonSockets } from '../support/hosts.js';
import { bunProgram, root } from '../support/lines.js';
import { blocksOf, follow } from '../support/pages.js';

const scratch = mkdtempSync(join(tmpdir(), 'jsonalchemy-apps-'));
const npmSettings = Object.fromEntries(
  Object.entries(process.env).filter(([name]) =>
    /^(npm_config_(registry|cache|userconfig)|NODE_EXTRA_CA_CERTS)$/i.test(name),
  ),
);
let tarball = '';

beforeAll(async () => {
  // From a copy, since packing the checkout would rebuild `dist` under the other tests.
  const cwd = join(scratch, 'package');
  for (const name of ['package.json', 'dist', 'docs'])
    cpSync(join(root, name), join(cwd, name), { recursive: true });
  await succeed(start('npm', ['pkg', 'delete', 'scripts.prepare'], { cwd }));
  tarball = join(cwd, (await succeed(start('npm', ['pack', '--silent'], { cwd }))).stdout.trim());
});
afterAll(() => rmSync(scratch, { recursive: true }));

async function appIn(name, type) {
  const folder = join(scratch, name);
  const database = await testDatabase();
  const [version] = await database.column('SHOW server_version');
  const env = { ...npmSettings, DATABASE_URL: database.url };
  const write = (file, text) => {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  };
  write('package.json', JSON.stringify({ name: 'app', private: true, type }));
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2022',
    skipLibCheck: true,
    noEmit: true,
    types: ['node'],
  };
  write('tsconfig.json', JSON.stringify({ compilerOptions }));
  return {
    folder,
    url: database.url,
    postgresVersion: Number.parseInt(version, 10),
    write,
    run: (command, args, more) => start(command, args, { cwd: folder, env: { ...env, ...more } }),
  };
}

const stacks = {
  oldest: 'drizzle-orm@0.41.0 drizzle-kit@0.30.6 postgres@3.4 typescript@5',
  stable: 'drizzle-orm@0.45 drizzle-kit@0.31 postgres@4 typescript@5',
  'oldest 1.0': 'drizzle-orm@1.0.0-rc.4 drizzle-kit@1.0.0-rc.4 postgres@3.4 typescript@5',
  newest: 'drizzle-orm@1.0.0-rc.6 drizzle-kit@1.0.0-rc.6 postgres@4 typescript@7',
};
const packagesOf = (stack) => [tarball, ...stacks[stack].split(' '), 'tsx', '@types/node@20'];
const install = ({ run }, packages) =>
  succeed(run('npm', ['install', '--prefer-offline', '--no-audit', ...packages]));

/** Runs `init` first, as the README offers. The README's SQL is an excerpt, and is not run. */
async function followReadme({ write }, npx) {
  for (const { file, code } of blocksOf('README.md'))
    if (file && file !== 'jsonalchemy.config.ts') write(file, code);
  await succeed(npx(['jsonalchemy', 'init']));
  await follow('README.md', { write, npx, query() {} });
}

test.each([
  ['oldest', 'commonjs'],
  ['oldest 1.0', 'commonjs'],
  ['newest', 'module'],
])('the README works on the %s stack, with type %s', async (stack, type) => {
  const app = await appIn(stack.replace(' ', '-'), type);
  const npx = (args) => app.run('npx', ['--no', '--', ...args]);
  await install(app, packagesOf(stack));
  expect(globSync('**/node_modules/postgres/package.json', { cwd: app.folder })).toHaveLength(1);
  await followReadme(app, npx);
  await succeed(npx(['tsc']));

  const tables = readFileSync(join(app.folder, 'src/db/tables.ts'), 'utf8');
  app.write('src/db/tables.ts', tables.replace('baz?', `'a" --'?: string; baz?`));
  if (stack === 'oldest') {
    expect(await failure(npx(['jsonalchemy', 'codegen']))).toContain(
      'Upgrade drizzle-orm to 0.45.2',
    );
    app.write('src/db/tables.ts', tables.replace('baz?', 'a?: string; baz?'));
  }
  // Kit then loads the generated files too, whose imports end in `.js` with this tsconfig or none.
  if (stack === 'oldest') rmSync(join(app.folder, 'tsconfig.json'));
  const config = readFileSync(join(app.folder, 'drizzle.config.ts'), 'utf8');
  app.write(
    'drizzle.config.ts',
    config.replace(/schema: (.*),/, "schema: [$1, './src/db/generated/views.ts'],"),
  );
  for (const command of ['jsonalchemy codegen', 'drizzle-kit generate'])
    await succeed(npx(command.split(' ')));
  // That kit takes the NOT NULL constraints of Postgres 18 for strays, with or without us.
  if (stack === 'oldest' && app.postgresVersion >= 18) {
    expect(await failure(npx(['drizzle-kit', 'push']))).toMatch(/_not_null|primary key/);
    return;
  }
  await succeed(npx(['drizzle-kit', 'push']));
  expect((await succeed(npx(['tsx', 'src/query.ts']))).stdout).toContain('a: null');
});

test.each([
  ['@neondatabase/serverless', 'drizzle-orm@0.45 drizzle-kit@0.31 @neondatabase/serverless@1'],
  ['@vercel/postgres', 'drizzle-orm@0.45 drizzle-kit@0.31 @vercel/postgres@0.10'],
  ['drizzle-orm/postgres', 'drizzle-orm@1.0.0-rc.6 drizzle-kit@1.0.0-rc.6'],
])("drizzle-kit keeps the app's only driver, %s", async (driver, packages) => {
  const app = await appIn(driver.replace(/\W/g, '-'), 'module');
  await install(app, [tarball, ...packages.split(' ')]);
  expect(globSync('**/node_modules/postgres/package.json', { cwd: app.folder })).toEqual([]);
  // Vercel's driver has a copy of Neon's to itself.
  const copies = globSync('**/@neondatabase/serverless/index.mjs', { cwd: app.folder });
  app.write(
    'proxy.js',
    `for (const copy of ${JSON.stringify(copies)})
      Object.assign((await import('./' + copy)).neonConfig, { wsProxy: () => '${await serveNeonSockets(app.url)}', useSecureWebSocket: false, pipelineConnect: false });`,
  );
  const env = driver.startsWith('@') ? { NODE_OPTIONS: '--import ./proxy.js' } : {};
  const npx = (line) => succeed(app.run('npx', ['--no', '--', ...line.split(' ')], env));
  for (const { file, code } of blocksOf('README.md')) if (file) app.write(file, code);
  await npx('jsonalchemy wrap');
  // Only a push that holds back kit's statements can retype a column under a view.
  const tables = readFileSync(join(app.folder, 'src/db/tables.ts'), 'utf8');
  for (const type of ['integer', 'smallint']) {
    app.write('src/db/tables.ts', tables.replaceAll('integer', type));
    await npx('jsonalchemy codegen');
    expect((await npx('drizzle-kit push --force')).output).toContain(`Using '${driver}' driver`);
  }
  expect((await npx('jsonalchemy status')).output).toContain(
    '1 JSON view in the database, 0 problems',
  );
});

test('the README works on Bun alone, with the index helper imported before it exists', async () => {
  const app = await appIn('bun', 'module');
  await install(app, packagesOf('stable'));
  const bun = ([tool, ...args]) =>
    app.run(bunProgram(), tool === 'tsx' ? args : ['--bun', 'run', tool, ...args]);
  const write = (file, text) =>
    app.write(
      file,
      // Bun prints an object in its own way.
      text
        .replace(/console.log\((.*)\);/, "console.log(require('node:util').inspect($1));")
        .replace(
          /^(export const forms.*})\);/ms,
          "import { formsIndexes } from './generated/indexes.js';\n$1, (t) => [...formsIndexes(t)]);",
        ),
    );
  await followReadme({ write }, bun);
  expect(readFileSync(join(app.folder, 'src/db/tables.ts'), 'utf8')).toContain('formsIndexes(t)');
  for (const command of ['codegen --check', 'status', 'check'])
    await succeed(bun(['jsonalchemy', ...command.split(' ')]));
});

test("the README works in a package of pnpm's workspace", async () => {
  const workspace = await appIn('workspace', 'module');
  workspace.write('pnpm-workspace.yaml', 'packages: [packages/*]\nstrictDepBuilds: false\n');
  const tools = await appIn('tools', 'module');
  await install(tools, ['pnpm@10']);
  const app = await appIn('workspace/packages/db', 'module');
  const pnpm = (args) =>
    app.run(join(tools.folder, 'node_modules/.bin/pnpm'), args, {
      npm_config_store_dir: join(scratch, 'store'),
    });
  await succeed(pnpm(['add', ...packagesOf('stable')]));
  await followReadme(app, (args) => pnpm(['exec', ...args]));
  await succeed(pnpm(['exec', 'tsc']));
});
