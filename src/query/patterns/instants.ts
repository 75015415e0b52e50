// Reads an ISO 8601 string with built-ins alone, by the rules of a `date-time` column. It uses no
// subquery, which would bar parallel scans, and which Citus refuses or crashes on.

import { type SQL, sql } from 'drizzle-orm';
import { isoPattern } from '../../column-types/shared/time-readers.js';
import { constant } from '../parameters.js';

const monthAndDay =
  '(?:(?:0[1-9]|1[0-2])-?(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-?(?:29|30)|(?:0[13578]|1[02])-?31)';
const leapYear = '(?:..(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)';

/** What `toISOString` and most other programs write. A cast reads it right. */
const usual =
  `^[12][0-9]{3}-${monthAndDay.replaceAll('-?', '-')}T(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:[.][0-9]{1,6})?` +
  '(?:Z|[+-](?:0[0-9]|1[0-4]):[0-5][0-9])$';

// These take a time that `isoPattern` has passed, with its colons and blanks gone.
const endOfDay = '24(?:00){0,2}(?:[.](?:0+|000000[0-9]*))?(?![0-9.])';
const real = `^(?!0000)(?:....-?${monthAndDay}|${leapYear}-?02-?29)(?:$|[Tt]?(?:[01]|2[0-3]|${endOfDay}))`;
const day = '^[0-9]{4}-?[0-9]{2}-?[0-9]{2}';
const pairs = '([0-9]{2})?'.repeat(3);
const clock = [`${day}[Tt]?${pairs}([.][0-9]{1,6})?.*`, String.raw`0\1 h 0\2 min 0\3\4 s`] as const;
const offset = [
  `${day}[Tt]?[0-9.]*([+-]?)${pairs}.*`,
  String.raw`\10\2 h \10\3 min \10\4 s`,
] as const;

/** Seconds since 1970, or NULL where `json` is no such time. A cast would raise, or use the session's zone. */
export function instantIn(json: SQL): SQL {
  const text = sql`(${json} #>> '{}')`;
  const trimmed = sql`btrim(${text}, ${constant(' \t\n\r')})`;
  const bare = sql`translate(${trimmed}, ',: ', '.')`;
  const intervalOf = ([pattern, spelling]: readonly [string, string]): SQL =>
    sql`regexp_replace(${bare}, ${constant(pattern)}, ${constant(spelling)})::interval`;
  const midnight = sql`substring(${bare} FROM ${constant(day)})::date`;
  return sql`CASE WHEN jsonb_typeof(${json}) <> 'string' THEN NULL
    WHEN ${text} ~ ${constant(usual)} THEN extract(epoch FROM ${text}::timestamptz)
    WHEN octet_length(${trimmed}) <= 100 AND ${trimmed} ~ ${sql.raw(isoPattern)} AND ${bare} ~ ${constant(real)}
    THEN extract(epoch FROM ${midnight} + ${intervalOf(clock)} - ${intervalOf(offset)}) END`;
}

export function secondsOf(date: Date): string {
  return `${date.getTime()}e-3`;
}
