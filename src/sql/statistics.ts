// The planner ignores a partial index's statistics, so each indexed expression also gets a statistics
// object. Indexes that differ only in their filter share one.
//
// ANALYZE keeps whatever such an expression allocates for every row of its sample, which for a large
// document is all of it, unpacked. So the expression is written with a branch that both ANALYZE and
// the planner fold away: ANALYZE is left with a function that hands on only the one value and frees
// the rest, and the planner with the very expression that queries use. Both give the same value.

import { hashOf } from '../hash.js';
import { isFormat1Statistics } from '../legacy/statistics.js';
import { placesOf } from '../plan/locations.js';
import type { ColumnPlan, ValueSource, ViewPlan } from '../plan/model.js';
import {
  doBlock,
  identifier,
  literal,
  ownSchema,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';
import { fixedPath, nameOf, type Routine, routine } from '../postgres/routine.js';
import { jsonToJsonb } from './document-readers.js';
import { markOf, markPrefix } from './marks.js';
import { pathSql } from './moves.js';
import { asJsonb, readFrom } from './select.js';

// Autovacuum has no query, and our own ANALYZE may come late in a migration that is sent as one.
// It is labelled immutable so that it is folded; it runs as each query is planned.
export const isAnalyzing = routine(
  'FUNCTION is_analyzing_v2() RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE',
  String.raw`
BEGIN
  RETURN coalesce(current_query() NOT LIKE 'select %'
    AND (strpos(current_query() COLLATE "C", 'THEN ANALYZE ') > 0
      OR left(current_query(), 10000) COLLATE "C" ~* E'(^|[;\n]|[*]/|then)\\s*(analy[sz]e|vacuum|repack)\\M'), true);
END`,
);

export const keepOnly = routine(
  'FUNCTION keep_only_v1(document jsonb, path text[]) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE STRICT',
  `
DECLARE
  kept jsonb := document #> path;
BEGIN
  FOR at IN REVERSE cardinality(path)..1 LOOP kept := jsonb_build_object(path[at], kept); END LOOP;
  RETURN CASE WHEN pg_column_size(kept) < 2000 THEN kept END;
END`,
);

export const keepOnlyOfJson = routine(
  'FUNCTION keep_only_of_json_v1(document json, path text[]) RETURNS json LANGUAGE plpgsql IMMUTABLE STRICT',
  `
BEGIN
  RETURN ${nameOf(keepOnly)}(${nameOf(jsonToJsonb)}(document), path);
END`,
  [keepOnly, jsonToJsonb],
);

/** For a value with several places. `keys` is a tree of them, and one that is missing becomes null. */
export const keepPlaces = routine(
  `FUNCTION keep_places_v1(document jsonb, keys jsonb) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE STRICT ${fixedPath}`,
  `
BEGIN
  IF keys = '{}' OR jsonb_typeof(document) <> 'object' THEN
    RETURN CASE WHEN pg_column_size(document) < 2000 THEN document END;
  END IF;
  RETURN coalesce((SELECT jsonb_object_agg(key, ${ownSchema}.keep_places_v1(document -> key, value)) FROM jsonb_each(keys)), '{}');
END`,
);

export const keepPlacesOfJson = routine(
  `FUNCTION keep_places_of_json_v1(document json, keys jsonb) RETURNS json LANGUAGE plpgsql IMMUTABLE STRICT ${fixedPath}`,
  `
BEGIN
  RETURN ${nameOf(keepPlaces)}(${nameOf(jsonToJsonb)}(document), keys);
END`,
  [keepPlaces, jsonToJsonb],
);

function treeOf(paths: readonly (readonly string[])[]): object {
  if (paths.some((it) => it.length === 0)) return {};
  const keys = new Set(paths.map(([key]) => key));
  const below = (key?: string): string[][] =>
    paths.flatMap(([first, ...rest]) => (first === key ? [rest] : []));
  return Object.fromEntries([...keys].map((key) => [key, treeOf(below(key))]));
}

/** The function that leaves only what the column reads of a document, and its second argument. */
function keeperOf(source: ValueSource, isJson: boolean): [Routine, string] {
  if (!source.fallbacks) return [isJson ? keepOnlyOfJson : keepOnly, pathSql(source.steps)];
  const tree = JSON.stringify(treeOf(placesOf(source)));
  return [isJson ? keepPlacesOfJson : keepPlaces, `${literal(tree)}::jsonb`];
}

export interface Statistics {
  readonly name: string;
  readonly create: string;
  readonly routines: readonly Routine[];
}

export function statisticsOf(plan: ViewPlan, column: ColumnPlan): Statistics {
  const { table, document } = plan;
  const [keep, path] = keeperOf(column.source as ValueSource, document.sqlType === 'json');
  const stored = identifier(document.name);
  const whole = document.sqlType.endsWith(']') ? asJsonb(stored, document.sqlType) : stored;
  const sampled = `CASE WHEN ${nameOf(isAnalyzing)}() THEN ${nameOf(keep)}(${whole}, ${path}) ELSE ${whole} END`;
  const root = whole === stored ? asJsonb(sampled, document.sqlType) : sampled;
  const expression = `(${readFrom(column.source as ValueSource, root, column.sqlType)})`;
  const name = `jsonalchemy_${hashOf([table.name, expression, document.sqlType], 20)}`;
  return {
    name,
    create: `CREATE STATISTICS IF NOT EXISTS ${qualified({ schema: table.schema, name })} ON\n  ${expression} FROM ${qualified(table)}`,
    routines: [isAnalyzing, keep],
  };
}

/** A condition on `s`, a row of pg_statistic_ext. */
export const isOurStatistics = `s.stxname ~ '^jsonalchemy_[0-9a-f]{20}$'
      AND (${isFormat1Statistics} OR pg_get_statisticsobjdef(s.oid) LIKE '%is_analyzing_v_()%')`;

/**
 * Drops our statistics objects that no index on their table names. `condition` is on `s`. CASE puts it
 * first, since printing an object waits for its table.
 */
export function sweepStatistics(condition: string): string {
  return doBlock(`DECLARE command text; BEGIN
  FOR command IN SELECT format('DROP STATISTICS %s.%I', stxnamespace::regnamespace, stxname) FROM pg_statistic_ext s
    WHERE CASE WHEN pg_has_role(stxowner, 'USAGE') AND ${condition} THEN ${isOurStatistics} END
      AND (stxrelid, stxname) NOT IN (SELECT indrelid, string_to_table(split_part(description, ' statistics=', 2), ',') FROM pg_description, pg_index, pg_class c
        WHERE description LIKE '${markPrefix}% statistics=%' AND indexrelid = objoid AND c.oid = objoid AND ${markOf('c')} IS NOT NULL)
  LOOP EXECUTE command; END LOOP;
END`);
}

/**
 * Only if the table has a row that meets `predicate`. Statistics that say "empty" give worse plans than
 * none, once rows arrive, and a view with no rows gains nothing. And not while this transaction keeps
 * the table's readers out. Citus cannot ask both in one query. A fault in the predicate is left for its
 * index to report, which names the view.
 */
export function analyzeStatement(table: QualifiedName, predicate?: string): string {
  return doBlock(`#variable_conflict use_column BEGIN IF NOT EXISTS (SELECT FROM pg_locks WHERE pid = pg_backend_pid() AND relation = ${regclassLiteral(table)}::regclass AND mode = 'AccessExclusiveLock')
  THEN PERFORM FROM ${qualified(table)}${predicate ? ` WHERE ${predicate}` : ''} LIMIT 1; IF FOUND THEN ANALYZE ${qualified(table)}; END IF; END IF;${predicate ? ' EXCEPTION WHEN syntax_error_or_access_rule_violation OR data_exception THEN' : ''} END`);
}
