// Finds the ANDs and ORs. The Drizzle lines bracket them differently, and must give one tree and one hash.

import { type Condition, printTerm, type Term } from './tree.js';

function depthChange(term: Term): number {
  if (typeof term !== 'string') return 0;
  if (/^([([]|case)$/i.test(term)) return 1;
  return /^([)\]]|end)$/i.test(term) ? -1 : 0;
}

function unwrap(terms: readonly Term[]): readonly Term[] {
  const inner = terms.slice(
    terms.findIndex((term) => term !== ' '),
    terms.findLastIndex((term) => term !== ' ') + 1,
  );
  let depth = 0;
  const firstClose = inner.findIndex((term) => {
    depth += depthChange(term);
    return depth === 0;
  });
  const isWrapped = inner[0] === '(' && firstClose === inner.length - 1;
  const start = inner.slice(0, 4).map((term) => printTerm(term));
  const isSubquery = /^\(\s*(select|with|values)\b/i.test(start.join(''));
  return isWrapped && !isSubquery ? unwrap(inner.slice(1, -1)) : inner;
}

function splitAt(terms: readonly Term[], operator: string): Term[][] {
  const parts: Term[][] = [[]];
  let depth = 0;
  let isInBetween = false;
  for (const term of terms) {
    depth += depthChange(term);
    const word = depth === 0 && typeof term === 'string' ? term.toUpperCase() : '';
    if (word === operator && !isInBetween) parts.push([]);
    else parts.at(-1)?.push(term);
    if (word === 'BETWEEN' || word === 'AND') isInBetween = word === 'BETWEEN';
  }
  return parts;
}

/** `readTest` gives the final terms of each part that is no AND or OR. */
export function parseCondition(
  input: readonly Term[],
  readTest: (terms: readonly Term[]) => Term[],
): Condition {
  const terms = unwrap(input);
  for (const kind of ['OR', 'AND'] as const) {
    const parts = splitAt(terms, kind);
    if (parts.length === 1) continue;
    const operands = parts.map((part) => parseCondition(part, readTest));
    return { kind, operands: operands.flatMap((it) => (it.kind === kind ? it.operands : it)) };
  }
  return { kind: 'test', terms: readTest(terms) };
}
