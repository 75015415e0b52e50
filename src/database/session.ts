import { randomUUID } from 'node:crypto';
import { type SQL, sql } from 'drizzle-orm';
import { isTransaction } from '../drizzle-internals.js';
import { type ErrorCode, JsonAlchemyError, messageOf } from '../errors.js';
import { literal, type QualifiedName } from '../postgres/quote.js';
import { checkViolation, sqlStateIn } from '../postgres/sql-state.js';

/** Any Drizzle Postgres database or transaction. */
export interface Database {
  execute(query: SQL): PromiseLike<unknown>;
  transaction<T>(work: (tx: Database) => Promise<T>): Promise<T>;
}

const batchCharacters = 2_000_000;

interface DriverError {
  readonly code?: string;
  readonly errno?: unknown;
  readonly detail?: string;
  readonly hint?: string;
  readonly cause?: unknown;
}

/** Drizzle wraps the driver's error in one whose message is the whole query. */
function driverErrorIn(error: unknown): DriverError {
  const { cause } = error as DriverError;
  return cause && messageOf(error).startsWith('Failed query')
    ? driverErrorIn(cause)
    : (error as DriverError);
}

export function sqlStateOf(error: unknown): string | undefined {
  if (!(error instanceof JsonAlchemyError)) return sqlStateIn(driverErrorIn(error));
  return error.cause ? sqlStateOf(error.cause) : undefined;
}

const codesBySqlState: Readonly<Record<string, ErrorCode>> = {
  '0A000': 'unsupported',
  '23505': 'duplicate-rows',
  [checkViolation]: 'invalid-rows',
  '55P03': 'lock-timeout',
};

function failureOf(summary: string, cause: unknown): JsonAlchemyError {
  const code = codesBySqlState[sqlStateOf(cause) ?? ''] ?? 'database-error';
  return new JsonAlchemyError(`${summary}: ${describeFailure(cause)}`, { code, cause });
}

const fixes: [RegExp, string][] = [
  [
    /in index predicate|index predicate must be|^row is too big/,
    'An index cannot hold this filter. Set `indexes: false` on the view, or change `where`.',
  ],
  [/lock timeout/, 'A long query or transaction holds the table. Try again when it has ended.'],
  [
    /permission denied for schema jsonalchemy/,
    "As that schema's owner, run GRANT USAGE, CREATE ON SCHEMA jsonalchemy TO <this role>.",
  ],
  [
    /^permission denied for database/,
    'If our schema is what it lacks, run CREATE SCHEMA jsonalchemy AUTHORIZATION <this role> once, as a role that may.',
  ],
  [
    /^must be owner of/,
    'Another role made it. Run this as that role, or GRANT that role to this one, or give its objects to a role ' +
      'that both have, with REASSIGN OWNED.',
  ],
  [
    /^cannot change data type of view column/,
    "The table is not as the view's definition says. Correct the Drizzle table, then push or replace the view.",
  ],
  [
    /^query would be affected by row-level security/,
    "Every row must be seen. Run this as a role with BYPASSRLS, or as the table's owner if its policies are not forced.",
  ],
  [/out of shared memory/, 'Or index fewer paths, with `indexes`.'],
];

/** Postgres's message, detail and hint, and our fix where we know one. */
export function describeFailure(error: unknown): string {
  const failure = driverErrorIn(error);
  const message = messageOf(failure);
  const fix = fixes.find(([pattern]) => pattern.test(message))?.[1];
  return [message, failure.detail, failure.hint, fix].filter(Boolean).join('\n  ');
}

function assertDatabase(db: Database): void {
  if (typeof db?.execute === 'function' && typeof db.transaction === 'function') return;
  throw new JsonAlchemyError(
    '`db` must be a Drizzle database or transaction: pass drizzle(client).',
    { code: 'invalid-argument' },
  );
}

/** Runs one statement. `doing` completes "Could not …" if it fails. */
export async function run<TRow>(db: Database, statement: string, doing: string): Promise<TRow[]> {
  assertDatabase(db);
  try {
    const result = await db.execute(sql.raw(statement));
    return Array.isArray(result) ? [...result] : (result as { rows: TRow[] }).rows;
  } catch (cause) {
    throw failureOf(`Could not ${doing}`, cause);
  }
}

/** Calls `visit` for each row until it returns false, with flat memory. Needs a transaction. */
export async function forEachRow<TRow extends Record<string, string | null>>(
  tx: Database,
  query: string,
  doing: string,
  visit: (row: TRow) => boolean,
): Promise<void> {
  const cursor = `jsonalchemy_${randomUUID().replaceAll('-', '')}`;
  await run(tx, `DECLARE ${cursor} NO SCROLL CURSOR FOR ${query}`, doing);
  for (let count = 8; ; ) {
    const rows = await run<TRow>(tx, `FETCH ${count} FROM ${cursor}`, doing);
    if (!rows.every(visit) || rows.length < count) break;
    const size = rows.flatMap(Object.values).reduce((sum, text) => sum + (text?.length ?? 0), 1);
    count = Math.min(2 * count, 2000, Math.ceil((count * batchCharacters) / size));
  }
  await run(tx, `CLOSE ${cursor}`, doing);
}

/** Our own transactions must see what others committed while they waited for a lock. */
export async function inTransaction<T>(
  db: Database,
  work: (tx: Database) => Promise<T>,
): Promise<T> {
  assertDatabase(db);
  try {
    return await db.transaction(async (tx) => {
      if (!isTransaction(db))
        await run(tx, 'SET TRANSACTION ISOLATION LEVEL READ COMMITTED', 'begin');
      return work(tx);
    });
  } catch (cause) {
    if (cause instanceof JsonAlchemyError) throw cause;
    throw failureOf('The transaction failed', cause);
  }
}

export const reading = 'read the catalog';

/** A query for the OIDs of these relations. `to_regclass` would raise for a schema that the role may not use. */
export function oidsOf(objects: readonly QualifiedName[]): string {
  const textsOf = (part: keyof QualifiedName): string =>
    `ARRAY[${objects.map((it) => literal(it[part])).join(', ')}]::name[]`;
  return `SELECT found.oid FROM unnest(${textsOf('schema')}, ${textsOf('name')}) wanted(schema, name)
    JOIN pg_namespace space ON space.nspname = wanted.schema
    JOIN pg_class found ON (found.relnamespace, found.relname) = (space.oid, wanted.name)`;
}

/** Whether an SQL condition holds. */
export async function holds(db: Database, condition: string): Promise<boolean> {
  return (await run(db, `SELECT 1 WHERE ${condition}`, reading)).length > 0;
}
