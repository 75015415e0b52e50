import { oidsOf, reading } from '../database/inspect.js';
import type { StoredView } from '../database/records.js';
import { type Database, run } from '../database/session.js';
import { type ColumnIndex, scratchPrefix } from '../sql/indexes.js';
import { columnIndexesOf } from '../sql/objects.js';
import { displayName, identifier, keyOfName, type QualifiedName, qualified } from '../sql/quote.js';
import { countOf } from '../text.js';
import type { StatusFinding } from './finding.js';

/** Each partial index costs every statement on its table, whichever rows that touches. */
const mostPartialIndexes = 100;
const hashSample = { size: 10_000, least: 1000, copiesOfEachValue: 100 };

interface IndexRow extends QualifiedName {
  table: string;
  isValid: boolean;
  isPartial: boolean;
  bytes: string;
  size: string;
  scans: string;
}

interface ViewIndex extends ColumnIndex {
  readonly view: StoredView;
}

/** With the figures of a partitioned index summed over its partitions. */
function listIndexes(db: Database, tables: readonly QualifiedName[]): Promise<IndexRow[]> {
  return run(
    db,
    `SELECT nspname AS schema, c.relname AS name, t.relname AS table, indisvalid AS "isValid",
      indpred IS NOT NULL AS "isPartial", bytes::text, pg_size_pretty(bytes) AS size, scans::text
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

/** By its path, as `indexes` and `columns` take it. */
function describeColumn({
  view,
  column: { path = [], source },
}: Pick<ViewIndex, 'view' | 'column'>): string {
  const part = source.kind === 'value' && source.part ? `the ${source.part} of ` : '';
  return `${part}"${path.join('.')}" in "${view.plan.name}"`;
}

function unusedIndex(row: IndexRow, index: ViewIndex): StatusFinding {
  return {
    level: 'advice',
    kind: 'unused-index',
    name: row.name,
    message: `No query has used the index on ${describeColumn(index)} (${row.size}).`,
    fix: 'List only the paths that you search by in `indexes`. Each replica counts its own use.',
    bytes: Number(row.bytes),
  };
}

async function adviseOnHash(
  db: Database,
  { view, column, index }: ViewIndex,
): Promise<StatusFinding[]> {
  const relation = view.plan.relations.find(({ columns }) => columns.includes(column));
  const [sample] = await run<{ values: number; kinds: number }>(
    db,
    `SELECT count(value)::integer AS values, count(DISTINCT md5(value::text))::integer AS kinds
    FROM (SELECT ${identifier(column.name)} FROM ${qualified(relation as QualifiedName)}
      LIMIT ${hashSample.size}) sample(value)`,
    `sample the view "${view.plan.name}"`,
    // A view that cannot be read is reported as drift.
  ).catch(() => []);
  if (!sample || sample.values < hashSample.least) return [];
  if (sample.values < sample.kinds * hashSample.copiesOfEachValue) return [];
  const message =
    `${describeColumn({ view, column })} has a hash index but ${countOf(sample.kinds, 'distinct value')} ` +
    `in ${countOf(sample.values, 'row')}, so writes slow down as the table grows.`;
  const fix = "Give the property `enum` or `maxLength`, or set `index: 'btree'` in `columns`.";
  return [{ level: 'advice', kind: 'low-cardinality-hash', name: index.name, message, fix }];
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
  const ours = new Map(
    views.flatMap((view) =>
      columnIndexesOf(view.plan, view.owner).map((it): [string, ViewIndex] => [
        keyOfName({ schema: it.index.table.schema, name: it.index.name }),
        { ...it, view },
      ]),
    ),
  );
  const tables = [
    ...views.map(({ plan }) => plan.table),
    ...[...ours.values()].map(({ index }) => index.table),
  ];
  const rows = await listIndexes(db, [
    ...new Map(tables.map((it) => [keyOfName(it), it])).values(),
  ]);
  const findings = [
    ...rows.filter(({ isValid }) => !isValid).map(invalidIndex),
    ...crowdedTables(rows),
  ];
  for (const row of rows.filter(({ isValid }) => isValid)) {
    const index = ours.get(keyOfName(row));
    if (index?.index.method === 'hash') findings.push(...(await adviseOnHash(db, index)));
    if (index?.column.path && index.column.name !== 'parent_id' && row.scans === '0')
      findings.push(unusedIndex(row, index));
  }
  return findings;
}
