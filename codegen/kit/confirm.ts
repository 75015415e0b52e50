import { createInterface } from 'node:readline/promises';
import { JsonAlchemyError } from '../../src/errors.js';

export async function confirm(): Promise<boolean> {
  if (!process.stdin.isTTY) {
    throw new JsonAlchemyError(
      '`strict` needs a terminal to confirm in. Use one, or add --force.',
      { code: 'invalid-argument' },
    );
  }
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question('Apply these changes? [y/N] ').catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
