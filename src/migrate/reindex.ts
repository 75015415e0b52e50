// Mends the hash indexes that repeated values slow, or that were left empty because of them.

import { type Operation, operationsOf } from '../database/operation.js';
import { type Database, reading, run } from '../database/session.js';
import { findLiveTables } from '../live/find.js';
import { buildConcurrently, findCommonValues } from '../objects/concurrent-index.js';
import type { StoredView } from '../objects/records.js';
import { renameStatement } from '../objects/relations.js';
import { literal, type QualifiedName, qualified, regclassLiteral } from '../postgres/quote.js';
import { type ColumnIndex, copyIndexes, scratchName, tableIndexes } from '../sql/indexes.js';
import { partOwner } from '../sql/marks.js';
import { companionOf, noRows, type Sampling, samplingOf } from '../sql/repeats.js';
import { withLease } from './executor.js';
import { runBuilds } from './prebuild.js';

/** A view's indexes, wherever its storage puts them. */
export async function findColumnIndexes(
  db: Database,
  { plan, owner }: StoredView,
): Promise<ColumnIndex[]> {
  const materialized = plan.relations.filter(({ storage }) => storage === 'materialized');
  return [
    ...tableIndexes(plan, owner),
    ...materialized.flatMap((it) => copyIndexes(it, it)),
    ...(await findLiveTables(db, plan, owner)).flatMap((it) => it.indexes),
  ];
}

export interface SlowIndex extends ColumnIndex {
  readonly sampling: Sampling;
  /** The common values that it holds. */
  readonly common: readonly string[];
  readonly comment: string;
  /** It was built with no rows. */
  readonly isEmpty?: boolean;
}

/** With more common values than this, a list that was full would be full again. */
const shortList = 50;

export async function findSlowIndexes(db: Database, view: StoredView): Promise<SlowIndex[]> {
  const { plan } = view;
  const found: SlowIndex[] = [];
  for (const made of await findColumnIndexes(db, view)) {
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
    // A view whose own filter is false has nothing to index.
    if (built.predicate === noRows && made.index.predicate !== noRows) {
      const common = await findCommonValues(db, sampling, plan);
      found.push({ ...made, sampling, common, comment: built.comment, isEmpty: true });
      continue;
    }
    const query = (rows: string): string =>
      `SELECT ${expression} FROM ${rows} WHERE ${built.predicate ?? true}`;
    const common = await findCommonValues(db, { table, query }, plan);
    if (common.length === 0) continue;
    const wouldLeaveOut = await findCommonValues(db, sampling, plan);
    const isWorthIt = !built.isSplit || wouldLeaveOut.length < shortList;
    if (isWorthIt && common.some((it) => wouldLeaveOut.includes(it)))
      found.push({ ...made, sampling, common, comment: built.comment });
  }
  return found;
}

/** Neither reads nor writes wait: the new index is built, and the old one dropped, concurrently. */
export async function rebuildIndex(db: Database, view: StoredView, slow: SlowIndex): Promise<void> {
  const { plan, owner } = view;
  const { index, sampling, comment, relation } = slow;
  const own = { ...index.table, name: index.name };
  const doing = `rebuild the index "${index.name}" of the view "${plan.name}"`;
  const swap = { doing, phase: 'swap' } as const;
  const retire = (it: QualifiedName): string =>
    renameStatement('INDEX IF EXISTS', it, scratchName(owner, it.name, 'former'));
  const companionOwner = relation.storage === 'live' ? partOwner : owner;
  async function* planBuild(): AsyncGenerator<Operation[]> {
    yield [
      ...operationsOf(swap, retire(own), retire(companionOf(own))),
      ...(await buildConcurrently(
        db,
        { plan, owner, index, sampling, mayListValues: true },
        doing,
        companionOwner,
      )),
      ...operationsOf(swap, `COMMENT ON INDEX ${qualified(own)} IS ${literal(comment)}`),
    ];
  }
  await withLease({ db, relations: [plan.table] }, (leased) =>
    runBuilds(leased, owner, planBuild()),
  );
}
