// A hash index takes a string of any size, but its build and its inserts are quadratic in a value's
// repeats. The cure is to leave the common values out of it, and put them in a B-tree beside it. That
// writes stored values into definitions that any role can read, so only `reindex` does it. Until then an
// index that would take very long to build is left empty. Only the database can tell either, so neither is
// part of the index's name or hash.

import type { ViewPlan } from '../plan/model.js';
import {
  displayName,
  doBlock,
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
function commonValuesIn(sample: string): string {
  return `SELECT array_agg(value ORDER BY bytes) FROM (SELECT value, count(*) AS n, sum(count(*)) OVER () AS total, sum(count(*) ^ 2) OVER () AS pairs, sum(octet_length(value) + 15) OVER (ORDER BY count(*) DESC, value) AS bytes
    FROM (SELECT * FROM (${sample}) s(value) WHERE octet_length(value) <= 1000 LIMIT 200000) s GROUP BY 1) c WHERE total >= 1000 AND pairs >= 100 * total AND n >= 10 AND bytes <= 1600`;
}

function sampleOf({ table, query }: Sampling, percent: string): string {
  return query(`${qualified(table)} TABLESAMPLE BERNOULLI (${percent}) REPEATABLE (0)`);
}

export function commonValuesQuery(sampling: Sampling, percent: string): string {
  return commonValuesIn(sampleOf(sampling, percent));
}

/** With this many rows like it, a row takes several times as long to index as it would in a B-tree. */
const mostRepeats = 50_000;

/** A query for whether the average row has more like it than that. `percent` is SQL for the sample's share. */
export function repeatsTooMuchIn(sample: string, percent: string): string {
  return `SELECT coalesce(sum(n * (n - 1)) / sum(n) * 100 / ${percent} > ${mostRepeats}, false) FROM (SELECT count(*) AS n
    FROM (SELECT hashtext(value) FROM (${sample}) s(value) WHERE value IS NOT NULL LIMIT 200000) s(hash) GROUP BY hash) c`;
}

export function repeatsTooMuchQuery(sampling: Sampling, percent: string): string {
  return repeatsTooMuchIn(sampleOf(sampling, percent), percent);
}

/** As Postgres prints the predicate of an index that was left empty. */
export const noRows = 'false';

export const emptyIndexFix =
  "Set `index: 'btree'` in `columns` if the strings are short. Or run `jsonalchemy reindex`, which writes the common values into the index's definition, where any role can read them.";

/** `subject` is SQL for the index's name. */
export function warnOfEmptyIndex(subject: string): string {
  return `RAISE WARNING 'the hash index % is left empty, since a few values fill its column and would make it very slow. %', ${subject}, ${literal(emptyIndexFix)}`;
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
 * Builds the index with no rows if its values repeat too much. CREATE INDEX IF NOT EXISTS must follow. A
 * small table is not sampled, since planning each query would read all the indexes that were built before.
 */
export function leaveEmptyIfRepeating(index: TableIndex, sampling: Sampling): string {
  const name = { ...index.table, name: index.name };
  return doBlock(`#variable_conflict use_column
DECLARE percent real := ${percentToRead(sampling)};
BEGIN IF ${isSmallerThan(sampling.table, '1000000')} OR to_regclass(${regclassLiteral(name)}) IS NOT NULL THEN RETURN; END IF;
  IF (${repeatsTooMuchQuery(sampling, 'percent')}) THEN
    ${createIndex({ ...index, predicate: noRows })};
    ${warnOfEmptyIndex(literal(displayName(name)))};
  END IF; END`);
}
