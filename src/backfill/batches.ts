// Reads and changes one batch of rows, each in a short transaction of its own.

import {
  type Database,
  describeFailure,
  holds,
  inTransaction,
  reading,
  run,
  sqlStateOf,
} from '../database/session.js';
import { type Settings, setLocal } from '../database/settings.js';
import { lockNotAvailable } from '../database/transaction.js';
import { JsonAlchemyError } from '../errors.js';
import { distributionColumnOf } from '../live/citus.js';
import { changedMeanwhile } from '../migrate/stored-views.js';
import type { RelationPlan, ViewPlan } from '../plan/model.js';
import { displayName, literal, regclassLiteral } from '../postgres/quote.js';
import { checkViolation } from '../postgres/sql-state.js';
import type { Move } from './move.js';
import { type BatchRow, type Key, lockRows, readBatch, updateRows } from './statements.js';

const everywhere: Settings = {
  // A policy would hide rows, and the backfill would then call itself done.
  row_security: 'off',
  jit: 'off',
  // The default. With much more, the search for the order of many moves fails or never ends.
  join_collapse_limit: '8',
  // These make a key's text exact.
  extra_float_digits: '3',
  DateStyle: 'ISO',
};

/** With sorts off, only the primary key gives the order. By any other index each batch would read the whole view. */
const forReading: Settings = { ...everywhere, enable_sort: 'off' };

/** The wait is well below `deadlock_timeout`, so that the app's transaction is never the one to fail. */
const forWriting: Settings = { ...everywhere, enable_seqscan: 'off', lock_timeout: '200' };

/** Rows stay locked while they are rewritten, so large documents go a few at a time. */
const mostBytesAtOnce = 2_000_000;

function assertCanBackfill({ name, table, document }: ViewPlan): void {
  const problem =
    (table.primaryKey.length === 0 &&
      `${displayName(table)} has no primary key to take its rows in order. Add one.`) ||
    (document.sqlType.endsWith(']') &&
      `the column "${document.name}" is an array of documents. Rewrite it whole.`);
  if (problem)
    throw new JsonAlchemyError(`Could not backfill "${name}": ${problem}`, { code: 'unsupported' });
}

/** Citus locks and rewrites rows only in one shard at a time. With a position of -1, all rows stay together. */
function byKeyColumn(rows: readonly BatchRow[], position: number): BatchRow[][] {
  const groups = new Map<string | undefined, BatchRow[]>();
  for (const row of rows) {
    const value = keyOf(row)[position];
    if (!groups.has(value)) groups.set(value, []);
    groups.get(value)?.push(row);
  }
  return [...groups.values()];
}

function inChunks(rows: readonly BatchRow[]): BatchRow[][] {
  const chunks: BatchRow[][] = [];
  let bytes = Infinity;
  for (const row of rows) {
    if (bytes >= mostBytesAtOnce) bytes = 0;
    if (bytes === 0) chunks.push([]);
    chunks.at(-1)?.push(row);
    bytes += Number(row.bytes);
  }
  return chunks;
}

interface Outcome {
  readonly changed: number;
  /** The rows that another transaction held. */
  readonly locked: readonly BatchRow[];
  /** The rows that `enforce` or a CHECK constraint refused, with what Postgres said. */
  readonly refused?: readonly (readonly [BatchRow, string])[];
}

function together(outcomes: readonly Outcome[]): Outcome {
  return {
    changed: outcomes.reduce((sum, it) => sum + it.changed, 0),
    locked: outcomes.flatMap((it) => it.locked),
    refused: outcomes.flatMap((it) => it.refused ?? []),
  };
}

export interface Batches {
  read(size: number, after?: Key): Promise<BatchRow[]>;
  write(rows: readonly BatchRow[]): Promise<Outcome>;
}

export async function openBatches(
  db: Database,
  plan: ViewPlan,
  moves: readonly Move[],
): Promise<Batches> {
  assertCanBackfill(plan);
  const doing = `backfill the view "${plan.name}"`;
  const comment = `md5(obj_description(to_regclass(${regclassLiteral(plan.relations[0] as RelationPlan)}), 'pg_class'))`;
  const [atStart] = await run<{ hash: string }>(
    db,
    `SELECT coalesce(${comment}, '') AS hash`,
    reading,
  );
  const distributedBy = await distributionColumnOf(db, plan.table);
  const position = plan.table.primaryKey.findIndex(({ name }) => name === distributedBy);

  async function lock(tx: Database, rows: readonly BatchRow[]): Promise<BatchRow[]> {
    const found = await run<{ key: string }>(tx, lockRows(plan, rows.map(keyOf)), doing);
    const keys = new Set(found.map(({ key }) => key));
    return rows.filter(({ key }) => keys.has(key));
  }

  function writeChunk(rows: readonly BatchRow[]): Promise<Outcome> {
    return inTransaction(db, async (tx) => {
      await setLocal(tx, forWriting);
      const ours = new Set(await lock(tx, rows));
      if (!(await holds(tx, `${comment} = ${literal(atStart?.hash ?? '')}`)))
        throw changedMeanwhile(plan.name);
      const updated =
        ours.size > 0 ? await run(tx, updateRows(plan, moves, [...ours].map(keyOf)), doing) : [];
      return { changed: updated.length, locked: rows.filter((it) => !ours.has(it)) };
    }).catch((error: unknown) => {
      if (sqlStateOf(error) === checkViolation) return writeHalves(rows, error as Error);
      if (sqlStateOf(error) !== lockNotAvailable) throw error;
      return { changed: 0, locked: [...rows] };
    });
  }

  /** One row fails its whole statement, so this narrows it down. */
  async function writeHalves(rows: readonly BatchRow[], { cause }: Error): Promise<Outcome> {
    if (rows.length === 1) {
      const [message = ''] = describeFailure(cause).split('\n');
      return { changed: 0, locked: [], refused: rows.map((it) => [it, message]) };
    }
    const middle = Math.ceil(rows.length / 2);
    return together([
      await writeChunk(rows.slice(0, middle)),
      await writeChunk(rows.slice(middle)),
    ]);
  }

  return {
    read: (size, after) =>
      inTransaction(db, async (tx) => {
        await setLocal(tx, forReading);
        return run<BatchRow>(tx, readBatch(plan, moves, size, after), doing);
      }),

    async write(rows) {
      const outcomes = [];
      for (const chunk of byKeyColumn(rows, position).flatMap(inChunks))
        outcomes.push(await writeChunk(chunk));
      return together(outcomes);
    },
  };
}

export function keyOf({ key }: BatchRow): Key {
  return JSON.parse(key);
}
