// Drops a live view's parts, of any format. It never cascades, so it stops at what a user built on one.

import { isInOwnSchemas } from '../../postgres/quote.js';
import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { dependantsOf, kindOf, markOf, refuseDependants } from '../../sql/marks.js';
import { refuseFixedSnapshot, sourceOf } from './catalog.js';
import { detachTriggers } from './routes.js';
import { policyName } from './shapes.js';

export const ruleName = 'jsonalchemy_copy_rows';

/** An ORDER BY of rows of pg_class, in which a part comes before those that it reads. */
export const dropOrder = "relkind = 'r', relname !~ '_rows$', relname !~ '_seen$'";

/** A query for the commands that drop our rules and policies, on the relations that meet `condition`. */
export function dropRulesAndPolicies(condition: string): string {
  return `SELECT format('DROP RULE ${ruleName} ON %s', c.oid::regclass) FROM pg_class c JOIN pg_rewrite ON ev_class = c.oid
      WHERE rulename = '${ruleName}' AND ${condition}
    UNION ALL SELECT format('DROP POLICY ${policyName} ON %s', c.oid::regclass) FROM pg_class c JOIN pg_policy ON polrelid = c.oid
      WHERE polname = '${policyName}' AND ${condition}`;
}

/** The tables and views that belong to a main table, by name. */
export const partsOf = (main: string): string =>
  `ARRAY(SELECT relname::text FROM pg_class
    WHERE relname BETWEEN ${main}::name AND (${main} || '_z')::name AND relkind IN ('r', 'v') AND ${isInOwnSchemas})`;

const isNamed = `relname = ANY (names::name[]) AND ${isInOwnSchemas} AND ${markOf('c')} IS NOT NULL`;

/** Drops those of these tables and views that are there, and are ours. */
export const dropParts = routine(
  `PROCEDURE drop_parts_v1(names text[]) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  command text;
  part record;
  dependants text;
BEGIN
  FOR command IN ${dropRulesAndPolicies(isNamed)}
  LOOP
    EXECUTE command;
  END LOOP;
  FOR part IN SELECT c.oid::regclass AS made, ${kindOf('c')} AS kind FROM pg_class c WHERE ${isNamed} ORDER BY ${dropOrder} LOOP
    dependants := (${dependantsOf('part.made')});
    IF dependants IS NOT NULL THEN
      ${refuseDependants('part.made', 'dependants')};
    END IF;
    EXECUTE format('DROP %s %s', part.kind, part.made);
  END LOOP;
END`,
);

export const dropLive = routine(
  `PROCEDURE drop_live_v2(main text) LANGUAGE plpgsql ${fixedPath} SET client_min_messages = warning`,
  `
DECLARE
  source regclass := ${sourceOf('main')};
  parts text[] := ${partsOf('main')};
BEGIN
  IF parts = '{}' THEN RETURN; END IF;
  ${refuseFixedSnapshot}
  IF source IS NOT NULL THEN EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', source); END IF;
  CALL ${nameOf(detachTriggers)}(main);
  CALL ${nameOf(dropParts)}(parts);
END`,
  [detachTriggers, dropParts],
);
