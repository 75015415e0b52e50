import { type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import type { AsRead, DataOf, JsonColumn, Key, Path, ValueAt } from './document-types.js';
import { descend, documentOf } from './documents.js';
import { FieldSql, jsonbColumn } from './field.js';
import { sqlAsJson } from './json.js';
import { constant, textParameter } from './parameters.js';
import { assertDepth, inside, type Place, rootOf } from './places.js';
import { readable } from './readable.js';
import type { Field } from './types.js';
import { isPlaceholder, isPosition, isSql, refusal, storableText } from './values.js';

function jsonpathTo(key: unknown, place: Place): string {
  if (typeof key === 'string') return `strict $.${JSON.stringify(storableText(key, place))}`;
  if (!isPosition(key)) throw refusal(place, 'a key or a whole number', key);
  return `strict $[${key < 0 ? `last - ${-key - 1}` : key}]`;
}

/** The same, for a key or position that Postgres supplies. */
function jsonpathToSql(key: SQLWrapper): SQL {
  const json = sqlAsJson(key);
  return sql`('strict $' || CASE WHEN jsonb_typeof(${json}) <> 'number' THEN '.' || to_jsonb(${json} #>> '{}')::text
    ELSE concat('[', CASE WHEN ${json} < '0' THEN 'last + 1 ' END, ${json}, ']') END)`;
}

function stepInto(value: SQL, key: unknown, place: Place): SQL {
  if (typeof key === 'string') return descend(value, [storableText(key, place)]);
  const error = 'valueAt takes a key, not null';
  const path = isSql(key)
    ? jsonpathToSql(key)
    : isPlaceholder(key)
      ? textParameter(key, (it) => jsonpathTo(it, place), { error })
      : constant(jsonpathTo(key, place));
  // Not `->`, which takes a scalar for an array of one.
  return sql`jsonb_path_query_first(${value}, ${path}::jsonpath, '{}', true)`;
}

/**
 * Gives the JSON value at these keys of a `json` or `jsonb` column, to select, order by or compare.
 *
 * A number is a position in an array, from the end if negative. Missing and JSON null are NULL.
 *
 * @example
 * await db.select({ city: valueAt(shipments.data, 'customer', 'city') }).from(shipments);
 * // SELECT nullif(data -> 'customer' -> 'city', 'null') FROM shipments
 */
export function valueAt<TColumn extends JsonColumn, const TKeys extends readonly Key[]>(
  column: TColumn,
  ...keys: TKeys extends Path<DataOf<TColumn>, TKeys> ? TKeys : Path<DataOf<TColumn>, TKeys>
): Field<AsRead<ValueAt<DataOf<TColumn>, TKeys>>>;
export function valueAt(column: unknown, ...keys: readonly unknown[]): unknown {
  const document = documentOf(column, 'valueAt');
  let [value, place] = [readable(document), rootOf('valueAt')];
  for (const key of keys) {
    value = stepInto(value, key, place);
    place = inside(place, typeof key === 'string' || typeof key === 'number' ? key : null);
    assertDepth(place, place.path.length);
  }
  const isLocated = document.type === 'jsonb' && keys.every((it) => typeof it === 'string');
  return new FieldSql(sql`nullif(${value}, 'null')`, {
    key: keys.findLast((it) => typeof it === 'string') ?? 'value',
    column: jsonbColumn(),
    isNative: true,
    decode: (it) => it,
    location: isLocated ? { document: document.value, keys } : undefined,
  });
}
