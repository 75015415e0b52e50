// The SQL for the changes of an array's elements. The array is `nearest`, or its member at the one key
// in `keys`, and the result is the new `nearest`. So changing one element copies the object only once.

import { type SQL, sql } from 'drizzle-orm';
import { descend } from '../documents.js';
import { constant, textParameter } from '../parameters.js';
import { compileTest } from '../patterns/condition.js';
import { isSql } from '../values.js';
import { cannotPatch, container, failure, nearest } from './stored.js';
import { type ElementsEdit, positionIn } from './tree.js';

/** Gives what an element becomes. Undefined where it is removed. */
export type NewElement = ((element: SQL) => SQL) | undefined;

function pathOf(keys: readonly string[], ...more: SQL[]): SQL {
  return sql`ARRAY[${sql.join([...keys.map(constant), ...more], sql`, `)}]`;
}

function changeOne(keys: readonly string[], position: SQL, value: SQL | undefined): SQL {
  const path = pathOf(keys, position);
  return value ? sql`jsonb_set(${nearest}, ${path}, ${value})` : sql`${nearest} #- ${path}`;
}

function compileUpdateAt(
  { position, place }: ElementsEdit & { kind: 'updateAt' },
  keys: readonly string[],
  newElement: NewElement,
): SQL {
  const error = cannotPatch(place, 'updateAt() takes a position, not null');
  const at = isSql(position)
    ? sql`(${position})::text`
    : textParameter(position, (it) => String(positionIn(it, place)), { error });
  const stored = descend(nearest, keys);
  const length = sql`CASE WHEN jsonb_typeof(${stored}) = 'array' THEN jsonb_array_length(${stored}) ELSE 0 END`;
  const absent = failure(
    place,
    'it has no element ',
    sql`concat(${at}, ', since its length is ', ${length})`,
  );
  const after = changeOne(keys, at, newElement?.(sql`(${stored} -> ${at}::integer)`));
  return sql`CASE WHEN ${container('array', stored, place)} -> ${at}::integer IS NULL THEN to_jsonb(${absent}) ELSE ${after} END`;
}

function compileUpdateWhere(
  { test, place }: ElementsEdit & { kind: 'updateWhere' },
  keys: readonly string[],
  newElement: NewElement,
): SQL {
  const stored = descend(nearest, keys);
  // `ja_changes` has the new elements by their positions.
  const found = sql`SELECT count(*), min(ja_position - 1)::text, jsonb_object_agg(ja_position - 1, ${newElement?.(nearest) ?? sql`true`})
    FROM jsonb_array_elements(${container('array', stored, place)}) WITH ORDINALITY ja_elements(${nearest}, ja_position)
    WHERE ${compileTest(test, nearest)}`;
  const change = sql`ja_changes -> (ja_position - 1)::text`;
  const elements = sql`jsonb_array_elements(${stored}) WITH ORDINALITY ja_elements(ja_element, ja_position)`;
  const kept = newElement
    ? sql`SELECT coalesce(${change}, ja_element) FROM ${elements}`
    : sql`SELECT ja_element FROM ${elements} WHERE ${change} IS NULL`;
  const rebuilt = sql`to_jsonb(ARRAY(${kept} ORDER BY ja_position))`;
  const one = changeOne(keys, sql`ja_first`, newElement && sql`ja_changes -> ja_first`);
  const many = keys.length > 0 ? sql`jsonb_set(${nearest}, ${pathOf(keys)}, ${rebuilt})` : rebuilt;
  return sql`(SELECT CASE WHEN ja_count = 0 THEN ${nearest} WHEN ja_count = 1 THEN ${one} ELSE ${many} END
    FROM (${found}) ja_found(ja_count, ja_first, ja_changes))`;
}

export function compileElements(
  edit: ElementsEdit,
  keys: readonly string[],
  newElement: NewElement,
): SQL {
  return edit.kind === 'updateAt'
    ? compileUpdateAt(edit, keys, newElement)
    : compileUpdateWhere(edit, keys, newElement);
}
