// Format 1's triggers keep Postgres from rewriting their table, so they go before any change to it.

import type { Operation } from '../database/operation.js';
import { type Database, holds } from '../database/session.js';
import { hasRoutine } from '../database/setup.js';
import { isMissing, recipeOf, sourceOf } from '../live/routines/catalog.js';
import { liveFault, writeFault } from '../live/routines/fault.js';
import { triggerIdOf } from '../live/routines/routes.js';
import { attachTriggers } from '../live/routines/triggers.js';
import { ownSchema } from '../postgres/quote.js';
import { callOf, fixedPath, nameOf, routine } from '../postgres/routine.js';
import { legacySyncOf } from './live.js';

/** A FROM item: the main live tables that still have those triggers, with their tables. */
const format1Triggers = `(SELECT main, ${sourceOf('main')} AS source FROM pg_class, CAST(relname AS text) main
    WHERE relnamespace = to_regnamespace('${ownSchema}') AND relkind = 'r' AND relname ~ '^live_[0-9a-f]+_[0-9a-f]+$'
      AND to_regproc(format('${ownSchema}.fire_%s_0', ${triggerIdOf(`obj_description(${legacySyncOf('main')}, 'pg_proc')`)})) IS NULL
      AND ${legacySyncOf('main')} IS NOT NULL AND NOT ${isMissing('main', 'source')}) outdated`;

const replaceAll = routine(
  `PROCEDURE replace_triggers_v1() LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  item record;
BEGIN
  FOR item IN SELECT *, ${recipeOf('main')} AS recipe FROM ${format1Triggers}
    WHERE (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = source) ORDER BY source, main
  LOOP
    -- One that was out of order stays so, for a refresh to see and correct.
    CONTINUE WHEN ${nameOf(writeFault)}(item.main) IS NOT NULL;
    EXECUTE format('LOCK TABLE %s IN ACCESS EXCLUSIVE MODE', item.source);
    CALL ${nameOf(attachTriggers)}(item.main, item.source, item.recipe);
  END LOOP;
END`,
  [liveFault, attachTriggers],
);

export const replaceTriggers: Operation = {
  sql: callOf(replaceAll),
  doing: 'replace the triggers of live storage',
  phase: 'swap',
  routines: [replaceAll],
};

/** What must run before any change to a table with live views. */
export async function upgradeTriggers(db: Database): Promise<Operation[]> {
  const isNeeded =
    (await hasRoutine(db, 'feed_v1')) &&
    (await holds(db, `EXISTS (SELECT FROM ${format1Triggers})`));
  return isNeeded ? [replaceTriggers] : [];
}
