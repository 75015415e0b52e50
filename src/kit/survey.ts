import { is } from 'drizzle-orm';
import { type PgDialect, PgTable } from 'drizzle-orm/pg-core';
import { minimatch } from 'minimatch';
import { type InstalledObject, inspect, oidsOf, reading } from '../database/inspect.js';
import { type Database, run } from '../database/session.js';
import { JsonAlchemyError } from '../errors.js';
import { describeTable } from '../plan/table.js';
import { type Changes, type ColumnAddress, changesBetween } from '../sql/changes.js';
import { codegenOwner, type DbObject } from '../sql/objects.js';
import { displayName, keyOfName, ownSchema, type QualifiedName } from '../sql/quote.js';
import { defaultSchemaFilter, excluding, passesFilter } from './behaviour.js';
import { findChangingColumns } from './changing-columns.js';
import { type Concealment, type DeclaredView, declaredView, existingOwnSchema } from './visible.js';

export interface PushSource {
  readonly wanted: readonly DbObject[];
  /** The tables that the views read. */
  readonly tables: readonly QualifiedName[];
  /** All that the user's schema files export. */
  readonly exported: readonly unknown[];
  readonly dialect: PgDialect;
  readonly tablesFilter: readonly string[];
  readonly schemaFilter: readonly string[];
}

/** What a push must do around drizzle-kit's part. */
export interface Survey {
  readonly changes: Changes;
  readonly installed: readonly InstalledObject[];
  readonly tablesFilter: string[];
  /** Columns that kit is about to retype or drop, and that our objects read. */
  readonly changingColumns: readonly ColumnAddress[];
  /** The user's new views on ours. Kit can create them only after we are done. */
  readonly deferred: readonly QualifiedName[];
}

interface Relation extends QualifiedName {
  description: string;
  isOfExtension: boolean;
  readsOurs: boolean;
}

function listRelations(
  db: Database,
  ours: readonly QualifiedName[],
): Promise<(Relation & { isIndex: boolean })[]> {
  return run(
    db,
    `WITH RECURSIVE dependants(oid) AS (
      ${oidsOf(ours)} UNION
      SELECT r.ev_class FROM dependants JOIN pg_depend d ON d.refobjid = dependants.oid
      JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
    )
    SELECT nspname AS schema, relname AS name, relkind IN ('i', 'I') AS "isIndex",
      pg_describe_object('pg_class'::regclass, c.oid, 0) AS description,
      c.oid IN (SELECT objid FROM pg_depend WHERE deptype = 'e') AS "isOfExtension",
      coalesce(c.oid IN (SELECT oid FROM dependants), false) AS "readsOurs"
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'`,
    reading,
  );
}

function findDeferred(
  candidates: readonly DeclaredView[],
  ours: readonly QualifiedName[],
  dialect: PgDialect,
): QualifiedName[] {
  const mentions = ({ query }: DeclaredView, { name }: QualifiedName): boolean =>
    query !== undefined && dialect.sqlToQuery(query).sql.includes(name);
  const needed = new Set<QualifiedName>(ours);
  for (const relation of needed) {
    for (const view of candidates) if (mentions(view, relation)) needed.add(view);
  }
  return candidates
    .filter((view) => needed.has(view))
    .map(({ schema, name }) => ({ schema, name }));
}

/** Kit would drop an undeclared view that has a name we want, so this runs before it does. */
function assertNamesFree(
  changes: Changes,
  installed: readonly InstalledObject[],
  relations: ReadonlyMap<string, Relation>,
): void {
  const owners = new Map(installed.map((object) => [keyOfName(object), object.owner]));
  for (const object of changes.put) {
    const [holder, owner] = [relations.get(keyOfName(object)), owners.get(keyOfName(object))];
    if (!holder || owner === codegenOwner) continue;
    const origin = owner ? 'was created at run time' : 'drizzle-jsonalchemy did not create';
    throw new JsonAlchemyError(
      `The view "${object.view}" needs the name ${displayName(object)}, which is taken by ` +
        `${holder.description}, which ${origin}. Rename or drop it, or rename the view.`,
    );
  }
}

/** Looks at the database and the source. It changes nothing. */
export async function survey(db: Database, source: PushSource): Promise<Survey> {
  const { wanted, exported, dialect } = source;
  const schemaFilter =
    source.schemaFilter.length > 0
      ? source.schemaFilter
      : defaultSchemaFilter(existingOwnSchema() !== undefined);
  const passes = (patterns: readonly string[], name: string): boolean =>
    passesFilter(patterns, (pattern) => minimatch(name, pattern));
  const isManaged = ({ schema, name }: QualifiedName): boolean =>
    passes(schemaFilter, schema) && passes(source.tablesFilter, name);

  const installed = (await inspect(db)).objects;
  const ourViews = installed.filter(({ kind }) => kind !== 'index');
  const relations = await listRelations(db, ourViews);
  const present = new Map(relations.map((relation) => [keyOfName(relation), relation]));
  const changes = changesBetween(
    installed.filter(({ owner }) => owner === codegenOwner),
    wanted,
  );
  assertNamesFree(changes, installed, present);

  const tables = [...new Set(exported)].filter((value) => is(value, PgTable));
  const tableNames = tables.map((table) => describeTable(table, dialect));
  const managedTables = tables.filter((_, at) => isManaged(tableNames[at] as QualifiedName));
  const willExist = new Set([...present.keys(), ...tableNames.filter(isManaged).map(keyOfName)]);
  const absent = source.tables.find((table) => !willExist.has(keyOfName(table)));
  if (absent) {
    throw new JsonAlchemyError(
      `The table ${displayName(absent)} does not exist, and drizzle-kit would not create it. In ` +
        `drizzle.config.ts, list its file in \`schema\` and '${absent.schema}' in \`schemaFilter\`.`,
    );
  }

  const wantedKeys = new Set(wanted.map(keyOfName));
  const userViews = exported
    .flatMap((it) => declaredView(it) ?? [])
    .filter((view) => !wantedKeys.has(keyOfName(view)));
  const declared = new Set([...tableNames, ...userViews].map(keyOfName));
  const excluded = [
    ...relations.filter((it) => (it.readsOurs || it.isOfExtension) && !declared.has(keyOfName(it))),
    ...[...relations, ...tableNames, ...userViews].filter(
      ({ name }) => !passes(source.tablesFilter, name),
    ),
  ].filter(
    (it) =>
      !('isIndex' in it && it.isIndex) &&
      it.schema !== ownSchema &&
      passes(schemaFilter, it.schema),
  );
  const newViews = userViews.filter((view) => !present.has(keyOfName(view)) && isManaged(view));
  return {
    changes,
    installed,
    tablesFilter: [...new Set(excluded.map(({ name }) => excluding(name)))],
    changingColumns: await findChangingColumns(db, installed, managedTables, dialect),
    deferred: findDeferred(
      newViews,
      changes.put.filter(({ kind }) => kind.endsWith('view')),
      dialect,
    ),
  };
}

export function concealmentOf(
  wanted: readonly DbObject[],
  installed: readonly InstalledObject[] = [],
  deferred: readonly QualifiedName[] = [],
): Concealment {
  return {
    hidden: [...wanted, ...deferred].map(keyOfName),
    held: installed.flatMap((object) => object.tableIndex ?? []),
  };
}
