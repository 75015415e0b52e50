// A hash index takes a string of any size, but its build and its inserts are quadratic in a value's
// repeats. So where a sample shows a few values all over a column, those are left out of it, and go in a
// B-tree beside it. Only the database can tell, so this is decided when the index is built, and is no part
// of its name or hash.

import type { ViewPlan } from '../plan/model.js';
import {
  doBlock,
  dollarQuoted,
  literal,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { type ColumnIndex, createIndex, type TableIndex } from './indexes.js';
import { markText } from './marks.js';
import { selectStatement } from './select.js';

/** Where to look for an index's common values. */
export interface Sampling {
  readonly table: QualifiedName;
  /** A query of one column, on `rows` in place of the table. */
  query(rows: string): string;
}

const commonPrefix = 'jsonalchemy_common_';

export function companionName(indexName: string): string {
  return commonPrefix + indexName.slice(-12);
}

/** The B-tree that may stand beside a hash index. */
export function companionOf({ schema, name }: QualifiedName): QualifiedName {
  return { schema, name: companionName(name) };
}

/** Undefined for an index that repeats do not slow. A live table has its own rows, and no other tenant's. */
export function samplingOf(
  plan: ViewPlan,
  { relation, columns, index }: ColumnIndex,
): Sampling | undefined {
  if (index.method !== 'hash' || columns[0]?.sqlType !== 'text') return undefined;
  if (relation.storage === 'live')
    return { table: index.table, query: (rows) => `SELECT ${index.expression} FROM ${rows}` };
  const query = (rows: string): string =>
    selectStatement(plan, { ...relation, columns }, rows).replace(/\n */g, ' ');
  return { table: plan.table, query };
}

/** SQL, as `bytes` is. A partitioned table seems empty, and so does one of Citus's. */
export function isSmallerThan(table: QualifiedName, bytes: string): string {
  return `(SELECT relkind = 'r' AND pg_relation_size(oid) < ${bytes} AND to_regclass('pg_catalog.pg_dist_partition') IS NULL
    FROM pg_class WHERE oid = to_regclass(${regclassLiteral(table)}))`;
}

/** All of a small table, and a hundredth of a large one. `relation` is SQL. */
export function percentToReadOf(relation: string): string {
  return `greatest(1, least(100, 3e8 / (1 + pg_relation_size(${relation}))))`;
}

export function percentToRead({ table }: Sampling): string {
  return percentToReadOf(regclassLiteral(table));
}

/**
 * Gives NULL unless the average row of the sample has 100 like it. The sizes keep the list within what
 * the planner will reason about, which is 100 values, and within a catalog row. The LIMIT is for Citus,
 * whose tables seem empty to `percentToRead`, and whose workers cannot do this grouping.
 */
export function commonValuesIn(sample: string): string {
  return `SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes
    FROM (SELECT * FROM (${sample}) s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600`;
}

export function commonValuesQuery({ table, query }: Sampling, percent: string): string {
  return commonValuesIn(
    query(`${qualified(table)} TABLESAMPLE BERNOULLI (${percent}) REPEATABLE (0)`),
  );
}

/** The index without the values of the array `common`, and its companion with only those. */
export function splitIndex(index: TableIndex, common: string): [TableIndex, TableIndex] {
  const where = (test: string): string =>
    `${index.predicate ? `(${index.predicate}) AND ` : ''}${index.expression} ${test} (${common})`;
  const name = companionName(index.name);
  return [
    { ...index, predicate: where('<> ALL') },
    { ...index, name, method: 'btree', predicate: where('= ANY') },
  ];
}

export function companionMark(indexName: string, owner: string): string {
  const name = companionName(indexName);
  return markText(name, owner, indexName.slice(-12));
}

/**
 * Builds the index and its companion if there are common values. CREATE INDEX IF NOT EXISTS must follow.
 * A filter may leave no room in the catalog for their list. A table with no room for 1,000 rows is not
 * sampled, since planning each query would read all the indexes that were built before.
 */
export function buildIfRepeating(index: TableIndex, sampling: Sampling, mark: string): string {
  const slot = '\0';
  const [main, companion] = splitIndex(index, slot);
  const execute = (statement: string): string =>
    `EXECUTE format(${dollarQuoted(statement.replace(/\n */g, ' ').replaceAll('%', '%%').replace(slot, '%L'), 'sql')}, common);`;
  const inSchema = ({ name }: TableIndex): QualifiedName => ({ ...index.table, name });
  return doBlock(`#variable_conflict use_column /* Values that repeat much would slow a hash index, so any such get a B-tree. */
DECLARE percent real := ${percentToRead(sampling)}; common text[];
BEGIN IF ${isSmallerThan(sampling.table, '28000')} THEN RETURN; END IF; common := (${commonValuesQuery(sampling, 'percent')});
  IF common IS NULL OR to_regclass(${regclassLiteral(inSchema(main))}) IS NOT NULL THEN RETURN; END IF; ${execute(createIndex(main))}
  ${execute(createIndex(companion, 'IF NOT EXISTS'))} COMMENT ON INDEX ${qualified(inSchema(companion))} IS ${literal(mark)}; EXCEPTION WHEN program_limit_exceeded THEN END`);
}
