import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished, test } from 'vitest';
import { start, succeed } from '../support/app.js';
import { testDatabase } from '../support/fixtures.js';
import { root } from '../support/lines.js';
import { follow } from '../support/pages.js';

const versions = {
  stable: ['drizzle-orm@0.45', 'drizzle-kit@0.31'],
  next: ['drizzle-orm@1.0.0-rc.6', 'drizzle-kit@1.0.0-rc.6'],
};

test.each([
  ['stable', 'commonjs'],
  ['next', 'module'],
])(
  'the README works from the tarball, in an empty app on Drizzle %s with type %s',
  async (line, type) => {
    const [database, folder] = [
      await testDatabase(),
      mkdtempSync(join(tmpdir(), 'jsonalchemy-app-')),
    ];
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const inherited = Object.entries(process.env).filter(([name]) =>
      /^npm_config_(registry|cache|userconfig)$/i.test(name),
    );
    const env = { ...Object.fromEntries(inherited), DATABASE_URL: database.url };
    const run = (command, args, cwd = folder) => start(command, args, { cwd, env });
    const write = (file, text) => {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), text);
    };

    // From a copy, since packing the checkout would rebuild `dist` under the other tests.
    const copy = join(folder, '.package');
    for (const name of ['package.json', 'dist', 'docs'])
      cpSync(join(root, name), join(copy, name), { recursive: true });
    await succeed(run('npm', ['pkg', 'delete', 'scripts.prepare'], copy));
    const { stdout: tarball } = await succeed(run('npm', ['pack', '--silent'], copy));
    write('package.json', JSON.stringify({ type }));
    const others = ['postgres', 'tsx', 'typescript@5', '@types/node@20'];
    await succeed(
      run('npm', [
        'install',
        '--prefer-offline',
        '--no-audit',
        join(copy, tarball.trim()),
        ...versions[line],
        ...others,
      ]),
    );

    await follow('README.md', { write, npx: (args) => run('npx', ['--no', '--', ...args]) });
    write(
      'tsconfig.json',
      JSON.stringify({
        compilerOptions: {
          strict: true,
          module: 'nodenext',
          target: 'es2022',
          skipLibCheck: true,
          noEmit: true,
        },
      }),
    );
    await succeed(run('npx', ['--no', 'tsc']));
  },
);
