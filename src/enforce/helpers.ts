// Small functions that compiled schemas call. A fault is an array of a pointer, a keyword and a message.

import { reader, returning } from '../column-types/shared/reader.js';
import { ownSchema } from '../postgres/quote.js';
import { nameOf, routine } from '../postgres/routine.js';
import { roundNumbers } from './numbers.js';

/** The same fault, of a value that is itself at `pointer`. */
export const faultAt = reader(
  'fault_at_v1',
  'pointer text, fault text[]',
  'text[]',
  returning('(pointer || fault[1]) || fault[2:]'),
);

export const pointerToKey = reader(
  'pointer_to_v1',
  'key text',
  'text',
  returning("'/' || replace(replace(key, '~', '~0'), '/', '~1')"),
);

export const pointerToFirstKey = reader(
  'pointer_to_first_v1',
  'value jsonb',
  'text',
  returning(`(SELECT ${nameOf(pointerToKey)}(key) FROM jsonb_object_keys(value) key LIMIT 1)`),
  [pointerToKey],
);

export const countKeys = reader(
  'count_keys_v1',
  'value jsonb',
  'integer',
  returning("jsonb_array_length(jsonb_path_query_array(value, 'strict $.*'))"),
);

export const hasDuplicates = reader(
  'has_duplicates_v1',
  'value jsonb',
  'boolean',
  `
BEGIN
  IF jsonb_array_length(value) < 2 THEN RETURN false; END IF;
  RETURN (SELECT count(*) > count(DISTINCT item) FROM jsonb_array_elements(${nameOf(roundNumbers)}(value)) item);
END`,
  [roundNumbers],
);

export const visitsSetting = `${ownSchema}.visits_left`;

/** Ends a validation that would take far longer than its document's size calls for. */
export const countVisit = routine(
  'FUNCTION count_visit_v1() RETURNS boolean LANGUAGE plpgsql',
  `
BEGIN
  IF set_config('${visitsSetting}', (current_setting('${visitsSetting}')::bigint - 1)::text, true) = '0' THEN
    RAISE program_limit_exceeded;
  END IF;
  RETURN true;
END`,
);
