import { JsonAlchemyError } from '../src/errors.js';
import { flushOutput, reserveOutput } from './output.js';

export const exitCodes = { ok: 0, findings: 1, failure: 2 } as const;

function describe(error: unknown): unknown {
  if (error instanceof JsonAlchemyError) return `jsonalchemy: ${error.message}`;
  if (!(error instanceof RangeError && /call stack|string length/.test(error.message)))
    return error;
  return 'jsonalchemy: a schema or document is too deep or too large to process. Keep only the part that you query.';
}

/** Runs a command and exits with its code. Only a fault of ours gets a stack trace. */
export async function exitAfter(command: () => Promise<number>): Promise<never> {
  reserveOutput();
  const code = await command().catch((error: unknown) => {
    console.error(describe(error));
    return exitCodes.failure;
  });
  // The user's files may have opened a connection pool, which would keep the process alive.
  await flushOutput();
  process.exit(code);
}
