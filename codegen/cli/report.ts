import type { PathSummary } from '../../src/check/tally.js';
import { countOf } from '../../src/text.js';
import { print } from '../output.js';

export function printJson(report: unknown): void {
  print(JSON.stringify(report, null, 2));
}

/** Stored keys and values must not drive the terminal. */
export function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** How often something is wrong at a path, and then its samples. */
export function summaryLines({ path, reason, count, samples }: PathSummary): string[] {
  return [
    `  ${path || 'the document'} ${reason} (${countOf(count, 'value')})`,
    ...samples.map(({ key, pointer, value }) => {
      const row = Object.entries(key).map(([name, it]) => `${name}=${it}`);
      return `    ${row.join(' ')}${pointer && ` ${pointer}`}${value === undefined ? '' : `: ${value}`}`;
    }),
  ];
}
