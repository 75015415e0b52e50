import { type Database, oidsOf, reading, run } from '../database/session.js';
import { findColumnIndexes, findSlowIndexes } from '../migrate/reindex.js';
import type { StoredView } from '../objects/records.js';
import {
  displayName,
  distinctNames,
  keyOfName,
  type QualifiedName,
  qualified,
} from '../postgres/quote.js';
import { type ColumnIndex, scratchPrefix } from '../sql/indexes.js';
import { companionOf, emptyIndexFix } from '../sql/repeats.js';
import { countOf } from '../text.js';
import type { StatusFinding } from './finding.js';

/** Each partial index costs every statement on its table, whichever rows that touches. */
const mostPartialIndexes = 100;

interface IndexRow extends QualifiedName {
  table: string;
  isValid: boolean;
  isPartial: boolean;
  isPartitioned: boolean;
  bytes: string;
  size: string;
  scans: string;
}

export interface ViewIndex extends ColumnIndex {
  readonly view: StoredView;
}

/** With the figures of a partitioned index summed over its partitions. */
function listIndexes(db: Database, tables: readonly QualifiedName[]): Promise<IndexRow[]> {
  return run(
    db,
    `SELECT nspname AS schema, c.relname AS name, t.relname AS table, indisvalid AS "isValid",
      indpred IS NOT NULL AS "isPartial", c.relkind = 'I' AS "isPartitioned", bytes::text, pg_size_pretty(bytes) AS size, scans::text
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_class t ON t.oid = indrelid
    JOIN pg_namespace n ON n.oid = c.relnamespace, LATERAL (
      SELECT sum(pg_relation_size(part)) AS bytes, sum(pg_stat_get_numscans(part)) AS scans
      FROM (SELECT c.oid UNION SELECT relid FROM pg_partition_tree(c.oid)) parts(part)) totals
    WHERE indrelid IN (${oidsOf(tables)})
      AND NOT EXISTS (SELECT FROM pg_stat_progress_create_index WHERE index_relid = c.oid)
    ORDER BY totals.bytes DESC, c.relname`,
    reading,
  );
}

function invalidIndex(row: IndexRow): StatusFinding {
  return {
    level: 'problem',
    kind: 'invalid-index',
    name: row.name,
    message: `The index ${displayName(row)} (${row.size}) is invalid: it serves no query.`,
    fix: `Run ${row.name.startsWith(scratchPrefix) ? 'DROP' : 'REINDEX'} INDEX CONCURRENTLY ${qualified(row)}.`,
    bytes: Number(row.bytes),
  };
}

/** By its paths, as `indexes` and `columns` take them. */
export function describeColumns({ view, columns }: ViewIndex): string {
  const names = columns.map(({ path = [], source }) => {
    if (source.kind === 'table') return `"${source.column.name}"`;
    const part = source.kind === 'value' && source.part ? `the ${source.part} of ` : '';
    return `${part}"${path.join('.')}"`;
  });
  return `${names.join(', ')} in "${view.plan.name}"`;
}

function unusedIndex(row: IndexRow, index: ViewIndex): StatusFinding {
  return {
    level: 'advice',
    kind: 'unused-index',
    name: row.name,
    message: `No query has used the index on ${describeColumns(index)} (${row.size}).`,
    fix: 'List only the paths that you search by in `indexes`. Each replica counts its own use.',
    bytes: Number(row.bytes),
  };
}

async function adviseOnHashes(
  db: Database,
  view: StoredView,
  rows: readonly IndexRow[],
): Promise<StatusFinding[]> {
  // A view that cannot be read is reported as drift.
  const slow = await findSlowIndexes(db, view).catch(() => []);
  return slow.map((it): StatusFinding => {
    const { name } = it.index;
    const subject = describeColumns({ ...it, view });
    const fix = rows.some((row) => row.isPartitioned && row.name === name)
      ? "Give the property `enum` or `maxLength`, or set `index: 'btree'` in `columns`."
      : emptyIndexFix;
    if (it.isEmpty) {
      const message = `The hash index on ${subject} was left empty, since a few values fill the column. It serves no query.`;
      return { level: 'problem', kind: 'empty-index', name, message, fix };
    }
    const message =
      `${subject} has a hash index but ${countOf(it.common.length, 'value')} ` +
      'in much of its rows, so writes slow down as the table grows.';
    return { level: 'advice', kind: 'low-cardinality-hash', name, message, fix };
  });
}

function crowdedTables(rows: readonly IndexRow[]): StatusFinding[] {
  const counts = new Map<string, number>();
  for (const { schema, table } of rows.filter(({ isPartial }) => isPartial)) {
    const name = displayName({ schema, name: table });
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return [...counts]
    .filter(([, count]) => count > mostPartialIndexes)
    .map(([name, count]) => ({
      level: 'advice',
      kind: 'many-indexes',
      name: JSON.parse(name),
      message: `The table ${name} has ${count} partial indexes, and each slows every statement on it.`,
      fix: "Use storage: 'live', or partition the table and point each view at its partition.",
    }));
}

/** What is wrong or wasteful among the indexes of these views and their tables. */
export async function findIndexFaults(
  db: Database,
  views: readonly StoredView[],
): Promise<StatusFinding[]> {
  const ours = new Map<string, ViewIndex>();
  for (const view of views) {
    for (const it of await findColumnIndexes(db, view))
      ours.set(keyOfName({ ...it.index.table, name: it.index.name }), { ...it, view });
  }
  const tables = [
    ...views.map(({ plan }) => plan.table),
    ...[...ours.values()].map(({ index }) => index.table),
  ];
  const rows = await listIndexes(db, distinctNames(tables));
  const findings = [
    ...rows.filter(({ isValid }) => !isValid).map(invalidIndex),
    ...crowdedTables(rows),
  ];
  for (const view of views) findings.push(...(await adviseOnHashes(db, view, rows)));
  const scansOf = new Map(rows.map((it) => [keyOfName(it), it.scans]));
  for (const row of rows.filter(({ isValid, scans }) => isValid && scans === '0')) {
    const found = ours.get(keyOfName(row));
    const isChosen = found?.columns.some(({ name }) => name !== 'parent_id');
    const hasUsedCompanion = (scansOf.get(keyOfName(companionOf(row))) ?? '0') !== '0';
    if (found && isChosen && !found.index.isUnique && !hasUsedCompanion)
      findings.push(unusedIndex(row, found));
  }
  return findings;
}
