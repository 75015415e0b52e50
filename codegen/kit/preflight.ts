// Looks at the database and the source before a push. It changes nothing.

import { is } from 'drizzle-orm';
import { type PgDialect, PgTable } from 'drizzle-orm/pg-core';
import { minimatch } from 'minimatch';
import { type Database, oidsOf, reading, run } from '../../src/database/session.js';
import { JsonAlchemyError } from '../../src/errors.js';
import { assertNamesFree } from '../../src/migrate/apply.js';
import { type Changes, changesBetween } from '../../src/migrate/diff.js';
import { inspect } from '../../src/objects/inspect.js';
import { objectsOf } from '../../src/objects/kinds.js';
import type { DbObject, InstalledObject } from '../../src/objects/model.js';
import { codegenOwner } from '../../src/objects/owners.js';
import { isView } from '../../src/objects/views.js';
import type { ViewRecord } from '../../src/plan/record.js';
import { describeTable } from '../../src/plan/table.js';
import {
  displayName,
  keyOfName,
  literal,
  ownSchemas,
  type QualifiedName,
} from '../../src/postgres/quote.js';
import { defaultSchemaFilter, type Filters, passesFilter } from './behaviour.js';
import { type Concealment, declaredView, existingOwnSchema } from './visible.js';

/** Plain data, since it passes between processes. */
export interface PushSource extends Filters {
  readonly records: readonly ViewRecord[];
  /** Undefined where there is no config. All that codegen made is then left alone. */
  readonly owner?: string;
  /** The tables that kit is to make or keep, with the names of their columns. */
  readonly tables: readonly (QualifiedName & { readonly columns: readonly string[] })[];
}

/** Whether drizzle-kit manages a table. */
export function isManaged(
  { tablesFilter, schemaFilter }: Filters,
  { schema, name }: QualifiedName,
): boolean {
  const passes = (patterns: readonly string[], text: string): boolean =>
    passesFilter(patterns, (pattern) => minimatch(text, pattern));
  const schemas =
    schemaFilter.length > 0 ? schemaFilter : defaultSchemaFilter(existingOwnSchema() !== undefined);
  return passes(schemas, schema) && passes(tablesFilter, name);
}

export function managedTables(
  filters: Filters,
  exported: readonly unknown[],
  dialect: PgDialect,
): PushSource['tables'] {
  return [...new Set(exported)]
    .filter((value) => is(value, PgTable))
    .map((table) => describeTable(table, dialect))
    .filter((table) => isManaged(filters, table))
    .map(({ schema, name, columns }) => ({ schema, name, columns: columns.map((it) => it.name) }));
}

export function wantedBy({ records, owner }: Pick<PushSource, 'records' | 'owner'>): DbObject[] {
  return objectsOf(records, owner ?? codegenOwner());
}

/**
 * The objects that this app answers for: its owner's, on the tables that its filters let through or that
 * its views read. An app that has just taken an `owner` also answers for its views from before that.
 */
export function ownObjects(
  installed: readonly InstalledObject[],
  source: Omit<PushSource, 'tables' | 'records'>,
  wanted: readonly DbObject[],
): InstalledObject[] {
  const [read, names] = [
    new Set(wanted.map(({ plan }) => keyOfName(plan.table))),
    new Set(wanted.map(keyOfName)),
  ];
  const notes = new Set(wanted.flatMap((it) => (isView(it) && it.note) || []));
  const adopted = new Set(
    installed.flatMap(({ recorded: it }) =>
      it && isView(it) && it.owner === codegenOwner() && notes.has(it.note ?? '') ? it.plan : [],
    ),
  );
  return installed.filter((object) => {
    const { owner, recorded } = object;
    const table = object.isOnFormerTable ? recorded?.plan.table : object.table;
    if (owner !== source.owner) return recorded !== undefined && adopted.has(recorded.plan);
    return (
      names.has(keyOfName(object)) ||
      (table ? read.has(keyOfName(table)) || isManaged(source, table) : isManaged(source, object))
    );
  });
}

interface Relation extends QualifiedName {
  /** It belongs to an extension, or is a view of the user's on one of ours. Kit would drop it. */
  isInDanger: boolean;
}

function listRelations(db: Database, ours: readonly QualifiedName[]): Promise<Relation[]> {
  return run(
    db,
    `WITH RECURSIVE dependants(oid) AS (
      ${oidsOf(ours)} UNION
      SELECT r.ev_class FROM dependants JOIN pg_depend d ON d.refobjid = dependants.oid
      JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
    )
    SELECT nspname AS schema, relname AS name,
      relkind IN ('r', 'v', 'm') AND (c.oid IN (SELECT objid FROM pg_depend WHERE deptype = 'e')
        OR c.oid IN (SELECT oid FROM dependants) OR nspname IN (${ownSchemas.map(literal)})) IS TRUE AS "isInDanger"
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'`,
    reading,
  );
}

export async function runPreflight(
  db: Database,
  source: PushSource,
  exported: readonly unknown[],
): Promise<{ changes: Changes; concealment: Concealment }> {
  const wanted = wantedBy(source);
  const installed = await inspect(db);
  const relations = await listRelations(
    db,
    installed.filter(({ kind }) => kind !== 'index'),
  );
  const changes = changesBetween(ownObjects(installed, source, wanted), wanted);
  // Before kit runs, which would drop an undeclared view that has a name we want.
  await assertNamesFree(db, changes);

  const willExist = new Set([...relations, ...source.tables].map(keyOfName));
  const absent = wanted.find(({ plan }) => !willExist.has(keyOfName(plan.table)))?.plan.table;
  if (absent) {
    throw new JsonAlchemyError(
      `The table ${displayName(absent)} does not exist, and drizzle-kit would not create it. In ` +
        `drizzle.config.ts, list its file in \`schema\` and '${absent.schema}' in \`schemaFilter\`.`,
      { code: 'invalid-config' },
    );
  }

  const ours = new Set([...installed, ...wanted].map(keyOfName));
  const declared = new Set(
    [...source.tables, ...exported.flatMap((it) => declaredView(it) ?? [])].map(keyOfName),
  );
  const concealment = {
    hidden: wanted.map(keyOfName),
    held: installed.flatMap((object) => object.tableIndex ?? []),
    existing: relations
      .filter((it) => it.isInDanger && (ours.has(keyOfName(it)) || !declared.has(keyOfName(it))))
      .map(({ schema, name }) => ({ schema, name })),
  };
  return { changes, concealment };
}
