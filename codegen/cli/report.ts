import { print } from '../output.js';

export function printJson(report: unknown): void {
  print(JSON.stringify(report, null, 2));
}

/** Stored keys and values must not drive the terminal. */
export function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
