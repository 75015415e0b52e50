import { getTableColumns } from 'drizzle-orm';
import {
  bigint,
  boolean,
  customType,
  date,
  doublePrecision,
  integer,
  type ManualViewBuilder,
  numeric,
  type PgColumn,
  type PgTable,
  pgSchema,
  pgView,
  text,
  timestamp,
  uuid,
} from 'drizzle-orm/pg-core';
import {
  type Builder,
  geopoint,
  instant,
  jsonValue,
  listOf,
  tableColumn,
} from '../columns/builders.js';
import { type ColumnMetadata, metadataOf } from '../columns/metadata.js';
import type { JsonViewOptions } from '../config.js';
import { columnTypes } from '../plan/column-types.js';
import { typeOfSource } from '../plan/columns.js';
import type { ColumnPlan, RelationPlan, TableColumn, ViewPlan } from '../plan/model.js';
import type { ArrayColumns, MainColumns } from './row-types.js';

type Builders = Record<string, Builder<unknown>>;
/** Its name differs between the Drizzle lines. */
type AnyBuilder = Parameters<typeof pgView>[1][string];
type ViewOf<TColumns> = ReturnType<
  ManualViewBuilder<
    string,
    { [Key in keyof TColumns]: Extract<TColumns[Key], AnyBuilder> }
  >['existing']
>;

/** A view to select from. Its rows are typed if its schema was written `as const`. */
export interface JsonViewHandle<TOptions extends JsonViewOptions = JsonViewOptions> {
  readonly name: string;
  readonly view: ViewOf<MainColumns<TOptions>>;
  /** The array views, by the array's path. */
  readonly arrays: {
    readonly [Path in keyof ArrayColumns<TOptions>]: ViewOf<ArrayColumns<TOptions>[Path]>;
  };
  /** The columns that are read from the document, in the main view and then in the array views. */
  readonly columns: readonly ColumnMetadata[];
}

const builders = {
  bigint,
  boolean,
  date,
  doublePrecision,
  geopoint,
  instant,
  integer,
  numeric,
  text,
  timestamp,
  uuid,
} as Record<string, (name: string, config?: object) => unknown>;

/** For a process that does not have the Drizzle table. */
function recordedColumn(name: string, { sqlType, readsAs }: TableColumn): unknown {
  if (sqlType.endsWith(']')) return customType({ dataType: () => sqlType })(name);
  const mode = readsAs === 'date' ? 'date' : 'string';
  if (sqlType === 'date') return date(name, { mode });
  if (sqlType.startsWith('timestamp')) {
    return timestamp(name, { mode, withTimezone: sqlType.endsWith('with time zone') });
  }
  if (/^jsonb?$/.test(sqlType)) return jsonValue(name);
  const fromDriver = readsAs === 'number' ? Number : readsAs === 'bigint' ? BigInt : undefined;
  return customType({ dataType: () => sqlType, fromDriver: fromDriver as undefined })(name);
}

function builderOf({ name, source }: ColumnPlan, table: PgTable | undefined): unknown {
  if (source.kind === 'table') {
    if (!table) return recordedColumn(name, source.column);
    return tableColumn(name, getTableColumns(table)[source.column.key] as PgColumn);
  }
  const type = typeOfSource(source);
  if (!type) return jsonValue(name);
  if (source.kind === 'value' && source.isList) return listOf(name, type);
  const { builder } = columnTypes[type];
  return builders[builder.name]?.(name, builder.config);
}

function viewOf(relation: RelationPlan, table: PgTable | undefined): unknown {
  const columns = Object.fromEntries(
    relation.columns.map((it) => [it.key, builderOf(it, table)]),
  ) as Builders;
  const define = relation.schema === 'public' ? pgView : pgSchema(relation.schema).view;
  return define(relation.name, columns).existing();
}

export function handleOf<TOptions extends JsonViewOptions>(
  plan: ViewPlan,
  table?: PgTable,
): JsonViewHandle<TOptions> {
  const [main, ...arrays] = plan.relations as [RelationPlan, ...RelationPlan[]];
  const isAmbiguous = ({ path = [] }: RelationPlan): boolean =>
    path.some((key) => key.includes('.')) &&
    arrays.filter((it) => it.path?.join('.') === path.join('.')).length > 1;
  const entries = arrays.map((it) => [
    isAmbiguous(it) ? it.name : it.path?.join('.'),
    viewOf(it, table),
  ]);
  return {
    name: plan.name,
    view: viewOf(main, table),
    arrays: Object.fromEntries(entries),
    columns: plan.relations.flatMap(metadataOf),
  } as JsonViewHandle<TOptions>;
}
