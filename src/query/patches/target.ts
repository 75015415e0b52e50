// `.set({ b: patch(table.a, …) })` would overwrite `b` with `a`'s document. Drizzle's types take any SQL
// there, so the statement is checked as it is built.

import type { SQL, SQLWrapper } from 'drizzle-orm';
import type { PgColumn, PgDialect } from 'drizzle-orm/pg-core';
import { watchAssignments } from '../../drizzle-hooks.js';
import { columnName, originalTableName } from '../../drizzle-internals.js';
import { JsonAlchemyError } from '../../errors.js';
import { keyOfName } from '../../postgres/quote.js';
import { isColumn } from '../documents.js';

/** The column that each patch reads. */
const sources = new WeakMap<object, PgColumn>();
let isWatching = false;

function assertSameColumn(target: PgColumn, value: unknown, dialect: PgDialect): void {
  const source = sources.get(value as object);
  if (!source || source === target) return;
  // A patch of another table's document can only be meant as a copy.
  if (keyOfName(originalTableName(source)) !== keyOfName(originalTableName(target))) return;
  const [from, to] = [source, target].map((it) => columnName(it, dialect));
  if (from === to) return;
  throw new JsonAlchemyError(
    `patch: this is a patch of the column "${from}", and would overwrite the column "${to}" with that document. ` +
      `Patch "${to}" instead. To copy on purpose, write sql\`\${patch(…)}\`.`,
    { code: 'invalid-argument' },
  );
}

/** `document` is what `patched` reads: a column, or an earlier patch of one. */
export function guardTarget<T extends SQL>(patched: T, document: SQLWrapper): T {
  const source = isColumn(document) ? document : sources.get(document);
  if (!source) return patched;
  if (!isWatching) watchAssignments(assertSameColumn);
  isWatching = true;
  sources.set(patched, source);
  return patched;
}
