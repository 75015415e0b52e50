import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Where each Drizzle line is installed. On stable kit uses postgres.js, and on next node-postgres. */
export const lineFolders = { stable: root, next: join(root, 'test/next') };
export const lines = Object.keys(lineFolders);

function install(folder, command = ['ci']) {
  const lock = readFileSync(join(folder, 'package-lock.json'), 'utf8');
  const stamp = join(folder, 'node_modules/.installed');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  execFileSync('npm', [...command, '--prefer-offline'], { cwd: folder, stdio: 'inherit' });
  writeFileSync(stamp, lock);
}

export function bunProgram() {
  install(join(root, 'test/bun'));
  return join(root, 'test/bun/node_modules/.bin/bun');
}

/** `npm ci` would refuse the lockfile, which has the language server's binary only for Linux on x86. */
export const installTools = () => install(join(root, 'test/tools'), ['install', '--no-save']);

/** The path of something that test/tools installs for the wide tests. */
export const tool = (path) => join(root, 'test/tools/node_modules', path);

/** Puts the built package where the test apps of each line will find it. */
export function installLines() {
  install(lineFolders.next);
  for (const folder of Object.values(lineFolders)) {
    const target = join(folder, '.tmp/node_modules/drizzle-jsonalchemy');
    rmSync(target, { recursive: true, force: true });
    for (const name of ['dist', 'package.json']) {
      cpSync(join(root, name), join(target, name), { recursive: true });
    }
  }
}
