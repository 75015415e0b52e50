// Mends the hash indexes that values have come to repeat in since they were built.

import { holdingTurn } from '../database/lease.js';
import { type Database, reading, run } from '../database/session.js';
import { changeAtomically } from '../database/transaction.js';
import { columnIndexesOf } from '../objects/kinds.js';
import type { StoredView } from '../objects/records.js';
import { identifier, literal, qualified, regclassLiteral } from '../postgres/quote.js';
import type { ColumnIndex } from '../sql/indexes.js';
import { partOwner } from '../sql/marks.js';
import { companionOf, type Sampling, samplingOf } from '../sql/repeats.js';
import {
  assertNotPartitioned,
  buildBeside,
  findCommonValues,
  scratchName,
  sweepScratch,
} from './prebuild.js';

export interface SlowIndex extends ColumnIndex {
  readonly sampling: Sampling;
  /** The common values that it holds. */
  readonly common: readonly string[];
  readonly comment: string;
}

/** With more common values than this, a list that was full would be full again. */
const shortList = 50;

export async function findSlowIndexes(
  db: Database,
  { plan, owner }: StoredView,
): Promise<SlowIndex[]> {
  const found: SlowIndex[] = [];
  for (const made of columnIndexesOf(plan, owner)) {
    const { table, name, expression } = made.index;
    const sampling = samplingOf(plan, made);
    if (!sampling) continue;
    const [built] = await run<{ predicate: string | null; comment: string; isSplit: boolean }>(
      db,
      `SELECT pg_get_expr(indpred, indrelid) AS predicate, obj_description(indexrelid, 'pg_class') AS comment,
        to_regclass(${regclassLiteral(companionOf({ ...table, name }))}) IS NOT NULL AS "isSplit"
      FROM pg_index WHERE indexrelid = to_regclass(${regclassLiteral({ ...table, name })})
        AND indisvalid AND has_table_privilege(indrelid, 'SELECT')`,
      reading,
    );
    if (!built?.comment) continue;
    const query = (rows: string): string =>
      `SELECT ${expression} FROM ${rows} WHERE ${built.predicate ?? true}`;
    const common = await findCommonValues(db, { table, query });
    if (common.length === 0) continue;
    const wouldLeaveOut = await findCommonValues(db, sampling);
    const isWorthIt = !built.isSplit || wouldLeaveOut.length < shortList;
    if (isWorthIt && common.some((it) => wouldLeaveOut.includes(it)))
      found.push({ ...made, sampling, common, comment: built.comment });
  }
  return found;
}

/** Neither reads nor writes wait: the new index is built, and the old one dropped, concurrently. */
export async function rebuildIndex(
  db: Database,
  { plan, owner }: StoredView,
  slow: SlowIndex,
): Promise<void> {
  const { index, sampling, comment, relation } = slow;
  const own = { ...index.table, name: index.name };
  const doing = `rebuild the index "${index.name}" of the view "${plan.name}"`;
  await assertNotPartitioned(db, index.table);
  await holdingTurn(db, [plan.table], async () => {
    try {
      await sweepScratch(db, owner, 'CONCURRENTLY');
      const companionOwner = relation.storage === 'live' ? partOwner : owner;
      const statements = [
        ...[own, companionOf(own)].map(
          (it) =>
            `ALTER INDEX IF EXISTS ${qualified(it)} RENAME TO ${identifier(scratchName(owner, it.name, 'former'))}`,
        ),
        ...(await buildBeside(db, { index, sampling, owner }, doing, companionOwner)),
        `COMMENT ON INDEX ${qualified(own)} IS ${literal(comment)}`,
      ];
      await changeAtomically(db, async (tx) => {
        for (const statement of statements) await run(tx, statement, doing);
      });
    } finally {
      await sweepScratch(db, owner, 'CONCURRENTLY');
    }
  });
}
