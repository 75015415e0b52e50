import { getTableColumns } from 'drizzle-orm';
import type { PgDialect, PgTable } from 'drizzle-orm/pg-core';
import { oidsOf, reading } from '../database/inspect.js';
import { findViews } from '../database/records.js';
import { type Database, run } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import { describeTable } from '../plan/table.js';
import type { ColumnAddress } from '../sql/changes.js';
import { columnsRead } from '../sql/indexes.js';
import { codegenOwner } from '../sql/objects.js';
import { displayName, keyOfName, literal, type QualifiedName } from '../sql/quote.js';
import { countOf } from '../text.js';

interface ReadColumn extends QualifiedName {
  column: string;
  type: string;
  labels: string | null;
}

function listReadColumns(db: Database, ours: readonly QualifiedName[]): Promise<ReadColumn[]> {
  return run(
    db,
    `SELECT DISTINCT nspname AS schema, relname AS name, attname AS column,
      format_type(atttypid, atttypmod) AS type,
      (SELECT json_agg(enumlabel ORDER BY enumsortorder)::text FROM pg_enum, pg_type t
        WHERE t.oid = atttypid AND enumtypid IN (t.oid, t.typelem)) AS labels
    FROM pg_depend d
    LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
    JOIN pg_attribute a ON (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid)
    JOIN pg_class c ON c.oid = a.attrelid JOIN pg_namespace n ON n.oid = relnamespace
    WHERE coalesce(r.ev_class, d.objid) IN (${oidsOf(ours)})`,
    reading,
  );
}

/** `vector(3)` and `character varying(3)` have the modifier "3"; `numeric(5,0)` has "5". */
function modifierOf(type: string): string {
  const modifier = (/\((.*)\)/.exec(type)?.[1] ?? '').replace(/\s|,\s*0$/g, '').toLowerCase();
  // Drizzle 0.45 leaves a geometry's SRID out of its type.
  if (/^geo/.test(type)) return modifier.replace(/,.*/, '');
  return modifier === '' && /^char(\[|$)/.test(type) ? '1' : modifier;
}

function baseTypeName(type: string): string {
  return type.replace(/"|\[\d*\]/g, '').replace(/^.*\./, '');
}

async function hasType(
  db: Database,
  actual: ReadColumn,
  declared: string,
  labels: readonly string[],
): Promise<boolean> {
  if (declared.endsWith(']') !== actual.type.endsWith(']')) return false;
  if (actual.labels !== null) {
    // Kit adds values in place, and rebuilds the type for any other change.
    const stored: string[] = JSON.parse(actual.labels);
    const kept = labels.length > 0 ? labels.filter((label) => stored.includes(label)) : stored;
    return (
      baseTypeName(actual.type) === baseTypeName(declared) && kept.join('\0') === stored.join('\0')
    );
  }
  if (modifierOf(actual.type) !== modifierOf(declared)) return false;
  if (baseTypeName(actual.type) === baseTypeName(declared)) return true;
  const query = `SELECT 1 WHERE to_regtype(${literal(declared)}) = to_regtype(${literal(actual.type)})`;
  // Before Postgres 16, to_regtype raises on a name that needs quotes, as a new enum's may.
  return (await run(db, query, reading).catch(() => [])).length > 0;
}

/** No source says what a run-time view should become without its column, so it could not return. */
async function assertNoRuntimeReaders(
  db: Database,
  { table, column }: ColumnAddress,
): Promise<void> {
  const readers = (await findViews(db)).filter(({ owner, plan }) => {
    const read = plan.relations.flatMap(({ columns }) => columnsRead(plan, columns));
    return (
      owner !== codegenOwner &&
      keyOfName(plan.table) === keyOfName(table) &&
      read.some(({ name }) => name === column)
    );
  });
  if (readers.length === 0) return;
  const names = readers.slice(0, 10).map(({ plan }) => JSON.stringify(plan.name));
  throw new JsonAlchemyError(
    `This push would drop or rename the column "${column}" of ${displayName(table)}, which is read by ` +
      `${countOf(readers.length, 'run-time view')}: ${names.join(', ')}${readers.length > 10 ? ', …' : ''}. ` +
      'Nothing was changed. First replace them with views that do not read it, or drop them.',
  );
}

/** The columns that kit is about to retype or drop, among those that our objects read. */
export async function findChangingColumns(
  db: Database,
  ours: readonly QualifiedName[],
  tables: readonly PgTable[],
  dialect: PgDialect,
): Promise<ColumnAddress[]> {
  const declared = new Map(
    tables.map((table) => {
      const info = describeTable(table, dialect);
      return [keyOfName(info), { info, columns: getTableColumns(table) }];
    }),
  );
  const changing: ColumnAddress[] = [];
  for (const actual of await listReadColumns(db, ours)) {
    const table = declared.get(keyOfName(actual));
    if (!table) continue;
    const column = table.info.columns.find(({ name }) => name === actual.column);
    const labels = (column && table.columns[column.key]?.enumValues) ?? [];
    if (!column || !(await hasType(db, actual, column.sqlType, labels))) {
      const address = {
        table: { schema: actual.schema, name: actual.name },
        column: actual.column,
      };
      if (!column) await assertNoRuntimeReaders(db, address);
      changing.push(address);
    }
  }
  return changing;
}
