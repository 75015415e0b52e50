import { execFileSync } from 'node:child_process';

/** Runs a program that the wide tests need on the PATH. */
export function runProgram(program, args, input = undefined) {
  try {
    return execFileSync(program, args, {
      input,
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
    });
  } catch (error) {
    throw error.code === 'ENOENT' ? new Error(`This test needs ${program} on the PATH.`) : error;
  }
}

export const psql = (url, script) =>
  runProgram('psql', ['-qX', '-v', 'ON_ERROR_STOP=1', url], script);
