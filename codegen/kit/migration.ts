// Writes a migration: kit's statements, with ours around them.

import { citusSetting, timeSettings } from '../../src/database/locks.js';
import { createOwnSchema, createRoutines } from '../../src/database/setup.js';
import { mendFeeds } from '../../src/live/routines/build.js';
import { type Changes, changesBetween, isEmpty, type Present } from '../../src/migrate/diff.js';
import { checkLines, entriesOf } from '../../src/migrate/manifest.js';
import {
  type ForeignStatement,
  needsSetAside,
  type Statement,
  type Weave,
  weave,
} from '../../src/migrate/scheduler.js';
import { barriersOf } from '../../src/migrate/script.js';
import { dropFormat1Tables } from '../../src/migrate/upkeep.js';
import type { DbObject } from '../../src/objects/kinds.js';
import { doBlock, keyOfName, ownSchema } from '../../src/postgres/quote.js';
import { callOf, nameOf, withNeeds } from '../../src/postgres/routine.js';
import { breakpoint } from './behaviour.js';
import type { History } from './history.js';
import { lockLines } from './migration-locks.js';
import { addEnumValue, describeStatements, splitStatements, targetOf } from './statements.js';
import { warningsAbout } from './warnings.js';

export interface MigrationSource {
  readonly history: History;
  readonly wanted: readonly DbObject[];
  readonly owner: string;
  readonly hasBreakpoints: boolean;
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
function freeEnumValue(statement: string, { put }: Changes, warnings: string[]): string {
  const [, start = '', value] = addEnumValue.exec(statement) ?? [];
  if (!value || !put.some(({ plan }) => plan.filter?.sql.includes(value))) return statement;
  const repeatable = `${start} IF NOT EXISTS${statement.slice(start.length)}`;
  warnings.push(
    `a view uses a new enum value, which Postgres wants committed first. Before \`migrate\`, run:\n  ${repeatable};`,
  );
  return repeatable;
}

/** A snapshot from `pull` may have our objects, which kit then takes to have been removed. */
function isOnOurs(statement: string, present: readonly Present[]): boolean {
  const target = targetOf(statement);
  return (
    target?.schema === ownSchema ||
    present.some(({ schema, name }) => target?.schema === schema && target.name === name)
  );
}

function settingAllAside(statement: ForeignStatement): ForeignStatement {
  const effects = statement.effects.map((it) =>
    needsSetAside(it) ? { ...it, column: undefined } : it,
  );
  return { ...statement, effects };
}

function textsOf(statements: readonly Statement[]): string[] {
  const set = `SELECT ${timeSettings.map(([name, value]) => `set_config('${name}', '${value}', false)`).join(', ')}`;
  const reset = doBlock(`BEGIN ${timeSettings.map(([name]) => `RESET ${name};`).join(' ')} END`);
  return statements.flatMap(({ sql, readsTimes }) => (readsTimes ? [set, sql, reset] : sql));
}

const block = (lines: readonly string[]): string =>
  doBlock(`DECLARE it record; hash text; BEGIN\n${lines.join('\n')}\nEND`);

function bodyOf(changes: Changes, woven: Weave, owner: string): string[] {
  const check = isEmpty(changes) ? [] : checkLines(entriesOf(changes), owner);
  const barriers = barriersOf(changes, woven.steps);
  const remember = barriers
    ? [
        `  PERFORM set_config('${ownSchema}.barriers', coalesce((${barriers}), 'RESET ${ownSchema}.barriers'), false);`,
      ]
    : [];
  const lock = woven.locks.length > 0 ? [...remember, ...lockLines(woven)] : [];
  const unlocked = textsOf(woven.unlocked);
  // One block does both, unless something with a name of its own must be made in between.
  const isApart = unlocked.some((sql) => /^(COMMENT|CREATE MATERIALIZED)/.test(sql));
  const blocks = (...parts: string[][]): string[] =>
    parts.flat().length > 0 ? [block(parts.flat())] : [];
  return [
    ...(isApart
      ? [...blocks(check), ...unlocked, ...blocks(lock)]
      : [...unlocked, ...blocks(check, lock)]),
    ...textsOf(woven.locked),
    ...(lock.length === 0
      ? []
      : barriers
        ? [
            doBlock(
              `BEGIN EXECUTE current_setting('${ownSchema}.barriers'); RESET lock_timeout; END`,
            ),
          ]
        : ['RESET lock_timeout']),
  ];
}

/** `theirs` is the text that kit or the user wrote. */
export function writeMigration(theirs: string, source: MigrationSource): Migration {
  const { history, wanted, owner, isHandWritten } = source;
  const present = history.presentBeside(wanted);
  const changes = changesBetween(present, wanted);
  const warnings: string[] = [];
  // Comments at the top may be meant for a tool, and stay there.
  const [directives = ''] = /^(--(?!>).*\r?\n)*/.exec(theirs) ?? [];
  const written = splitStatements(theirs.slice(directives.length));
  const kept = written
    .filter((it) => isHandWritten || !isOnOurs(it, present))
    .map((it) => freeEnumValue(it, changes, warnings));
  // The user's own view may be giving up its name to one of ours.
  const givesWay = (statement: string): boolean =>
    /^DROP (MATERIALIZED )?VIEW/.test(statement) && isOnOurs(statement, changes.put);
  const described = describeStatements(kept.filter((it) => !givesWay(it)));
  const foreign = isHandWritten ? described.map(settingAllAside) : described;

  const tables = new Set(present.flatMap(({ table }) => (table ? keyOfName(table) : [])));
  const concernsUs = foreign.some(({ effects }) =>
    effects.some((it) => needsSetAside(it) || tables.has(keyOfName(it.table))),
  );
  if (isEmpty(changes) && !concernsUs && kept.length === written.length)
    return { changes, warnings };

  const woven = weave(changes, foreign, present);
  const hasFormat1Feeds = history.endsInFormat1 && present.some(({ kind }) => kind === 'table');
  const routines = withNeeds([...woven.routines, ...(hasFormat1Feeds ? [mendFeeds] : [])]).filter(
    (it) => !history.routines.has(nameOf(it).slice(ownSchema.length + 1)),
  );
  const isOnNewTables = changes.put.every(({ plan }) =>
    foreign.some(({ effects }) =>
      effects.some((it) => it.action === 'create' && keyOfName(it.table) === keyOfName(plan.table)),
    ),
  );
  const body = bodyOf(
    changes,
    hasFormat1Feeds
      ? { ...woven, locked: [{ sql: callOf(mendFeeds), doing: '' }, ...woven.locked] }
      : woven,
    owner,
  );
  const statements = [
    ...(isOnNewTables && woven.locks.length === 0
      ? []
      : [
          `SET LOCAL ${citusSetting[0]} = ${citusSetting[1]} /* Without Citus, this does nothing. */`,
        ]),
    ...kept.filter(givesWay),
    ...(routines.length > 0 && !history.hasSchema ? createOwnSchema : []),
    ...createRoutines(routines),
    ...body,
    ...(history.endsInFormat1 ? [dropFormat1Tables] : []),
  ];
  const sql = `${directives}${statements.join(source.hasBreakpoints ? `;${breakpoint}` : ';\n')};\n`;
  return { sql, changes, warnings: [...warnings, ...warningsAbout(woven)] };
}
