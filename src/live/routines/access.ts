// The checks that a live view makes of its reader. They run with the reader's rights, so they have a
// fixed search path, or name in full the built-ins that decide anything.
//
// Those that are labelled immutable run while the query is planned, and leave nothing in its plan.
// Postgres plans again when the view, the table's grants or its row-level security change, and for each
// role if the table has row-level security.

import { fixedPath, routine } from '../../postgres/routine.js';
import { hasFixedSnapshot } from './catalog.js';

/** Runs once in each query, since a kept plan may be run by another role than it was made for. */
export const requireSelect = routine(
  `FUNCTION require_select_v1(source regclass, may_bypass boolean) RETURNS boolean
LANGUAGE plpgsql STABLE PARALLEL SAFE`,
  `
BEGIN
  IF pg_catalog.has_table_privilege(source, 'SELECT')
    AND (may_bypass OR NOT pg_catalog.row_security_active(source)) THEN RETURN true; END IF;
  RAISE insufficient_privilege USING MESSAGE = format('permission denied for table %s', source),
    HINT = 'A live view is open to roles that may read every row of its table.';
END`,
);

/**
 * Whether the reader may be given the live table as it is: no policy of the source applies, or the
 * table `with_policy` has one that does the work. It raises before the planner can hand the live table's
 * statistics to an operator of a role that may not read the source.
 */
export const mayScan = routine(
  `FUNCTION may_scan_v1(source regclass, with_policy regclass) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE`,
  `
BEGIN
  IF pg_catalog.has_table_privilege(source, 'SELECT') THEN
    RETURN NOT pg_catalog.row_security_active(source) OR pg_catalog.row_security_active(with_policy) IS TRUE;
  END IF;
  RAISE insufficient_privilege USING MESSAGE = format('permission denied for table %s', source),
    HINT = 'A live view is open to roles that may read its table.';
END`,
);

/** Starts the comment on a column that is being filled. A token for that fill follows. */
export const pending = { unfilled: 'unfilled ', stale: 'stale ' };

/**
 * Postgres finds a view's table by the newest catalog, so a snapshot from before a fill would miss rows
 * or values. A query of the catalog does keep to the snapshot. No plan is older than the fill, so a
 * transaction that is must make its own.
 */
export const requireFilled = routine(
  `FUNCTION require_filled_v2(source regclass, live regclass, columns name[]) RETURNS boolean
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE ${fixedPath}`,
  `
BEGIN
  IF NOT ${hasFixedSnapshot} THEN RETURN true; END IF;
  IF columns <@ ARRAY(SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = live
    AND pg_catalog.starts_with(pg_catalog.col_description(live, attnum), '${pending.unfilled}') IS NOT TRUE)
  THEN RETURN true; END IF;
  RAISE serialization_failure USING MESSAGE = format('a live view on %s was rebuilt after this transaction began', source),
    HINT = 'Run the transaction again.';
END`,
);

/**
 * Postgres folds the argument of a function in FROM, and inlines the function, before it takes a view
 * into the query. A CASE in the view's select list would be folded too late for an outer join.
 */
export const asRow = routine(
  `FUNCTION as_row_v1(value anyelement) RETURNS SETOF anyelement
LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 1`,
  `
  SELECT (value).*`,
);
