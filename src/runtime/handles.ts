import { getTableColumns, sql } from 'drizzle-orm';
import {
  type ManualViewBuilder,
  type PgColumn,
  PgSchema,
  type PgTable,
  pgView,
} from 'drizzle-orm/pg-core';
import type { AnyBuilder } from '../column-types/shared/column-type.js';
import { type Builder, jsonValue, listOf, tableColumn, typedColumn } from '../columns/builders.js';
import { containersOf, fallbacksOf, nestedOf } from '../columns/containers.js';
import { metadataOf, type ViewColumn } from '../columns/metadata.js';
import { propertiesOf, withFields } from '../columns/origin.js';
import { pagingOf, withPaging } from '../columns/paging.js';
import type { JsonViewOptions } from '../config.js';
import type { Database } from '../database/session.js';
import { queryParts } from '../filter/print.js';
import { findViews } from '../objects/records.js';
import { assertNamesStayText } from '../plan/checks.js';
import { typeOfSource } from '../plan/columns.js';
import type { ColumnPlan, RelationPlan, TableColumn, ViewPlan } from '../plan/model.js';
import { type ViewRecord, writeRecord } from '../plan/record.js';
import type { DocumentValidator } from '../validation/guard.js';
import type { ContainersOf } from './container-types.js';
import type { EnumValues } from './enum-values.js';
import { recordedColumn, recordedTable } from './recorded-columns.js';
import type { ArrayColumns, MainColumns, MainProperties } from './row-types.js';

type Builders = Record<string, Builder<unknown>>;
type ViewOf<TColumns> = ReturnType<
  ManualViewBuilder<
    string,
    { [Key in keyof TColumns]: Extract<TColumns[Key], AnyBuilder> }
  >['existing']
>;

/** A view to select from. Its rows are typed if its schema was written `as const`. */
export interface JsonViewHandle<TOptions extends JsonViewOptions = JsonViewOptions> {
  readonly name: string;
  /** The Postgres schema that it is in, which is its table's. */
  readonly schema: string;
  readonly view: ViewOf<MainColumns<TOptions>> & {
    readonly _: { readonly properties: MainProperties<TOptions> } & ContainersOf<
      TOptions,
      keyof MainProperties<TOptions>
    >;
  };
  /** The array views, by the array's path. That of a union's member has `_` and its discriminator after it. */
  readonly arrays: {
    readonly [Path in keyof ArrayColumns<TOptions>]: ViewOf<ArrayColumns<TOptions>[Path]>;
  };
  /** The columns that are read from the document, in the main view and then in the array views. */
  readonly columns: readonly ViewColumn[];
  /** Tests a document against the schema, as a generated validator does. It is compiled on first use. */
  readonly validate: DocumentValidator<unknown>;
  /** Resolves to false if the view has been dropped, or replaced by a different one, since this was loaded. */
  isCurrent(db: Database): Promise<boolean>;
}

/** What the database tells of a view that is loaded with no Drizzle table. */
interface Loaded {
  readonly isOffPath?: boolean;
  readonly enumValues?: EnumValues;
}

function builderOf(
  { name, source }: ColumnPlan,
  table: PgTable | undefined,
  { enumValues }: Loaded,
): unknown {
  if (source.kind === 'table') {
    if (!table) return recordedColumn(name, source.column, enumValues?.get(source.column.name));
    return tableColumn(name, getTableColumns(table)[source.column.key] as PgColumn);
  }
  const type = typeOfSource(source);
  if (!type) return jsonValue(name);
  if (source.kind === 'value' && source.isList) return listOf(name, type);
  return typedColumn(name, type);
}

function viewOf(
  plan: ViewPlan,
  relation: RelationPlan,
  table: PgTable | undefined,
  loaded: Loaded,
): object {
  const columns = Object.fromEntries(
    relation.columns.map((it) => [it.key, builderOf(it, table, loaded)]),
  ) as Builders;
  // Drizzle leaves a view in `public` to the search path.
  const isQualified = loaded.isOffPath || plan.table.schema !== 'public';
  const define = isQualified ? new PgSchema(relation.schema).view : pgView;
  return withPaging(define(relation.name, columns).existing(), pagingOf(plan, relation));
}

function addFields(view: object, plan: ViewPlan, table: PgTable | undefined): object {
  const columns = getTableColumns(table ?? recordedTable(plan));
  const columnOf = ({ key }: TableColumn): PgColumn => columns[key] as PgColumn;
  const where =
    plan.filter &&
    queryParts(plan.filter, plan.table).map((it) =>
      typeof it === 'string' ? sql.raw(it) : columnOf(it),
    );
  return withFields(view, {
    column: columnOf(plan.document),
    columnName: plan.document.name,
    where: where && sql.join(where),
    properties: propertiesOf(plan.relations[0] as RelationPlan),
    containers: containersOf(plan),
    nested: nestedOf(plan),
    fallbacks: fallbacksOf(plan),
  });
}

/** Where two would share a key, the one that is not a plain path has its view's name. */
function keysOfArrays(arrays: readonly RelationPlan[]): string[] {
  const keys = arrays.map(
    ({ path = [], member }) => path.join('.') + (member ? `_${member.text}` : ''),
  );
  return arrays.map(({ name, path = [], member }, at) => {
    const key = keys[at] as string;
    const isShared = keys.indexOf(key) !== keys.lastIndexOf(key);
    return isShared && (member || path.some((it) => it.includes('.'))) ? name : key;
  });
}

/** The Drizzle views of a plan. */
export function viewsOf(
  plan: ViewPlan,
  table?: PgTable,
  loaded: Loaded = {},
): Pick<JsonViewHandle, 'view' | 'arrays'> {
  assertNamesStayText(plan);
  const [main, ...arrays] = plan.relations as [RelationPlan, ...RelationPlan[]];
  const keys = keysOfArrays(arrays);
  const entries = arrays.map((it, at) => [keys[at], viewOf(plan, it, table, loaded)]);
  const view = addFields(viewOf(plan, main, table, loaded), plan, table);
  return { view: view as JsonViewHandle['view'], arrays: Object.fromEntries(entries) };
}

function columnsOf({ plan, schema }: ViewRecord): ViewColumn[] {
  const [main, ...arrays] = plan.relations as [RelationPlan, ...RelationPlan[]];
  const keys = keysOfArrays(arrays);
  const ofArrays = arrays.flatMap((relation, at) =>
    metadataOf(relation, schema).map((it) => ({ ...it, array: keys[at] })),
  );
  return [...metadataOf(main, schema), ...ofArrays];
}

async function isStored(db: Database, record: ViewRecord): Promise<boolean> {
  const { name, table } = record.plan;
  const stored = (await findViews(db, name)).find((it) => it.plan.table.schema === table.schema);
  return stored !== undefined && writeRecord(stored) === writeRecord(record);
}

export async function handleOf<TOptions extends JsonViewOptions>(
  record: ViewRecord,
  table?: PgTable,
  loaded: Loaded = {},
): Promise<JsonViewHandle<TOptions>> {
  const { plan, schema } = record;
  // Not at the top: an app with only generated views should not load ajv.
  const { documentValidator } = await import('../validator.js');
  return {
    name: plan.name,
    schema: plan.table.schema,
    ...(viewsOf(plan, table, loaded) as unknown as Pick<
      JsonViewHandle<TOptions>,
      'view' | 'arrays'
    >),
    columns: columnsOf(record),
    validate: documentValidator(schema),
    isCurrent: (db: Database): Promise<boolean> => isStored(db, record),
  };
}
