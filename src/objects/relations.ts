// What the kinds that are rows of pg_class share: their marks, and how they are found and named.

import { columnTypes } from '../column-types/index.js';
import { type Lock, lockTable } from '../database/locks.js';
import type { Operation } from '../database/operation.js';
import { type Database, oidsOf, reading, run } from '../database/session.js';
import { type Settings, timeSettings } from '../database/settings.js';
import { mayHaveTimes } from '../filter/filter.js';
import type { Rows } from '../plan/locations.js';
import type { RelationPlan, ViewPlan } from '../plan/model.js';
import {
  displayName,
  dollarQuoted,
  identifier,
  literal,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { callOf, type Routine } from '../postgres/routine.js';
import { requirePostgis, requireTrigrams } from '../sql/guards.js';
import { columnsRead } from '../sql/indexes.js';
import { markOf, markPrefix, markText, noteOf, partOwner } from '../sql/marks.js';
import { readersOf } from '../sql/readers.js';
import {
  type Call,
  type DbObject,
  damaged,
  type Found,
  type ObjectIdentity,
  type Present,
  type Scope,
} from './model.js';

export function callOn(routine: Routine, ...relations: QualifiedName[]): Call {
  return { routine, sql: callOf(routine, ...relations.map((it) => regclassLiteral(it))) };
}

/** What follows from the columns that an object holds. */
export function basisOf(
  plan: ViewPlan,
  owner: string,
  parts: readonly (Rows & Pick<RelationPlan, 'columns'>)[],
): Omit<DbObject, keyof ObjectIdentity> {
  const columns = parts.flatMap((it) => it.columns);
  const needsPostgis = columns.some(
    ({ source }) => source.kind === 'value' && source.type && columnTypes[source.type].needsPostgis,
  );
  return {
    plan,
    owner,
    reads: columnsRead(plan, columns).map(({ name }) => name),
    routines: parts.flatMap((it) => readersOf(plan, it)),
    guards: [
      ...(needsPostgis ? [callOn(requirePostgis)] : []),
      ...(columns.some(({ index }) => index === 'trigram') ? [callOn(requireTrigrams)] : []),
    ],
  };
}

/** The settings that a statement needs if it holds the view's filter. */
export function filterSettings({ filter }: ViewPlan): Settings | undefined {
  return filter && mayHaveTimes(filter) ? timeSettings : undefined;
}

/** What all operations that make an object share. */
export function toCreate(
  object: DbObject,
  label = object.kind,
): Pick<Operation, 'doing' | 'routines'> {
  const view = object.name === object.plan.name ? '' : ` for the view "${object.plan.name}"`;
  return { doing: `create the ${label} ${displayName(object)}${view}`, routines: object.routines };
}

export function lockTableOf({ table }: Present): Lock[] {
  return table ? [{ ...lockTable(table, 'ACCESS EXCLUSIVE'), mayBeMissing: true }] : [];
}

/** `more` goes on the mark's own line. */
export function markStatement(object: DbObject, more = ''): string {
  const mark = markText(object.name, object.owner, object.hash) + more;
  const text = object.note ? dollarQuoted(`${mark}\n${object.note}`, 'record') : literal(mark);
  return `COMMENT ON ${object.kind.toUpperCase()} ${qualified(object)} IS ${text}`;
}

export function renameStatement(what: string, from: QualifiedName, to: string): string {
  return `ALTER ${what} ${qualified(from)} RENAME TO ${identifier(to)}`;
}

/** The parts of a query on `c`, a row of pg_class. */
interface RelationQuery {
  readonly relkinds: string;
  readonly isSound: string;
  /** Gives the OIDs of the user's tables behind it. */
  readonly tables: string;
  /** Gives one row, or none. */
  readonly details?: string;
}

/** The relations that have our mark, but for the parts of live tables. */
export async function findRelations<TDetails>(
  db: Database,
  { owner, among }: Scope,
  query: RelationQuery,
): Promise<(Found & { note: string | null; details: TDetails | null })[]> {
  const pattern = `${markPrefix}%${owner === undefined ? '' : ` owner=${owner} %`}`;
  const rows = await run<{ found: string }>(
    db,
    `SELECT json_build_object('schema', nspname, 'name', c.relname, 'format', mark[1]::integer, 'owner', mark[2],
      'hash', CASE WHEN ${query.isSound} THEN mark[3] ELSE '${damaged}' END, 'note', ${noteOf('c.oid')},
      'tables', ARRAY(SELECT json_build_object('schema', n.nspname, 'name', t.relname)
        FROM pg_class t JOIN pg_namespace n ON n.oid = t.relnamespace WHERE t.oid = ANY (ARRAY(${query.tables}))),
      'details', (SELECT to_json(it.*) FROM (${query.details ?? 'SELECT'}) it))::text AS found
    FROM pg_description d
    JOIN pg_class c ON d.classoid = 'pg_class'::regclass AND d.objoid = c.oid AND d.objsubid = 0
    JOIN pg_namespace n ON n.oid = c.relnamespace, ${markOf('c')} mark
    WHERE c.relkind = ANY ('{${query.relkinds}}') AND left(d.description, 200) LIKE ${literal(pattern)}
      AND mark[2] <> '${partOwner}' ${among ? `AND c.oid = ANY (ARRAY(${oidsOf(among)}))` : ''}
    ORDER BY c.relname, nspname`,
    reading,
  );
  return rows.map(({ found }) => JSON.parse(found));
}
