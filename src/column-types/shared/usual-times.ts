// A faster way to the same values, for the spellings that most producers write.
//
// It hands a time to Postgres's own cast, once each of its parts has been found in a list. Postgres
// makes a hash table of such a list, and a few lookups cost a fraction of one regular expression.

import { nameOf, type Routine } from '../../postgres/routine.js';
import type { Shortcut } from './column-type.js';
import { reader } from './reader.js';

/** The planner folds a call into a constant, so a session makes each list once. */
const spellings = reader(
  'time_spellings_v1',
  'part text',
  'bytea[]',
  `
BEGIN
  RETURN CASE part
    WHEN 'year' THEN ARRAY(SELECT n::text FROM generate_series(1900, 2099) n)
    WHEN 'day' THEN ARRAY(SELECT to_char(timestamp '2001-01-01' + n * interval '1 day', '-MM-DD') FROM generate_series(0, 364) n)
    WHEN 'hour' THEN ARRAY(SELECT gap || to_char(n, 'FM00') FROM unnest(ARRAY['T', ' ']) gap, generate_series(0, 23) n)
    WHEN 'sixty' THEN ARRAY(SELECT ':' || to_char(n, 'FM00') FROM generate_series(0, 59) n)
    WHEN 'zone' THEN ARRAY['Z'] || ARRAY(SELECT sign || to_char(n, 'FM00') || minutes FROM unnest(ARRAY['+', '-']) sign,
      generate_series(0, 14) n, unnest(ARRAY['', '00', '30', '45', ':00', ':30', ':45']) minutes)
  END::bytea[];
END`,
);

const isListed = (bytes: string, part: string): string =>
  `${bytes} = ANY (${nameOf(spellings)}('${part}'))`;

const fractionEnd = 'octet_length(bytes) - octet_length(after_fraction)';

/** A zero for the seventh digit of a fraction keeps the cast from rounding up. */
const cut = "encode(set_byte(bytes, 26, ascii('0')), 'escape')";

/** Gives NULL for any other text, which is left to the type's own reader. */
function usualTimeReader(type: 'timestamp' | 'timestamptz'): Routine {
  // A cast to timestamp ignores the zone, as that type's reader does.
  const inUtc = type === 'timestamptz' ? "::timestamp AT TIME ZONE interval '0'" : '::timestamp';
  return reader(
    `to_usual_${type}_v1`,
    'value text',
    type,
    `
DECLARE
  bytes pg_catalog.bytea := convert_to(value, 'UTF8');
  after_fraction pg_catalog.bytea := ltrim(substr(bytes, 21), '0123456789');
BEGIN
  RETURN CASE WHEN ${isListed('substr(bytes, 1, 4)', 'year')}
    AND ${isListed('substr(bytes, 5, 6)', 'day')}
    AND ${isListed('substr(bytes, 11, 3)', 'hour')}
    AND ${isListed('substr(bytes, 14, 3)', 'sixty')}
    AND (octet_length(bytes) = 16 OR ${isListed('substr(bytes, 17, 3)', 'sixty')})
  THEN CASE
    WHEN octet_length(bytes) < 20 THEN value${inUtc}
    WHEN get_byte(bytes, 19) <> ascii('.') THEN
      CASE WHEN ${isListed('substr(bytes, 20)', 'zone')} THEN value::${type} END
    WHEN ${fractionEnd} > 26 THEN CASE
      WHEN octet_length(bytes) > 50 THEN NULL
      WHEN after_fraction IN ('Z', '') THEN encode(substr(bytes, 1, 26), 'escape')${inUtc}
      WHEN ${isListed('after_fraction', 'zone')} THEN ${cut}::${type} END
    WHEN ${fractionEnd} > 20 THEN CASE
      WHEN ${isListed('after_fraction', 'zone')} THEN value::${type}
      WHEN after_fraction = '' THEN value${inUtc} END
  END END;
END`,
    [spellings],
  );
}

export function timeShortcut(type: 'timestamp' | 'timestamptz'): Shortcut {
  const routine = usualTimeReader(type);
  return {
    routine,
    sql: (text, otherwise) => `coalesce(${nameOf(routine)}(${text}), ${otherwise})`,
  };
}
