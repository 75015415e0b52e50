// Drizzle has no hooks into the statements that it builds, so these wrap the methods of its dialect.

import { Column, getTableColumns, is, Param, SQL, type SQLChunk, Subquery, sql } from 'drizzle-orm';
import { type PgColumn, PgDialect } from 'drizzle-orm/pg-core';
import { chunksOf, columnName, isNamedByKey } from './drizzle-internals.js';

type DialectPatch = (prototype: PgDialect) => void;

const otherDialects = new Set<PgDialect>();
const patches = new Set<DialectPatch>();

function patchDialects(patch: DialectPatch): void {
  patches.add(patch);
  for (const prototype of [PgDialect.prototype, ...otherDialects]) patch(prototype);
}

/** A CommonJS app has another copy of Drizzle than we import. Our CommonJS entries pass it here. */
export function addDialect({ prototype }: typeof PgDialect): void {
  if (prototype === PgDialect.prototype || otherDialects.has(prototype)) return;
  otherDialects.add(prototype);
  for (const patch of patches) patch(prototype);
}

/** Shows `see` each assignment of an UPDATE or upsert as Drizzle builds it. */
export function watchAssignments(
  see: (column: PgColumn, value: unknown, dialect: PgDialect) => void,
): void {
  patchDialects((prototype) => {
    const { buildUpdateSet } = prototype;
    prototype.buildUpdateSet = function (table, set): SQL {
      const columns = getTableColumns(table);
      for (const [key, value] of Object.entries(set))
        if (columns[key]) see(columns[key], value, this);
      return buildUpdateSet.call(this, table, set);
    };
  });
}

/** An entry of a select list or of RETURNING. */
export type Output = Column | SQL | SQL.Aliased | Subquery;

/** A statement that returns rows, as it was built. */
export interface Statement {
  readonly outputs: readonly Output[];
  /** Undefined for an expression that has none. */
  nameOf(at: number): string | undefined;
  /** The same with other outputs. Undefined if a clause may refer to them, or they come from a subquery. */
  readonly withOutputs?: (outputs: readonly Output[]) => SQL;
  /** The same as the last item of a WITH. `head` is all before its opening bracket. */
  asCommonTable(head: SQL): SQL;
}

export interface StatementHooks {
  isConcerned(output: Output): boolean;
  /** What to send for a statement with such an output. It is not asked of one inside another. */
  rewrite(statement: Statement): SQL;
  /** What to select for an `extras` field in a nested relation of Drizzle 1.0. */
  nestedExtra(extra: SQL): SQL;
  /** Has the last word on all that is sent. */
  finish(query: SQL, dialect: PgDialect): SQL;
}

// biome-ignore lint/suspicious/noExplicitAny: the two lines give these methods different configs.
type Loose = any;

function outputName(output: Output | undefined, dialect: PgDialect): string | undefined {
  if (is(output, SQL.Aliased)) return output.fieldAlias;
  if (!is(output, Column)) return undefined;
  return isNamedByKey(output) ? columnName(output as PgColumn, dialect) : output.name;
}

function asCommonTable(withList: readonly Subquery[] = [], head: SQL, query: SQL): SQL {
  // One that changes data must stay at the top.
  const earlier = withList.map(({ _ }) => sql`${sql.identifier(_.alias)} as (${_.sql}), `);
  return sql`with ${sql.join(earlier)}${head} (${query})`;
}

function isPlainSelection({ distinct, groupBy, setOperators, table, joins = [] }: Loose): boolean {
  const sources = [table, ...joins.map((it: Loose) => it.table)];
  const hasSubquery = sources.some((it) => is(it, Subquery));
  return distinct !== true && !groupBy?.length && !setOperators?.length && !hasSubquery;
}

function describeStatement(
  dialect: PgDialect,
  build: (config: object) => SQL,
  config: Loose,
  fields: readonly { field: Output }[],
): Statement {
  const list = config.returning ? 'returning' : 'fieldsFlat';
  const withOutputs = (outputs: readonly Output[]): SQL => {
    const entries = outputs.map((field, at) => {
      const fieldType = is(field, SQL) ? 'SQL' : 'SQL.Aliased';
      return field === fields[at]?.field ? fields[at] : { ...fields[at], field, fieldType };
    });
    return build({ ...config, [list]: entries });
  };
  return {
    outputs: fields.map(({ field }) => field),
    nameOf: (at) => outputName(fields[at]?.field, dialect),
    withOutputs: isPlainSelection(config) ? withOutputs : undefined,
    asCommonTable: (head) =>
      asCommonTable(config.withList, head, build({ ...config, withList: undefined })),
  };
}

/** A relational query's config, with `change` applied to the `extras` below its top. */
function mapNestedExtras(config: Loose, change: (extra: SQL) => SQL, isNested = false): Loose {
  if (typeof config !== 'object' || config === null) return config;
  const mapValues = (members: object | undefined, map: (value: Loose) => unknown): unknown =>
    members && Object.fromEntries(Object.entries(members).map(([key, it]) => [key, map(it)]));
  const changed =
    (extra: Loose) =>
    (...args: unknown[]): SQL | undefined => {
      const given = typeof extra === 'function' ? extra(...args) : extra;
      return given && change(given.getSQL());
    };
  return {
    ...config,
    extras: isNested ? mapValues(config.extras, changed) : config.extras,
    with: mapValues(config.with, (it) => mapNestedExtras(it, change, true)),
  };
}

function patchBuilders(
  prototype: Loose,
  hooks: StatementHooks,
  note: (query: SQL, statement: Statement) => void,
): void {
  const { buildSelection, buildRelationalQuery } = prototype;
  let selected: { field: Output }[] | undefined;
  prototype.buildSelection = function (fields: { field: Output }[], options: unknown): SQL {
    selected ??= fields;
    return buildSelection.call(this, fields, options);
  };
  for (const kind of ['Select', 'Insert', 'Update', 'Delete']) {
    const build = prototype[`build${kind}Query`];
    prototype[`build${kind}Query`] = function (config: object): SQL {
      const outer = selected;
      selected = undefined;
      const query = build.call(this, config);
      const fields = selected as typeof outer;
      selected = outer;
      if (fields?.some(({ field }) => hooks.isConcerned(field)))
        note(query, describeStatement(this, build.bind(this), { ...config }, fields));
      return query;
    };
  }
  // Only Drizzle 1.0 has it. The relational queries of 0.45 go through `buildSelectQuery`.
  if (!buildRelationalQuery) return;
  prototype.buildRelationalQuery = function (config: Loose): unknown {
    if (config.depth) return buildRelationalQuery.call(this, config);
    const queryConfig = mapNestedExtras(config.queryConfig, hooks.nestedExtra);
    const built = buildRelationalQuery.call(this, { ...config, queryConfig });
    const outputs: Output[] = built.selection.map(({ field }: Loose) => field);
    if (outputs.some(hooks.isConcerned)) {
      note(built.sql, {
        outputs,
        nameOf: (at) => built.selection[at].key,
        asCommonTable: (head) => asCommonTable([], head, built.sql),
      });
    }
    return built;
  };
}

/** Lets `hooks` change statements just before they are sent. Of several copies of us, the first one does. */
export function hookStatements(hooks: StatementHooks): void {
  const isHooked = Symbol.for('drizzle-jsonalchemy.hooks');
  patchDialects((prototype: Loose) => {
    if (isHooked in prototype) return;
    prototype[isHooked] = true;
    const built = new WeakMap<SQL, { statement: Statement; length: number }>();
    patchBuilders(prototype, hooks, (query, statement) =>
      built.set(query, { statement, length: query.queryChunks.length }),
    );
    for (const method of ['sqlToQuery', '_sqlToQuery']) {
      const toQuery = prototype[method];
      if (!toQuery) continue;
      prototype[method] = function (query: SQL & Loose, ...rest: unknown[]): unknown {
        // With its parameters inlined, it is the definition of a view or an index.
        if (query.shouldInlineParams) return toQuery.call(this, query, ...rest);
        const { statement, length } = built.get(query) ?? {};
        const isAsBuilt = statement && length === query.queryChunks.length;
        const sent = isAsBuilt ? hooks.rewrite(statement) : query;
        return toQuery.call(this, hooks.finish(sent, this), ...rest);
      };
    }
  });
}

/** What converts the values of an output: a column, or what was given to `mapWith`. */
export function decoderOf(output: Output): unknown {
  if (is(output, Column)) return output;
  if (is(output, SQL.Aliased)) return decoderOf(output.sql);
  return (output as { decoder?: unknown }).decoder;
}

/** The same SQL, with what `change` makes of each parameter that has an encoder. */
export function mapParameters(query: SQL, change: (parameter: Param) => SQLChunk): SQL {
  const visit = (chunk: Loose): SQLChunk => {
    if (Array.isArray(chunk)) return chunk.map(visit);
    if (is(chunk, Param)) return change(chunk);
    if (is(chunk, SQL)) return (chunk as Loose).shouldInlineParams ? chunk : inner(chunk);
    if (is(chunk, Subquery))
      return chunk._.isWith ? chunk : sql`(${inner(chunk._.sql)}) ${sql.identifier(chunk._.alias)}`;
    const isBuilder = typeof chunk?.toSQL === 'function' && !chunk.shouldOmitSQLParens?.();
    return isBuilder ? sql`(${inner(chunk.getSQL())})` : chunk;
  };
  const inner = (it: SQL): SQL => new SQL(chunksOf(it).map(visit));
  return inner(query);
}
