/** A condition on `s`, a row of pg_statistic_ext. Format 1 marked each with a comment. */
export const isFormat1Statistics =
  "obj_description(s.oid, 'pg_statistic_ext') = 'drizzle-jsonalchemy format=1'";
