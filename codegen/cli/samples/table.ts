// Reads a random sample of a table's documents, in a transaction that can change nothing.

import {
  type Database,
  forEachRow,
  inTransaction,
  reading,
  run,
} from '../../../src/database/session.js';
import { JsonAlchemyError } from '../../../src/errors.js';
import { identifier, literal } from '../../../src/postgres/quote.js';
import { suggest } from '../../../src/text.js';
import { type Sample, sampleOf } from './sample.js';

export const defaultTableSample = 10_000;

export interface TableSample {
  readonly table: string;
  readonly column?: string;
  /** An SQL condition. */
  readonly where?: string;
  /** A column, or `<JSON column>.<path>`. */
  readonly by?: string;
  /** The most documents from each group. */
  readonly size: number;
}

interface Column {
  name: string;
  isJson: boolean;
  isList: boolean;
}

/** A name is taken as written, and else in lower case, as SQL would. */
async function findTable(db: Database, given: string): Promise<string> {
  const tables = await run<{ sql: string; name: string; fullName: string; isVisible: boolean }>(
    db,
    `SELECT c.oid::regclass::text AS sql, relname AS name, nspname || '.' || relname AS "fullName",
      pg_table_is_visible(c.oid) AS "isVisible"
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND nspname !~ '^(pg_|information_schema$|jsonalchemy$)'`,
    reading,
  );
  for (const name of [given, given.toLowerCase()]) {
    const found = tables.find((it) =>
      [it.sql, it.fullName, it.isVisible && it.name].includes(name),
    );
    if (found) return found.sql;
  }
  const known = tables.map((it) => (it.isVisible ? it.name : it.fullName));
  throw new JsonAlchemyError(
    `There is no table ${JSON.stringify(given)}.${suggest(given, known)}`,
    { code: 'invalid-argument' },
  );
}

function documentColumn(columns: readonly Column[], { table, column }: TableSample): string {
  const names = columns.filter(({ isJson }) => isJson).map(({ name }) => name);
  const single = columns.filter(({ isJson, isList }) => isJson && !isList).map(({ name }) => name);
  const defaults = single.length > 0 ? single : names;
  if (column === undefined ? defaults.length === 1 : names.includes(column))
    return column ?? (defaults[0] as string);
  throw new JsonAlchemyError(
    names.length === 0
      ? `The table "${table}" has no json or jsonb column. Name one that has.`
      : `--column must name a JSON column of "${table}": ${names.join(', ')}.`,
    { code: 'invalid-argument' },
  );
}

function groupExpression(columns: readonly Column[], { table, by }: TableSample): string {
  if (by === undefined) return "''";
  if (columns.some(({ name }) => name === by)) return `${identifier(by)}::text`;
  const [holder = '', ...steps] = by.split('.');
  if (columns.some(({ name, isJson }) => name === holder && isJson)) {
    return `${[identifier(holder), ...steps.map(literal)].join(' -> ')} #>> '{}'`;
  }
  const names = columns.map(({ name }) => name);
  throw new JsonAlchemyError(
    `--by names "${by}", which is not a column of "${table}" or a path in one, such as data.type.${suggest(by, names)}`,
    { code: 'invalid-argument' },
  );
}

export async function sampleTable(
  db: Database,
  sample: TableSample,
  visit: (sample: Sample, group: string | null) => void,
): Promise<void> {
  const table = await findTable(db, sample.table);
  const columns = await run<Column>(
    db,
    `SELECT attname AS name, typbasetype IN ('json'::regtype, 'jsonb'::regtype) OR typname ~ '^_?jsonb?$' AS "isJson",
      typcategory = 'A' AS "isList"
    FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
    WHERE attrelid = ${literal(table)}::regclass AND attnum > 0 ORDER BY attnum`,
    reading,
  );
  const chosen = documentColumn(columns, sample);
  const document = identifier(chosen);
  const isList = columns.some(({ name, isList }) => name === chosen && isList);
  const rows = `SELECT ${isList ? `to_json(${document})` : document} AS document, ${groupExpression(columns, sample)} AS "group"
    FROM ${table} WHERE ${document} IS NOT NULL AND (${sample.where ?? true}\n)`;
  const drawn = `SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY "group" ORDER BY random()) AS n
    FROM (${rows}) matching) shuffled WHERE n <= ${sample.size}`;
  const query = `SELECT document::text, "group" FROM (${sample.size === Infinity ? rows : drawn}) sample`;
  const doing = `read the table "${sample.table}"`;
  await inTransaction(db, async (tx) => {
    await run(tx, 'SET TRANSACTION READ ONLY', doing);
    // The same rows then give the same sample.
    await run(tx, 'SELECT setseed(0)::text', doing);
    await forEachRow<{ document: string; group: string | null }>(tx, query, doing, (row) => {
      visit(sampleOf(row.document), row.group);
      return true;
    });
  });
}
