import type { Database } from '../database/session.js';
import { findLiveFault, findShapeFault } from '../live/faults.js';
import { findLiveTables } from '../live/find.js';
import { shapeFaults } from '../live/routines/shapes.js';
import { type Changes, changesBetween } from '../migrate/diff.js';
import { describeObject, objectsOf } from '../objects/kinds.js';
import {
  type DbObject,
  damaged,
  type InstalledObject,
  type ObjectIdentity,
  type Present,
} from '../objects/model.js';
import { isFromCodegen } from '../objects/owners.js';
import type { StoredView } from '../objects/records.js';
import { displayName } from '../postgres/quote.js';
import { currentFormat } from '../sql/marks.js';
import { hasFormerReader } from '../sql/readers.js';
import type { StatusFinding } from './finding.js';

export const runRefresh = 'Run `jsonalchemy refresh`.';
/** Its record has the old names, which only the app can put right. */
const refreshOrReplace = `${runRefresh} If its table or a column was renamed, create it again with { replace: true }.`;

function drift(object: Omit<ObjectIdentity, 'hash'>, state: string, fix: string): StatusFinding {
  const message = `The ${describeObject(object)} ${state}.`;
  return { level: 'problem', kind: 'drift', name: object.name, message, fix };
}

function stateOf(object: DbObject, { formers }: Changes): string {
  const found = formers.get(object);
  if (found?.name !== object.name) return 'is missing';
  return found.hash === damaged
    ? 'was changed or damaged in the database'
    : 'differs from the source';
}

/** What `findFormerTables` reports needs no second line. */
function toPut({ put, formers }: Changes): DbObject[] {
  return put.filter((it) => !formers.get(it)?.isOnFormerTable);
}

export function findFormerTables(installed: readonly InstalledObject[]): StatusFinding[] {
  return installed.flatMap(({ isOnFormerTable, table, recorded, ...object }) => {
    if (!isOnFormerTable || !table || !recorded) return [];
    const state = `is still on ${displayName(table)}, though another table is now named ${displayName(recorded.plan.table)}`;
    return drift(object, state, runRefresh);
  });
}

/** Where the database is not as jsonalchemy.config.ts says. */
export function findSourceDrift(
  changes: Changes,
  fixFor: (object: DbObject | Present) => string,
): StatusFinding[] {
  return [
    ...toPut(changes).map((object) => drift(object, stateOf(object, changes), fixFor(object))),
    ...changes.drop.map((object) => drift(object, 'is no longer in the source', fixFor(object))),
  ];
}

/** Where run-time views are not as their records say. */
export function findRuntimeDrift(
  installed: readonly InstalledObject[],
  views: readonly StoredView[],
): StatusFinding[] {
  const byOwner = new Map<string, InstalledObject[]>();
  for (const object of installed)
    byOwner.set(object.owner, [...(byOwner.get(object.owner) ?? []), object]);
  const broken = views
    .filter(({ owner }) => !isFromCodegen(owner))
    .flatMap((view): StatusFinding[] => {
      const present = byOwner.get(view.owner) ?? [];
      const changes = changesBetween(present, objectsOf([view], view.owner));
      const { name } = view.plan;
      if (view.isDropped) {
        const fix = 'Run `jsonalchemy refresh`, or call dropJsonView if it is not wanted.';
        return [
          drift(
            { kind: 'view', schema: view.plan.table.schema, name },
            'was dropped from outside',
            fix,
          ),
        ];
      }
      const isOutdated = (object: DbObject): boolean =>
        present.some(
          (it) =>
            it === changes.formers.get(object) && it.format < currentFormat && it.hash !== damaged,
        );
      const outdated = toPut(changes).filter(isOutdated);
      const faulty = toPut(changes).filter((it) => !isOutdated(it));
      const message = `The run-time view "${name}" is in the format of an earlier release.`;
      return [
        ...faulty.map((object) => drift(object, stateOf(object, changes), refreshOrReplace)),
        ...changes.drop.map((object) =>
          drift(object, `is left over from a change to "${name}"`, runRefresh),
        ),
        ...(outdated.length > 0
          ? [{ level: 'advice', kind: 'upgrade', name, message, fix: runRefresh } as const]
          : []),
      ];
    });
  const owners = new Set(views.map(({ owner }) => owner));
  const orphans = installed
    .filter(({ owner }) => !owners.has(owner) && !isFromCodegen(owner))
    .map((object) => drift(object, 'belongs to a run-time view that is gone', runRefresh));
  return [...broken, ...orphans];
}

/** Compares each live view's tables with their source, row by row. */
export async function findLiveDrift(
  db: Database,
  views: readonly StoredView[],
  onStart: (view: string) => void,
): Promise<StatusFinding[]> {
  const findings: StatusFinding[] = [];
  for (const { plan, owner } of views.filter((view) => !view.isDropped)) {
    // A missing table is reported as drift, since no refresh brings it back.
    const [main] = await findLiveTables(db, plan, owner);
    if (!main) continue;
    const { name } = plan;
    onStart(name);
    const fault = (await findLiveFault(db, main)) ?? (await findShapeFault(db, main));
    if (fault === shapeFaults.rowSecurity) {
      const message = `The live view "${name}" gives the right rows, but can be slow: ${fault}.`;
      findings.push({ level: 'advice', kind: 'row-security', name, message, fix: runRefresh });
    } else if (fault) {
      const message = `The live view "${name}" is out of step: ${fault}.`;
      findings.push({ level: 'problem', kind: 'live-drift', name, message, fix: runRefresh });
    }
  }
  return findings;
}

/** Codegen's views get new readers with their next push or migration. Run-time views keep theirs. */
export function findFormerReaders(views: readonly StoredView[]): StatusFinding[] {
  return views.flatMap(({ plan, owner }) => {
    const columns = plan.relations.flatMap((it) => it.columns).filter(hasFormerReader);
    if (isFromCodegen(owner) || columns.length === 0) return [];
    const paths = [...new Set(columns.map(({ path }) => JSON.stringify(path?.join('.'))))];
    return {
      level: 'advice',
      kind: 'former-readers',
      name: plan.name,
      message: `The run-time view "${plan.name}" reads ${paths.join(', ')} by the value rules of an earlier release.`,
      fix: 'Create it again with { replace: true }. That rebuilds only what holds those values.',
    };
  });
}
