// Rebuilds a table's column from a view's record, for a process that does not have the Drizzle table.

import * as pg from 'drizzle-orm/pg-core';
import { type Builder, jsonValue } from '../columns/builders.js';
import { arrayBuilder } from '../drizzle-internals.js';
import type { TableColumn, ViewPlan } from '../plan/model.js';

const plainBuilders = new Map<string, (name: string) => unknown>([
  ['smallint', pg.smallint],
  ['integer', pg.integer],
  ['real', pg.real],
  ['double precision', pg.doublePrecision],
  ['boolean', pg.boolean],
  ['text', pg.text],
  ['uuid', pg.uuid],
  ['interval', pg.interval],
  ['varchar', pg.varchar],
  ['char', pg.char],
  ['time', pg.time],
  ['time with time zone', (name) => pg.time(name, { withTimezone: true })],
  ['inet', pg.inet],
  ['cidr', pg.cidr],
  ['macaddr', pg.macaddr],
  ['macaddr8', pg.macaddr8],
  ['bit', (name) => pg.bit(name, { dimensions: 1 })],
]);

function elementBuilder(
  name: string,
  { sqlType, readsAs }: TableColumn,
  values: readonly string[],
): unknown {
  const type = sqlType.replace(/\(.*\)|\[.*/g, '');
  const mode = readsAs === 'date' ? 'date' : 'string';
  const isTuple = readsAs === 'array';
  const dimensions = Number(/\d+/.exec(sqlType)?.[0]);
  if (plainBuilders.has(type)) return plainBuilders.get(type)?.(name);
  switch (type) {
    case 'bigint':
      return pg.bigint(name, { mode: (readsAs ?? 'bigint') as 'bigint' });
    case 'numeric':
      return pg.numeric(name, { mode: (readsAs ?? 'string') as 'string' });
    case 'date':
      return pg.date(name, { mode });
    case 'timestamp':
    case 'timestamp with time zone':
      return pg.timestamp(name, { mode, withTimezone: type !== 'timestamp' });
    case 'json':
    case 'jsonb':
      if (sqlType === type) return jsonValue(name);
      return type === 'json' ? pg.json(name) : pg.jsonb(name);
    case 'point':
      return pg.point(name, { mode: isTuple ? 'tuple' : 'xy' });
    case 'line':
      return pg.line(name, { mode: isTuple ? 'tuple' : 'abc' });
    case 'geometry':
      return pg.geometry(name, { mode: isTuple ? 'tuple' : 'xy' });
    case 'vector':
      return pg.vector(name, { dimensions });
    case 'halfvec':
      return pg.halfvec(name, { dimensions });
    default:
      // Drivers do not know the arrays of an enum, and leave them as Postgres prints them.
      return readsAs === 'string'
        ? pg.pgEnum(type, values as [string])(name)
        : pg.customType({ dataType: () => type })(name);
  }
}

/** `values` are those of its enum type, where they are known. */
export function recordedColumn(
  name: string,
  column: TableColumn,
  values: readonly string[] = [],
): unknown {
  const dimensions = column.sqlType.match(/\[\d*\]/g) ?? [];
  return arrayBuilder(elementBuilder(name, column, values), dimensions.length);
}

/** Stands in for the table, with the columns that fields and the filter read. */
export function recordedTable({ table, document, filter }: ViewPlan): pg.PgTable {
  const { schema, name } = table;
  const builderOf = (it: TableColumn): unknown =>
    it.sqlType === 'json' ? pg.json(it.name) : recordedColumn(it.name, it);
  const columns = Object.fromEntries(
    [document, ...(filter?.columns ?? [])].map((it) => [it.key, builderOf(it) as Builder<unknown>]),
  );
  return schema === 'public' ? pg.pgTable(name, columns) : pg.pgSchema(schema).table(name, columns);
}
