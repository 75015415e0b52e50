// What is around the views in a database, and keeps them from working as the user would think.

import { mayCompareViews } from '../changes/edits.js';
import type { StoredView } from '../changes/records.js';
import { hasFormat1Statistics, lacksUsage } from '../changes/upgrade.js';
import { type Database, holds, oidsOf, reading, run } from '../database/session.js';
import { isLive } from '../live/recipe.js';
import { readsByTableIndexes } from '../plan/checks.js';
import { displayName, keyOfName, ownSchema, type QualifiedName } from '../postgres/quote.js';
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

async function findPublications(
  db: Database,
  views: readonly StoredView[],
): Promise<StatusFinding[]> {
  if (!views.some(({ plan }) => isLive(plan))) return [];
  const query = `SELECT DISTINCT pubname AS name FROM pg_publication WHERE puballtables
    OR oid IN (SELECT pnpubid FROM pg_publication_namespace WHERE pnnspid = to_regnamespace('${ownSchema}'))`;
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
  return [...(await findGuardedIndexes(db, views)), ...(await findPublications(db, views))];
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
      await holds(db, hasFormat1Statistics),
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
