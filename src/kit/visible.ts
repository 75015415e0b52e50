import { is, sql } from 'drizzle-orm';
import {
  getMaterializedViewConfig,
  getTableConfig,
  getViewConfig,
  IndexBuilder,
  index,
  PgMaterializedView,
  PgTable,
  PgView,
  pgSchema,
} from 'drizzle-orm/pg-core';
import type { TableIndex } from '../sql/indexes.js';
import { keyOfName, ownSchema, type QualifiedName } from '../sql/quote.js';
import { extraConfigKey } from './behaviour.js';

/** What drizzle-kit must not touch. */
export interface Concealment {
  /** Declared views and indexes that kit must not create, by `keyOfName`. */
  readonly hidden: readonly string[];
  /** Our indexes in the database. Kit would drop them if the schema did not declare them. */
  readonly held: readonly TableIndex[];
}

export type DeclaredView = QualifiedName & { readonly query?: ReturnType<typeof sql> };

export function declaredView(value: unknown): DeclaredView | undefined {
  const config = is(value, PgView)
    ? getViewConfig(value)
    : is(value, PgMaterializedView) && getMaterializedViewConfig(value);
  if (!config) return undefined;
  return { schema: config.schema ?? 'public', name: config.name, query: config.query };
}

function declare({ name, method, expression, predicate }: TableIndex): IndexBuilder {
  const builder = index(name).using(method, sql.raw(expression));
  return predicate ? builder.where(sql.raw(predicate)) : builder;
}

type ExtraConfig = (columns: unknown) => object;

/** A table that is the same but for its indexes. The original is left as it is. */
function withHeldIndexes(
  table: PgTable,
  hidden: ReadonlySet<string>,
  held: readonly TableIndex[],
): PgTable {
  const { schema = 'public', name } = getTableConfig(table);
  const original = (table as unknown as Record<symbol, ExtraConfig | undefined>)[extraConfigKey];
  const isOurs = (entry: unknown): boolean =>
    is(entry, IndexBuilder) &&
    hidden.has(
      keyOfName({ schema, name: (entry as unknown as { config: QualifiedName }).config.name }),
    );
  const extraConfig: ExtraConfig = (columns) => [
    ...Object.values(original?.(columns) ?? [])
      .flat()
      .filter((entry) => !isOurs(entry)),
    ...held.filter((it) => keyOfName(it.table) === keyOfName({ schema, name })).map(declare),
  ];
  return Object.assign(Object.create(Object.getPrototypeOf(table)), table, {
    [extraConfigKey]: extraConfig,
  });
}

/** Drizzle 1.0 can mark a Postgres schema as not kit's. */
export function existingOwnSchema(): unknown {
  return (pgSchema(ownSchema) as { existing?: () => unknown }).existing?.();
}

/** The exports of the user's schema files, as drizzle-kit should see them, in their order. */
export function visibleToKit(
  exported: readonly unknown[],
  concealment: Concealment,
): Record<string, unknown> {
  const hidden = new Set(concealment.hidden);
  const visible = [...new Set(exported), existingOwnSchema()].flatMap((value) => {
    const view = declaredView(value);
    if (value === undefined || (view && hidden.has(keyOfName(view)))) return [];
    return [is(value, PgTable) ? withHeldIndexes(value, hidden, concealment.held) : value];
  });
  return Object.fromEntries(visible.map((value, at) => [`e${String(at).padStart(6, '0')}`, value]));
}
