import { is, type SQL, sql } from 'drizzle-orm';
import {
  getMaterializedViewConfig,
  getTableConfig,
  getViewConfig,
  type IndexBuilder,
  index,
  PgMaterializedView,
  PgTable,
  PgView,
  pgSchema,
  pgView,
  uniqueIndex,
} from 'drizzle-orm/pg-core';
import { existingSchema, indexNameOf, withExtraConfig } from '../../src/drizzle-internals.js';
import { keyOfName, ownSchema, ownSchemas, type QualifiedName } from '../../src/postgres/quote.js';
import type { TableIndex } from '../../src/sql/indexes.js';
import type { Hidden } from './recorder.js';

/** What drizzle-kit must not touch. */
export interface Concealment {
  /** Declared views and indexes that kit must not create, by `keyOfName`. */
  readonly hidden: readonly string[];
  /** Our indexes in the database. If kit sees them, it drops those that the schema does not declare. */
  readonly held: readonly TableIndex[];
  /** The relations in the database that kit must take for someone else's. */
  readonly existing: readonly QualifiedName[];
}

export type DeclaredView = QualifiedName & { readonly query?: ReturnType<typeof sql> };

export function declaredView(value: unknown): DeclaredView | undefined {
  const config = is(value, PgView)
    ? getViewConfig(value)
    : is(value, PgMaterializedView) && getMaterializedViewConfig(value);
  if (!config) return undefined;
  return { schema: config.schema ?? 'public', name: config.name, query: config.query };
}

/** Stable rebuilds an index that has a column beside an expression, unless each is declared as SQL. */
function declare({
  name,
  method,
  expression,
  keys = [expression],
  predicate,
  isUnique,
}: TableIndex): IndexBuilder {
  const [first, ...rest] = keys.map((it) => sql.raw(it));
  const builder = (isUnique ? uniqueIndex : index)(name).using(method, first as SQL, ...rest);
  return predicate ? builder.where(sql.raw(predicate)) : builder;
}

/** A table that is the same but for its indexes. The original is left as it is. */
function withHeldIndexes(
  table: PgTable,
  hidden: ReadonlySet<string>,
  held: readonly TableIndex[],
): PgTable {
  const { schema = 'public', name } = getTableConfig(table);
  const isOurs = (entry: unknown): boolean =>
    hidden.has(keyOfName({ schema, name: indexNameOf(entry) ?? '' }));
  return withExtraConfig(table, (entries) => [
    ...entries.filter((entry) => !isOurs(entry)),
    ...held.filter((it) => keyOfName(it.table) === keyOfName({ schema, name })).map(declare),
  ]);
}

/** Drizzle 1.0 can mark a Postgres schema as not kit's. */
export function existingOwnSchema(): unknown {
  return existingSchema(ownSchema);
}

/** The exports of the user's schema files, as drizzle-kit should see them, in their order. */
export function visibleToKit(
  exported: readonly unknown[],
  concealment: Concealment,
): Record<string, unknown> {
  const hidden = new Set(concealment.hidden);
  const declared = [...new Set(exported), ...ownSchemas.map(existingSchema)].flatMap((value) => {
    const view = declaredView(value);
    if (value === undefined || (view && hidden.has(keyOfName(view)))) return [];
    return [is(value, PgTable) ? withHeldIndexes(value, hidden, concealment.held) : value];
  });
  const taken = new Set(declared.flatMap((it) => declaredView(it) ?? []).map(keyOfName));
  const existing = concealment.existing
    .filter((it) => !taken.has(keyOfName(it)) && !ownSchemas.includes(it.schema))
    .map(({ schema, name }) =>
      (schema === 'public' ? pgView : pgSchema(schema).view)(name, {}).existing(),
    );
  const visible = [...declared, ...existing];
  return Object.fromEntries(visible.map((value, at) => [`e${String(at).padStart(6, '0')}`, value]));
}

/** Indexes are held, and not hidden, since that works with any driver. */
export function hiddenRows({ existing }: Concealment): Hidden {
  return { relations: existing.map(keyOfName), indexes: [] };
}
