import { JsonAlchemyError } from '../src/errors.js';

export const exitCodes = { ok: 0, findings: 1, failure: 2 } as const;

/** Runs a command and exits with its code. Only a fault of ours gets a stack trace. */
export async function exitAfter(command: () => Promise<number>): Promise<never> {
  const code = await command().catch((error: unknown) => {
    console.error(error instanceof JsonAlchemyError ? `jsonalchemy: ${error.message}` : error);
    return exitCodes.failure;
  });
  // The user's files may have opened a connection pool, which would keep the process alive.
  for (const stream of [process.stdout, process.stderr]) {
    await new Promise((resolve) => stream.write('', resolve));
  }
  process.exit(code);
}

export function printJson(report: unknown): void {
  console.log(JSON.stringify(report, null, 2));
}

/** Stored keys and values must not drive the terminal. */
export function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
