// Reads and changes one batch of rows, each in a short transaction of its own.

import {
  type Database,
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

export interface Batches {
  read(size: number, after?: Key): Promise<BatchRow[]>;
  /** `locked` are the rows that another transaction held. */
  write(rows: readonly BatchRow[]): Promise<{ changed: number; locked: BatchRow[] }>;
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

  function writeChunk(rows: readonly BatchRow[]): ReturnType<Batches['write']> {
    return inTransaction(db, async (tx) => {
      await setLocal(tx, forWriting);
      const ours = new Set(await lock(tx, rows));
      if (!(await holds(tx, `${comment} = ${literal(atStart?.hash ?? '')}`)))
        throw changedMeanwhile(plan.name);
      const updated =
        ours.size > 0 ? await run(tx, updateRows(plan, moves, [...ours].map(keyOf)), doing) : [];
      return { changed: updated.length, locked: rows.filter((it) => !ours.has(it)) };
    }).catch((error: unknown) => {
      if (sqlStateOf(error) !== lockNotAvailable) throw error;
      return { changed: 0, locked: [...rows] };
    });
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
      const changed = outcomes.reduce((sum, it) => sum + it.changed, 0);
      return { changed, locked: outcomes.flatMap((it) => it.locked) };
    },
  };
}

export function keyOf({ key }: BatchRow): Key {
  return JSON.parse(key);
}
