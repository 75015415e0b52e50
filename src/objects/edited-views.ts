// Finds the views that were edited by hand. How Postgres prints a view changes between its versions,
// so nothing of that is stored: each is compared with a temporary one that is made from its record.

import { type Database, holds, inTransaction, reading, run } from '../database/session.js';
import { timeSettings, withSettings } from '../database/settings.js';
import { doBlock, literal, regclassLiteral } from '../postgres/quote.js';
import { hasSameDefinition, type Present } from './model.js';
import { sortColumns, type ViewObject } from './views.js';

/** Each view is two locks until the transaction ends. */
const batchSize = 200;

export function mayCompareViews(db: Database): Promise<boolean> {
  return holds(
    db,
    "current_setting('transaction_read_only') = 'off' AND has_database_privilege(current_database(), 'TEMP')",
  );
}

function rowOf(view: Present): string {
  const recorded = view.recorded as ViewObject;
  const query = recorded.query(sortColumns(recorded, view.order));
  return `(${regclassLiteral(view)}, ${literal(query)}, ${recorded.options !== ''})`;
}

/** The positions of the edited ones. A temporary view lasts only until the exception that follows it. */
async function findAmong(db: Database, views: readonly Present[]): Promise<number[]> {
  const compare = doBlock(`DECLARE item record; is_same boolean; edited integer[] := '{}'; BEGIN
    FOR item IN SELECT *, row_number() OVER () - 1 AS at FROM (VALUES ${views.map(rowOf).join(', ')}) v(name, query, is_invoker) LOOP
      is_same := false;
      BEGIN
        EXECUTE 'CREATE TEMP VIEW jsonalchemy_expected AS ' || item.query;
        is_same := pg_get_viewdef(to_regclass('pg_temp.jsonalchemy_expected')) = pg_get_viewdef(oid)
          AND item.is_invoker = coalesce((SELECT option_value::boolean FROM pg_options_to_table(reloptions) WHERE option_name = 'security_invoker'), false)
          FROM pg_class WHERE oid = to_regclass(item.name);
        RAISE 'compared';
      EXCEPTION
        WHEN insufficient_privilege THEN is_same := true;
        WHEN raise_exception OR syntax_error_or_access_rule_violation OR invalid_schema_name OR data_exception THEN NULL;
      END;
      IF is_same IS NOT TRUE THEN edited := edited || item.at::integer; END IF;
    END LOOP;
    PERFORM set_config('jsonalchemy.edited', to_json(edited)::text, true);
  END`);
  return inTransaction(db, async (tx) => {
    // Citus warns of each temporary view that it cannot give to the workers.
    await withSettings(tx, { ...timeSettings, client_min_messages: 'error' }, () =>
      run(tx, compare, 'compare the views with their records'),
    );
    const [row] = await run<{ edited: string }>(
      tx,
      "SELECT current_setting('jsonalchemy.edited') AS edited",
      reading,
    );
    return JSON.parse(row?.edited ?? '[]');
  });
}

/** On a replica, or without the right to make temporary objects, it finds only those with no record. */
export async function findEditedViews(
  db: Database,
  present: readonly Present[],
): Promise<Present[]> {
  // One whose hash differs from its record's is about to be replaced in any case.
  const views = present.filter((it) => it.recorded && hasSameDefinition(it.recorded, it));
  const edited = present.filter((it) => !it.recorded);
  if (views.length === 0 || !(await mayCompareViews(db))) return edited;
  for (let start = 0; start < views.length; start += batchSize) {
    const batch = views.slice(start, start + batchSize);
    for (const at of await findAmong(db, batch)) edited.push(batch[at] as Present);
  }
  return edited;
}
