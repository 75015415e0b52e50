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
