// What is around the views in a database, and keeps them from working as the user would think.

import { type Database, holds, oidsOf, reading, run } from '../database/session.js';
import { lacksUsage } from '../database/setup.js';
import { hasLegacyStatistics } from '../legacy/tables.js';
import { findWithoutPolicy } from '../live/faults.js';
import { isLive } from '../live/tables.js';
import { mayCompareViews } from '../objects/edited-views.js';
import type { StoredView } from '../objects/records.js';
import { readsByTableIndexes } from '../plan/checks.js';
import {
  displayName,
  keyOfName,
  literal,
  ownSchema,
  ownSchemas,
  privateSchema,
  type QualifiedName,
  regclassLiteral,
} from '../postgres/quote.js';
import { runRefresh } from './drift.js';
import type { StatusFinding } from './finding.js';

/** Under a policy only leakproof functions go ahead of it, and `->` is not one. */
async function findGuardedIndexes(
  db: Database,
  views: readonly StoredView[],
): Promise<StatusFinding[]> {
  const indexed = views
    .map(({ plan }) => plan)
    .filter((plan) => plan.securityInvoker && readsByTableIndexes(plan));
  const guarded = await run<QualifiedName>(
    db,
    `SELECT nspname AS schema, relname AS name FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relrowsecurity AND c.oid IN (${oidsOf(indexed.map(({ table }) => table))})`,
    reading,
  );
  const tables = new Set(guarded.map(keyOfName));
  return indexed
    .filter(({ table }) => tables.has(keyOfName(table)))
    .map(({ name, table }) => ({
      level: 'advice',
      kind: 'row-security',
      name,
      message: `The indexes of "${name}" will not be used by any role that row-level security on ${displayName(table)} applies to.`,
      fix: "Use storage: 'live', which applies the policies and uses its indexes.",
    }));
}

/** A copy is filled as its owner, and a view with `securityInvoker: false` reads as its own. */
export async function findGuardedOwners(
  db: Database,
  views: readonly StoredView[],
): Promise<StatusFinding[]> {
  const readers = views.flatMap(({ plan }) => {
    const relation = plan.relations.find((it) => it.storage !== 'view' || !plan.securityInvoker);
    return relation ? { plan, relation } : [];
  });
  if (readers.length === 0) return [];
  const rows = readers.map(
    ({ plan, relation }, at) =>
      `(${at}, ${regclassLiteral(relation)}, ${regclassLiteral(plan.table)}, ${isLive(plan)})`,
  );
  const guarded = await run<{ at: number }>(
    db,
    `SELECT at FROM (VALUES ${rows.join(', ')}) it(at, relation, source, is_live)
    JOIN pg_class t ON t.oid = to_regclass(source) JOIN pg_class v ON v.oid = to_regclass(relation)
    JOIN pg_roles r ON r.oid = v.relowner
    WHERE t.relrowsecurity AND CASE WHEN is_live THEN t.relforcerowsecurity ELSE NOT (rolsuper OR rolbypassrls)
      AND (t.relforcerowsecurity OR NOT pg_has_role(v.relowner, t.relowner, 'USAGE')) END ORDER BY at`,
    reading,
  );
  return guarded.map(({ at }) => {
    const { plan } = readers[at] as (typeof readers)[number];
    const table = displayName(plan.table);
    const unforce = `set NO FORCE ROW LEVEL SECURITY on ${table}`;
    const [message, fix] = isLive(plan)
      ? [
          `cannot be changed or repaired while ${table} forces row-level security`,
          `Use storage: 'view', or ${unforce}.`,
        ]
      : [
          `has only the rows that the policies of ${table} show to the view's owner`,
          `Give the view to a role with BYPASSRLS, or to the table's owner and ${unforce}.`,
        ];
    const { name } = plan;
    return {
      level: 'advice',
      kind: 'row-security',
      name,
      message: `The view "${name}" ${message}.`,
      fix,
    };
  });
}

async function findSlowPolicies(
  db: Database,
  views: readonly StoredView[],
): Promise<StatusFinding[]> {
  return (await findWithoutPolicy(db, views)).map(({ plan: { name } }) => ({
    level: 'advice',
    kind: 'row-security',
    name,
    message: `Under a policy, joins and ordered queries on "${name}" are slow, since its owner may not use the schema "${privateSchema}".`,
    fix: `Create that schema if it is missing, and grant the table's owner USAGE and CREATE on it. ${runRefresh}`,
  }));
}

async function findPublications(
  db: Database,
  views: readonly StoredView[],
): Promise<StatusFinding[]> {
  if (!views.some(({ plan }) => isLive(plan))) return [];
  const query = `SELECT DISTINCT pubname AS name FROM pg_publication WHERE puballtables
    OR oid IN (SELECT pnpubid FROM pg_publication_namespace WHERE pnnspid::regnamespace::text IN (${ownSchemas.map(literal)}))`;
  return (await run<{ name: string }>(db, query, reading)).map(({ name }) => ({
    level: 'advice',
    kind: 'publication',
    name,
    message: `The publication "${name}" takes in the tables of live storage, so its subscribers halt whenever one is new.`,
    fix: 'Publish FOR TABLES IN SCHEMA public, or a list of tables, in place of FOR ALL TABLES.',
  }));
}

/** What a push warns of too. */
export async function findHazards(
  db: Database,
  views: readonly StoredView[],
): Promise<StatusFinding[]> {
  return [
    ...(await findGuardedIndexes(db, views)),
    ...(await findGuardedOwners(db, views)),
    ...(await findSlowPolicies(db, views)),
    ...(await findPublications(db, views)),
  ];
}

export async function findInstallationFaults(db: Database): Promise<StatusFinding[]> {
  const finding = (
    level: StatusFinding['level'],
    kind: StatusFinding['kind'],
    message: string,
    fix = runRefresh,
  ): StatusFinding => ({ level, kind, name: ownSchema, message, fix });
  const checks: [boolean, StatusFinding][] = [
    [
      await holds(db, lacksUsage),
      finding(
        'problem',
        'drift',
        `Other roles may not use the schema "${ownSchema}", so their reads and writes can fail.`,
      ),
    ],
    [
      await holds(db, hasLegacyStatistics),
      finding(
        'advice',
        'upgrade',
        'Statistics objects of an earlier release make ANALYZE take much memory on large documents.',
      ),
    ],
    [
      !(await mayCompareViews(db)),
      finding(
        'advice',
        'not-compared',
        'Views that were edited by hand cannot be found here.',
        'Run this on the primary, as a role that may make temporary objects.',
      ),
    ],
  ];
  return checks.flatMap(([isFound, it]) => (isFound ? it : []));
}
