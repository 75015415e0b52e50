// Finds an app's JSON columns, and the one to start with.

import { getTableColumns } from 'drizzle-orm';
import type { PgColumn, PgDialect } from 'drizzle-orm/pg-core';
import { columnName } from '../../../src/drizzle-internals.js';
import { JsonAlchemyError } from '../../../src/errors.js';
import type { TableInfo } from '../../../src/plan/model.js';
import { describeTable, holdsDocuments } from '../../../src/plan/table.js';
import { isRecord } from '../../../src/schema/json.js';
import { isBindingName } from '../../emit/syntax.js';
import type { ProjectModules } from '../../load/modules.js';
import { exportedTables } from '../../load/project.js';
import { type ColumnPlace, type ColumnSchema, readColumnTypes } from '../../load/types/index.js';

export interface JsonColumn extends ColumnPlace {
  readonly table: TableInfo;
  readonly column: PgColumn;
  readonly name: string;
  /** It has a `$type`, other than `any` or `unknown`. */
  readonly isTyped: boolean;
  /** That type names properties. */
  readonly hasProperties: boolean;
  /** That type is an object with any keys, such as `Record<string, unknown>`, so the rows say more. */
  readonly isMap: boolean;
}

function describeType(
  schema: ColumnSchema,
): Pick<JsonColumn, 'isTyped' | 'hasProperties' | 'isMap'> {
  // Codegen will name the mistake in a type.
  if (schema instanceof Error) return { isTyped: true, hasProperties: true, isMap: false };
  const hasProperties = JSON.stringify(schema ?? {}).includes('"properties":');
  const isObject = isRecord(schema?.content) && schema.content.type === 'object';
  return { isTyped: schema !== undefined, hasProperties, isMap: isObject && !hasProperties };
}

export function findJsonColumns(
  modules: ProjectModules,
  dialect: PgDialect,
  folder: string,
): JsonColumn[] {
  const found = [...exportedTables(modules)]
    .filter(([, { exportName }]) => isBindingName(exportName))
    .flatMap(([table, origin]) =>
      Object.entries(getTableColumns(table))
        .filter(([, column]) => holdsDocuments(column))
        .map(([key, column]) => ({
          ...origin,
          key,
          column,
          table: describeTable(table, dialect),
          name: columnName(column, dialect),
        })),
    );
  const schemas = found.length > 0 ? readColumnTypes(found, folder) : [];
  return found.map((it, at) => ({ ...it, ...describeType(schemas[at]) }));
}

export function labelOf({ table, name }: JsonColumn): string {
  return `${table.schema === 'public' ? '' : `${table.schema}.`}${table.name}.${name}`;
}

export function chooseColumn(
  all: readonly JsonColumn[],
  wish: { readonly table?: string; readonly column?: string },
): JsonColumn {
  const inTable = all.filter(({ table, exportName }) =>
    [table.name, `${table.schema}.${table.name}`, exportName, undefined].includes(wish.table),
  );
  if (inTable.length === 0) {
    const tables = new Set(all.map(({ table }) => table.name));
    throw new JsonAlchemyError(
      `--table must name a table with a JSON column: ${[...tables].join(', ')}.`,
      { code: 'invalid-argument' },
    );
  }
  const named = inTable.filter((it) =>
    [it.name, it.key, labelOf(it), `${it.exportName}.${it.key}`, undefined].includes(wish.column),
  );
  const isClear = wish.column === undefined || named.length === 1;
  const chosen = named.find((it) => it.hasProperties) ?? named.find((it) => it.isTyped) ?? named[0];
  if (chosen && isClear) return chosen;
  throw new JsonAlchemyError(
    `--column must name one JSON column: ${(chosen ? named : inTable).map(labelOf).join(', ')}.`,
    { code: 'invalid-argument' },
  );
}
