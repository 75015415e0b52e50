import type { Operation } from '../database/operation.js';
import { type Database, holds } from '../database/session.js';
import { hasRoutine } from '../database/setup.js';
import { liveFault, sourceOf } from '../live/routines/build.js';
import { routeOf, triggerIdOf } from '../live/routines/routes.js';
import { attachTriggers } from '../live/routines/triggers.js';
import { ownSchema } from '../postgres/quote.js';
import { callOf, fixedPath, nameOf, routine } from '../postgres/routine.js';
import { noteOf } from '../sql/marks.js';

/** A FROM item: the main live tables that still have format 1's triggers, with their tables. */
const format1Triggers = `(SELECT unit, ${sourceOf} AS source FROM pg_class c, CAST(c.oid AS regclass) unit
    WHERE relnamespace = to_regnamespace('${ownSchema}') AND relkind = 'r' AND relname ~ '^live_[0-9a-f]+_[0-9a-f]+$'
      AND to_regproc(format('${ownSchema}.fire_%s_0', ${triggerIdOf(routeOf('unit'))})) IS NULL
      AND to_regproc(unit || '_sync') IS NOT NULL AND to_regclass(unit || '_source') IS NOT NULL) feeds`;

/** Format 1's triggers keep Postgres from rewriting their table, so they go before any change to it. */
const replaceAll = routine(
  `PROCEDURE mend_feeds_v1() LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  item record;
BEGIN
  FOR item IN SELECT *, ${noteOf('unit')}::jsonb AS recipe FROM ${format1Triggers}
    WHERE (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = source) ORDER BY source, unit
  LOOP
    -- One that was out of order stays so, for a refresh to see and correct.
    CONTINUE WHEN ${nameOf(liveFault)}(item.unit) IS NOT NULL;
    EXECUTE format('LOCK TABLE %s IN ACCESS EXCLUSIVE MODE', item.source);
    CALL ${nameOf(attachTriggers)}(item.unit, item.source, item.recipe);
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
