import { describeObject } from '../database/apply.js';
import type { InstalledObject } from '../database/inspect.js';
import { findLiveFault, missingLiveTable } from '../database/live.js';
import type { StoredView } from '../database/records.js';
import type { Database } from '../database/session.js';
import { changesBetween, dropStatement } from '../sql/changes.js';
import { isLive, liveTables } from '../sql/live.js';
import { codegenOwner, type DbObject, type ObjectIdentity, objectNamesOf } from '../sql/objects.js';
import { keyOfName, type QualifiedName } from '../sql/quote.js';
import { partOwner } from '../sql/routines/marks.js';
import type { StatusFinding } from './finding.js';

function drift(object: Omit<ObjectIdentity, 'hash'>, state: string, fix: string): StatusFinding {
  const message = `The ${describeObject(object)} ${state}.`;
  return { level: 'problem', kind: 'drift', name: object.name, message, fix };
}

function stateOf(found: InstalledObject | undefined): string {
  if (!found) return 'is missing';
  if (found.isSuspended) return 'is missing since a change to its table failed';
  return found.hash === '' ? 'was changed or damaged in the database' : 'differs from the source';
}

/** Where the database is not as jsonalchemy.config.ts says. */
export function findSourceDrift(
  installed: readonly InstalledObject[],
  wanted: readonly DbObject[],
): StatusFinding[] {
  const present = installed.filter(({ owner }) => owner === codegenOwner);
  const byName = new Map(present.map((object) => [keyOfName(object), object]));
  const { put, drop } = changesBetween(present, wanted);
  const fix = 'Run `drizzle-kit push`, or `drizzle-kit generate` and `migrate`.';
  return [
    ...put.map((object) => {
      const found = byName.get(keyOfName(object));
      // Migrations know nothing of damage, so they would not repair it.
      return drift(object, stateOf(found), found?.hash === '' ? 'Run `drizzle-kit push`.' : fix);
    }),
    ...drop.map((object) => drift(object, 'is no longer in the source', fix)),
  ];
}

/** Where run-time views are not as their records say. */
export function findRuntimeDrift(
  installed: readonly InstalledObject[],
  views: readonly StoredView[],
): StatusFinding[] {
  const byName = new Map(installed.map((object) => [keyOfName(object), object]));
  const owners = new Set([codegenOwner, partOwner, ...views.map(({ owner }) => owner)]);
  const broken = views
    .filter(({ owner }) => owner !== codegenOwner)
    .flatMap(({ plan, owner }) =>
      objectNamesOf(plan, owner).flatMap((object) => {
        const found = byName.get(keyOfName(object));
        const fix = `Create "${plan.name}" again, with { replace: true }.`;
        return found?.hash ? [] : drift(object, stateOf(found), fix);
      }),
    );
  const orphans = installed
    .filter(({ owner }) => !owners.has(owner))
    .map((object) =>
      drift(
        object,
        object.isSuspended ? stateOf(object) : 'belongs to a run-time view that is gone',
        `Create its view again, or run ${dropStatement(object, object.owner)}.`,
      ),
    );
  return [...broken, ...orphans];
}

/** Compares each live view's tables with their source, row by row. */
export async function findLiveDrift(
  db: Database,
  views: readonly StoredView[],
  onStart: (view: string) => void,
): Promise<StatusFinding[]> {
  const findings: StatusFinding[] = [];
  for (const { plan, owner } of views.filter((view) => isLive(view.plan))) {
    onStart(plan.name);
    const fault = await findLiveFault(db, liveTables(plan, owner)[0] as QualifiedName);
    // A missing table is reported as drift, since no refresh brings it back.
    if (fault === undefined || fault === missingLiveTable) continue;
    findings.push({
      level: 'problem',
      kind: 'live-drift',
      name: plan.name,
      message: `The live view "${plan.name}" is out of step: ${fault}.`,
      fix: 'Run `jsonalchemy refresh`.',
    });
  }
  return findings;
}
