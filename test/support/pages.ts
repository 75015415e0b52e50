import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { succeed } from './app.js';
import { root } from './lines.js';

/** A page's code blocks. One whose first line is a comment with a path is that file. */
export function blocksOf(page) {
  const text = readFileSync(join(root, page), 'utf8');
  return [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)].map(([, language, code]) => ({
    language,
    code,
    file: /^\/\/ ([-\w./]+\.\w+)\n/.exec(code)?.[1],
  }));
}

/** Does as a reader would: saves each file, runs each `npx` line, and expects the text after it. */
export async function follow(page, { write, npx, query }) {
  let output = '';
  for (const { language, code, file } of blocksOf(page)) {
    if (file) write(file, code);
    else if (language === 'sql') await query(code);
    else if (language === 'text' && output) expect(output).toContain(code.trim());
    for (const [, line] of language === 'sh' ? code.matchAll(/^npx (.*)/gm) : []) {
      ({ output } = await succeed(npx(line.split(' '))));
    }
  }
  expect(output, `${page} ran nothing`).not.toBe('');
}
