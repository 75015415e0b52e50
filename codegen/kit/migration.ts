// Writes a migration: kit's statements, with ours around them.

import { locksOf, routinesOf } from '../../src/database/operation.js';
import { citusSettings } from '../../src/database/settings.js';
import { createOwnSchema, createRoutines } from '../../src/database/setup.js';
import { type Changes, changesBetween, isEmpty } from '../../src/migrate/diff.js';
import { needsSetAside } from '../../src/migrate/foreign.js';
import type { History } from '../../src/migrate/history.js';
import { listEntries, renderManifest } from '../../src/migrate/manifest.js';
import { renderSchedule } from '../../src/migrate/renderer.js';
import { schedule, withoutScanStages } from '../../src/migrate/scheduler.js';
import { renderSessionCheck } from '../../src/migrate/session-check.js';
import type { DbObject } from '../../src/objects/model.js';
import { keyOfName, literal } from '../../src/postgres/quote.js';
import { nameOf, withNeeds } from '../../src/postgres/routine.js';
import { breakpoint } from './behaviour.js';
import { type ParsedStatement, parseStatements, spreadRoles, touchesAny } from './statements.js';
import {
  backfillWarnings,
  lateCopyWarnings,
  lateScanWarnings,
  prebuildWarnings,
} from './warnings.js';

export interface MigrationSource {
  readonly history: History;
  readonly wanted: readonly DbObject[];
  readonly owner: string;
  readonly hasBreakpoints: boolean;
  readonly requirePrebuild?: boolean;
  /** The statements are hand-written, so any that alters a table may need its views away. */
  readonly isHandWritten?: boolean;
}

export interface Migration {
  /** Undefined if we have nothing to add. */
  readonly sql?: string;
  readonly changes: Changes;
  readonly warnings: readonly string[];
}

/**
 * Postgres refuses to use an enum's value in the transaction that added it, and `migrate` is one
 * transaction. So where a view needs a new value, its statement is made safe to run ahead as well.
 */
function freeEnumValue(
  statement: ParsedStatement,
  { put }: Changes,
  warnings: string[],
): ParsedStatement {
  const { value = '', repeatable } = statement.enumValue ?? {};
  if (!repeatable || !put.some(({ plan }) => plan.filter?.sql.includes(literal(value))))
    return statement;
  warnings.push(
    `a view uses a new enum value, which Postgres wants committed first. Before \`migrate\`, run:\n  ${repeatable};`,
  );
  return { ...statement, sql: repeatable };
}

function setAllAside(statement: ParsedStatement): ParsedStatement {
  const effects = statement.effects.map((it) =>
    needsSetAside(it) ? { ...it, column: undefined } : it,
  );
  return { ...statement, effects };
}

const citusStatements = Object.entries(citusSettings).map(
  ([name, value]) => `SET LOCAL ${name} = ${value} /* Without Citus, this does nothing. */`,
);

/** `theirs` is the text that kit or the user wrote. */
export function writeMigration(theirs: string, source: MigrationSource): Migration {
  const { history, wanted, owner, isHandWritten } = source;
  const present = history.presentBeside(wanted);
  // Comments at the top may be meant for a tool, and stay there.
  const [directives = ''] = /^(--(?!>).*\r?\n)*/.exec(theirs) ?? [];
  const written = parseStatements([theirs.slice(directives.length)]);
  const changes = changesBetween(present, wanted, written);
  const warnings = written.flatMap(({ sql, syntaxError }) =>
    syntaxError
      ? `Postgres will refuse this statement of the migration: ${syntaxError}\n  ${sql}`
      : [],
  );
  // A snapshot from `pull` may have our objects, which kit then takes to have been removed.
  const kept = written
    .filter((it) => isHandWritten || !touchesAny(it, present))
    .map((it) => freeEnumValue(it, changes, warnings));
  // The user's own view may be giving up its name to one of ours.
  const givingWay = kept.filter((it) => it.drops === 'view' && touchesAny(it, changes.put));
  const foreign = spreadRoles(kept.filter((it) => !givingWay.includes(it))).map((it) =>
    isHandWritten ? setAllAside(it) : it,
  );

  const effects = foreign.flatMap((it) => it.effects);
  const tables = new Set(present.flatMap(({ table }) => (table ? keyOfName(table) : [])));
  const concernsUs = effects.some((it) => needsSetAside(it) || tables.has(keyOfName(it.table)));
  if (isEmpty(changes) && !concernsUs && kept.length === written.length)
    return { changes, warnings };

  const scheduled = history.addUpgrade(withoutScanStages(schedule(changes, foreign, present)));
  const operations = [...scheduled.prepare, ...scheduled.build, ...scheduled.change];
  const routines = withNeeds(routinesOf(operations)).filter(
    (it) => !history.routines.has(nameOf(it)),
  );
  const manifest = { routines: routines.map(nameOf), objects: listEntries(changes, scheduled) };
  const check = isEmpty(changes) && routines.length === 0 ? [] : renderManifest(manifest, owner);
  const created = new Set(
    effects.flatMap((it) => (it.action === 'create' ? keyOfName(it.table) : [])),
  );
  const isOnNewTables = changes.put.every(({ plan }) => created.has(keyOfName(plan.table)));
  const statements = [
    ...renderSessionCheck(changes, scheduled, effects),
    ...(isOnNewTables && locksOf(operations).length === 0 ? [] : citusStatements),
    ...givingWay.map(({ sql }) => sql),
    ...(routines.length > 0 && history.routines.size === 0 ? createOwnSchema : []),
    ...createRoutines(routines),
    ...renderSchedule(scheduled, check, source.requirePrebuild),
  ];
  const sql = `${directives}${statements.join(source.hasBreakpoints ? `;${breakpoint}` : ';\n')};\n`;
  return {
    sql,
    changes,
    warnings: [
      ...warnings,
      ...backfillWarnings(changes),
      ...lateCopyWarnings(scheduled, created),
      ...lateScanWarnings(scheduled, created),
      ...(source.requirePrebuild ? prebuildWarnings(scheduled) : []),
    ],
  };
}
