// Finds Postgres's own programs, so that a server, its psql and its pg_dump are of one build.

import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';

const oldestVersion = 15;
const debianFolder = '/usr/lib/postgresql';

function isUsable(folder: string): boolean {
  const { stdout } = spawnSync(join(folder, 'postgres'), ['--version'], { encoding: 'utf8' });
  return Number(/\d+/.exec(stdout ?? '')?.[0]) >= oldestVersion;
}

/** On the PATH, and then where Debian keeps them, the newest first. */
function candidates(): string[] {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, 'initdb'))
    .filter((program) => existsSync(program))
    .map((program) => dirname(realpathSync(program)));
  const versions = existsSync(debianFolder) ? readdirSync(debianFolder) : [];
  const debian = versions.sort((a, b) => Number(b) - Number(a));
  return [...onPath, ...debian.map((version) => join(debianFolder, version, 'bin'))];
}

/** The folder of an installed Postgres. TEST_POSTGRES_BIN names it, or with `embedded` rules all out. */
export function installedPostgres(): string | undefined {
  const named = process.env.TEST_POSTGRES_BIN;
  if (!named) return candidates().find(isUsable);
  if (named === 'embedded') return undefined;
  if (isUsable(named)) return resolve(named);
  throw new Error(`TEST_POSTGRES_BIN: ${named} has no Postgres ${oldestVersion} or later.`);
}

/** Runs a program that the wide tests need. */
export function runProgram(program: string, args: string[], input?: string): string {
  try {
    return execFileSync(program, args, {
      input,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
    });
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw isMissing ? new Error(`This test needs ${program}, which was not found.`) : error;
  }
}

/** One of Postgres's clients: the installed server's, or else the PATH's. */
export function runClient(program: string, args: string[], input?: string): string {
  return runProgram(join(installedPostgres() ?? '', program), args, input);
}

export function psql(url: string, script: string): string {
  return runClient('psql', ['-qX', '-v', 'ON_ERROR_STOP=1', url], script);
}
