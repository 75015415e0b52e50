// The planner ignores a partial index's statistics, so each indexed expression also gets a
// statistics object. Indexes that differ only in their filter share one.

import { ownSchema } from '../quote.js';
import { markPrefix } from './marks.js';
import { fixedPath, routine } from './routine.js';

const mark = `${markPrefix}1`;

const findIndex = `SELECT indrelid::regclass AS source, relnamespace, expression,
    'jsonalchemy_' || left(md5(relname || expression), 20) AS name INTO item
  FROM pg_index JOIN pg_class c ON c.oid = indrelid, pg_get_indexdef(target, 1, false) expression
  WHERE indexrelid = target AND indpred IS NOT NULL`;

export const statisticsRoutines = [
  routine(
    `PROCEDURE add_statistics_v1(target regclass) LANGUAGE plpgsql ${fixedPath}`,
    `
DECLARE
  item record;
BEGIN
  ${findIndex};
  IF NOT FOUND OR EXISTS (SELECT FROM pg_statistic_ext WHERE stxname = item.name
    AND stxnamespace = item.relnamespace) THEN RETURN; END IF;
  EXECUTE format('CREATE STATISTICS %s.%I ON (%s) FROM %s',
    item.relnamespace::regnamespace, item.name, item.expression, item.source);
  EXECUTE format('COMMENT ON STATISTICS %s.%I IS ''${mark}''',
    item.relnamespace::regnamespace, item.name);
END`,
  ),
  routine(
    `PROCEDURE drop_statistics_v1(target regclass) LANGUAGE plpgsql ${fixedPath}`,
    `
DECLARE
  item record;
  command text;
BEGIN
  ${findIndex};
  IF NOT FOUND OR EXISTS (SELECT FROM pg_index WHERE indrelid = item.source AND indexrelid <> target
    AND indpred IS NOT NULL AND pg_get_indexdef(indexrelid, 1, false) = item.expression
    AND ${ownSchema}.mark_of_v1(indexrelid) IS NOT NULL) THEN RETURN; END IF;
  FOR command IN SELECT format('DROP STATISTICS %s.%I', stxnamespace::regnamespace, stxname)
    FROM pg_statistic_ext WHERE stxrelid = item.source
      AND obj_description(oid, 'pg_statistic_ext') = '${mark}'
      AND (pg_get_statisticsobjdef_expressions(oid))[1] = pg_get_expr(
        (SELECT indexprs FROM pg_index WHERE indexrelid = target), item.source)
  LOOP
    EXECUTE command;
  END LOOP;
END`,
  ),
  // Statistics that say "empty" give worse plans than none, once rows arrive.
  routine(
    'PROCEDURE analyze_v1(target regclass) LANGUAGE plpgsql',
    `
BEGIN
  IF pg_relation_size(target) > 0
    OR EXISTS (SELECT FROM pg_partition_tree(target) WHERE pg_relation_size(relid) > 0)
  THEN
    EXECUTE format('ANALYZE %s', target);
  END IF;
END`,
  ),
];
