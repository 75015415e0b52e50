// Gives the views that have no `schema` that of their column's `$type`.

import { getTableColumns, getTableName, is } from 'drizzle-orm';
import { PgColumn, type PgDialect, type PgTable } from 'drizzle-orm/pg-core';
import type { JsonViewDefinition } from '../../src/config.js';
import { columnName, tableOf } from '../../src/drizzle-internals.js';
import { JsonAlchemyError } from '../../src/errors.js';
import { describeTable } from '../../src/plan/table.js';
import type { SchemaAccess } from '../../src/schema/load.js';
import { shellWord } from '../../src/text.js';
import { shown } from './generated-files.js';
import { type ColumnPlace, type ColumnSchema, readColumnTypes } from './types/index.js';

interface Surroundings {
  readonly exported: ReadonlyMap<PgTable, Omit<ColumnPlace, 'key'>>;
  readonly dialect: PgDialect;
  readonly folder: string;
  readonly onRead?: (path: string) => void;
}

export function inferCommand(column: PgColumn, dialect: PgDialect, out: string): string {
  const { schema, name } = describeTable(tableOf(column), dialect);
  const table = schema === 'public' ? name : `${schema}.${name}`;
  return `npx jsonalchemy infer --table ${shellWord(table)} --column ${shellWord(columnName(column, dialect))} --out ${shellWord(out)}`;
}

/** All are read in one run of the compiler, when the first is asked for. */
export function columnTypeReader(
  views: readonly JsonViewDefinition[],
  { exported, dialect, folder, onRead }: Surroundings,
): SchemaAccess['typeOf'] {
  const places = new Map<object, ColumnPlace>();
  for (const { options } of views) {
    if (options?.schema !== undefined || !is(options?.column, PgColumn)) continue;
    const table = tableOf(options.column);
    const [key = ''] =
      Object.entries(getTableColumns(table)).find(([, it]) => it === options.column) ?? [];
    const origin = exported.get(table);
    if (origin) places.set(options.column, { ...origin, key });
  }
  let schemas: ColumnSchema[] | undefined;
  return (given) => {
    const [column, place] = [given as PgColumn, places.get(given)];
    if (!place) {
      throw new JsonAlchemyError(
        `no file exports the table "${getTableName(tableOf(column))}", so its $type cannot be read. Export it by name.`,
        { code: 'invalid-definition' },
      );
    }
    schemas ??= readColumnTypes([...places.values()], folder, onRead);
    const schema = schemas[[...places.keys()].indexOf(given)];
    if (schema instanceof Error)
      throw new JsonAlchemyError(schema.message, { code: 'invalid-schema' });
    const name = `${place.exportName}.${place.key}`;
    if (schema) return { label: `${shown(place.module.path)} (the type of ${name})`, ...schema };
    const call = 'baseColumn' in column ? '.$type<T[]>() after .array()' : '.$type<T>()';
    throw new JsonAlchemyError(
      `\`schema\` is left out, but in ${shown(place.module.path)} the column ${name} has no $type, or one that is ` +
        `any, unknown or not found. Give it ${call}, or infer a schema from the rows, and name that file in \`schema\`:\n` +
        `  ${inferCommand(column, dialect, `./${place.exportName}.schema.json`)}`,
      { code: 'invalid-definition' },
    );
  };
}
