// Reads an ISO 8601 string with built-ins alone, by the rules of a `date-time` column.

import { type SQL, sql } from 'drizzle-orm';
import { isoPattern } from '../../column-types/shared/time-readers.js';

/** What `toISOString` and most other programs write, on days that every month or every year has. */
const usual =
  '^[12][0-9]{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))' +
  'T(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:[.][0-9]{1,6})?(?:Z|[+-](?:0[0-9]|1[0-4]):[0-5][0-9])$';

// With colons and blanks gone: the year, month and day, the clock, its fraction, and the offset's sign and digits.
const parts = '^(....)-?(..)-?(..)[Tt]?([0-9]*)[.]?([0-9]*)([+-]?)([0-9]*)';
const durationOf = (digits: string): string =>
  `regexp_replace(rpad(${digits}, 6, '0'), '(..)(..)(..)', E'\\\\1 h \\\\2 min \\\\3 s')::interval`;

const byArithmetic = `SELECT CASE WHEN extract(day FROM day) = p[3]::integer
      AND (p[4] < '24' OR clock = interval '24 hours')
      AND extract(year FROM day + clock - shift) BETWEEN 1 AND 9999
    THEN extract(epoch FROM day + clock - shift) END
  FROM (SELECT p,
      CASE WHEN p[1] > '0000' AND p[2] BETWEEN '01' AND '12'
        THEN make_date(p[1]::integer, p[2]::integer, 1) + (p[3]::integer - 1) END AS day,
      ${durationOf('p[4]')} + rpad(p[5], 6, '0')::integer * interval '1 microsecond' AS clock,
      ${durationOf('p[7]')} * (p[6] || '1')::integer AS shift
    FROM (SELECT regexp_match(translate(iso, ',: ', '.'), '${parts}') AS p
      WHERE octet_length(iso) <= 100 AND iso ~ ${isoPattern} OFFSET 0) parts OFFSET 0) time`;

/** Seconds since 1970, or NULL where `text` is no such time. A cast would raise, or use the session's zone. */
export function instantIn(text: SQL): SQL {
  const trimmed = sql`SELECT btrim(${text}, E' \\t\\n\\r') COLLATE "C" OFFSET 0`;
  return sql`CASE WHEN ${text} ~ '${sql.raw(usual)}' THEN extract(epoch FROM ${text}::timestamptz)
    ELSE (SELECT (${sql.raw(byArithmetic)}) FROM (${trimmed}) ja_time(iso)) END`;
}

export function secondsOf(date: Date): string {
  return `${date.getTime()}e-3`;
}
