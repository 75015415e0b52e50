// `CREATE TABLE … (LIKE … INCLUDING ALL)` copies our indexes and statistics objects under other names.
// Once that table has taken the place of ours, the copies take the place of the originals, and nothing
// is built twice.

import {
  doBlock,
  literal,
  type QualifiedName,
  qualified,
  regclassLiteral,
} from '../postgres/quote.js';

/** A copy has the original's comment, and so its mark. */
export function adoptIndex(table: QualifiedName, original: QualifiedName, name: string): string {
  return doBlock(`DECLARE
  copy regclass := (SELECT min(indexrelid) FROM pg_index WHERE indrelid = ${regclassLiteral(table)}::regclass AND indisvalid
    AND obj_description(indexrelid, 'pg_class') = obj_description(to_regclass(${regclassLiteral(original)}), 'pg_class'));
BEGIN
  IF copy IS NOT NULL THEN EXECUTE format('ALTER INDEX %s RENAME TO %I', copy, ${literal(name)}); END IF;
END`);
}

/** A copy has the original's expression, which calls functions of ours. */
export function adoptStatistics(table: QualifiedName, name: string): string {
  const oid = `${regclassLiteral(table)}::regclass`;
  return doBlock(`DECLARE
  original pg_statistic_ext := s FROM pg_statistic_ext s WHERE stxname = ${literal(name)} AND stxrelid <> ${oid}
    AND stxnamespace = to_regnamespace(quote_ident(${literal(table.schema)}));
  copy name := (SELECT min(stxname::text) FROM pg_statistic_ext WHERE stxrelid = ${oid} AND stxnamespace = original.stxnamespace
    AND pg_get_statisticsobjdef_expressions(oid) = pg_get_statisticsobjdef_expressions(original.oid));
BEGIN
  IF original.oid IS NOT NULL THEN DROP STATISTICS ${qualified({ ...table, name })}; END IF;
  IF copy IS NOT NULL THEN
    EXECUTE format('ALTER STATISTICS %s.%I RENAME TO %I', original.stxnamespace::regnamespace, copy, original.stxname);
  END IF;
END`);
}

/** The former table may have become a partition of the new one, whose index then needs this one. */
export function dropUnlessAttached(index: QualifiedName): string {
  return doBlock(`BEGIN
  IF (SELECT NOT relispartition FROM pg_class WHERE oid = to_regclass(${regclassLiteral(index)})) THEN DROP INDEX ${qualified(index)}; END IF;
END`);
}
