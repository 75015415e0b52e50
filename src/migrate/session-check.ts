// Drizzle 0.45's `migrate()` on neon-http sends each statement in a session of its own, and so in no
// transaction. A migration that only adds things can run so. Any other refuses before it changes anything.

import { stopsReaders } from '../database/locks.js';
import { timeSettings } from '../database/settings.js';
import { hasSameDefinition } from '../objects/model.js';
import {
  doBlock,
  literal,
  ownSchema,
  type QualifiedName,
  regclassLiteral,
} from '../postgres/quote.js';
import { markPrefix } from '../sql/marks.js';
import type { Changes } from './diff.js';
import { needsSetAside, type TableEffect } from './foreign.js';
import type { Schedule } from './scheduler.js';

const setting = `${ownSchema}.same_session`;

const reason =
  'this migration changes JSON views, and needs all its statements in one transaction, but each is being run in a session of its own. Nothing of it was applied';
const fix =
  "Run drizzle-kit migrate, or import migrate from 'drizzle-orm/neon-serverless/migrator' in place of neon-http's.";

/** Half of a replacement would leave readers with no view, and a lost setting would misread a filter's times. */
function needsSession({ formers, drop }: Changes, { prepare, build, change }: Schedule): boolean {
  const inPlace = new Set(change.flatMap(({ isInPlace, object }) => (isInPlace && object) || []));
  const isReplacing = [...formers].some(
    ([it, former]) => !hasSameDefinition(it, former) && !inPlace.has(it),
  );
  return (
    isReplacing ||
    drop.length > 0 ||
    [...prepare, ...build, ...change].some(
      ({ object, locks = [], phase, settings = {} }) =>
        Object.keys(timeSettings).some((it) => it in settings) ||
        (phase === 'enforce' && locks.length > 0) ||
        (object !== undefined && !inPlace.has(object) && locks.some(stopsReaders)),
    )
  );
}

/** Run-time views are known only to the database. */
function hasOurViews(tables: readonly QualifiedName[]): string {
  const oids = [...new Set(tables.map((it) => `to_regclass(${regclassLiteral(it)})`))];
  return `EXISTS (SELECT FROM pg_depend JOIN pg_rewrite r ON (classid, objid) = (r.tableoid, r.oid)
    WHERE refobjid IN (${oids.join(', ')}) AND obj_description(ev_class, 'pg_class') LIKE '${markPrefix}%')`;
}

/** The first statements of a migration that needs one session. `effects` are those of its other statements. */
export function renderSessionCheck(
  changes: Changes,
  scheduled: Schedule,
  effects: readonly TableEffect[],
): string[] {
  const isCertain = needsSession(changes, scheduled);
  const tables = effects.filter(needsSetAside).map(({ table }) => table);
  if (!isCertain && tables.length === 0) return [];
  const isAlone = `current_setting('${setting}', true) IS DISTINCT FROM 'on'`;
  return [
    `SET ${setting} = on`,
    doBlock(`BEGIN IF ${isAlone}${isCertain ? '' : ` AND ${hasOurViews(tables)}`} THEN
  RAISE ${literal(reason)}
    USING HINT = ${literal(fix)};
END IF; RESET ${setting}; END`),
  ];
}
