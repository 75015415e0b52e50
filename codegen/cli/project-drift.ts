// Where a database differs from jsonalchemy.config.ts, with the fix that suits how the app deploys.

import { dropLive } from '../../src/live/routines/drop.js';
import { changesBetween } from '../../src/migrate/diff.js';
import { isEnforcement } from '../../src/objects/enforcement.js';
import type { DbObject, InstalledObject, Present } from '../../src/objects/model.js';
import { dropSchema } from '../../src/objects/routines/enforcement.js';
import { keyOfName, literal, qualified } from '../../src/postgres/quote.js';
import { callOf } from '../../src/postgres/routine.js';
import { findSourceDrift } from '../../src/status/drift.js';
import type { StatusFinding } from '../../src/status/finding.js';
import { filtersOf, migrationsFolder } from '../kit/behaviour.js';
import { listMigrations, readHistory } from '../kit/history.js';
import { ownObjects } from '../kit/preflight.js';
import type { KitConfig } from '../load/configs.js';
import { type ConnectionOptions, findKitConfig } from '../load/connection.js';
import type { Project } from '../load/project.js';

/** With --url, a drizzle config that needs variables of its own may not load. */
function kitConfigOf(options: ConnectionOptions): KitConfig {
  try {
    return findKitConfig(options)?.config ?? { dialect: 'postgresql' };
  } catch {
    return { dialect: 'postgresql' };
  }
}

export function findProjectDrift(
  { wanted, owner }: Project,
  installed: readonly InstalledObject[],
  options: ConnectionOptions,
): StatusFinding[] {
  const config = kitConfigOf(options);
  const files = listMigrations(migrationsFolder(config));
  const migrated = readHistory(files).presentBeside(wanted);
  const { put, drop } = changesBetween(migrated, wanted);
  const unwritten = new Set([...put, ...drop].map(keyOfName));
  const fixFor = (object: DbObject | Present): string => {
    if (files.length === 0) return 'Run `drizzle-kit push`.';
    if (unwritten.has(keyOfName(object)))
      return 'Run `drizzle-kit generate` and `drizzle-kit migrate`.';
    if ('plan' in object)
      return 'Run `drizzle-kit migrate`. If all migrations have run, first write one with `jsonalchemy restore`.';
    const procedure = object.kind === 'table' ? dropLive : isEnforcement(object) && dropSchema;
    const leftover = procedure
      ? callOf(procedure, literal(object.name))
      : `DROP ${object.kind.toUpperCase()} ${qualified(object)}`;
    return `Run \`drizzle-kit migrate\`. If all migrations have run, ${leftover} in one of your own.`;
  };
  const present = ownObjects(installed, { ...filtersOf(config), owner }, wanted);
  return findSourceDrift(changesBetween(present, wanted), fixFor);
}
