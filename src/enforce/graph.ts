// How the subschemas of a schema lead to one another.

import { isRecord, type Json, type JsonObject } from '../schema/json.js';
import { childKeywords, listKeywords, mapKeywords } from '../schema/node.js';
import { listIn, mapIn } from '../schema/serialize.js';

const sameValueKeywords = new Set([
  'allOf',
  'anyOf',
  'oneOf',
  'not',
  'if',
  'then',
  'else',
  'dependentSchemas',
]);

/** With `isOfSameValue`, only those that apply to the value itself, and not to its members. */
export function subschemasIn(schema: JsonObject, isOfSameValue = false): JsonObject[] {
  const among = (keywords: readonly string[]): string[] =>
    keywords.filter((it) => it in schema && (!isOfSameValue || sameValueKeywords.has(it)));
  return [
    ...among(childKeywords).map((it) => schema[it]),
    ...among(listKeywords).flatMap((it) => listIn(schema, it)),
    ...among(mapKeywords).flatMap((it) => mapIn(schema, it).map(([, each]) => each)),
  ].filter((it): it is JsonObject => isRecord(it));
}

/** It is a reference, and nothing else. */
export function isAlias(schema: Json | undefined): schema is JsonObject {
  return isRecord(schema) && Object.keys(schema).join() === '$ref';
}

/** These schemas, and all that `next` leads to from them. */
export function closureOf(
  start: readonly (Json | undefined)[],
  next: (schema: JsonObject) => readonly (Json | undefined)[],
): JsonObject[] {
  const found = new Set(start);
  for (const schema of found) if (isRecord(schema)) for (const it of next(schema)) found.add(it);
  return [...found].filter((it): it is JsonObject => isRecord(it));
}

export interface Extent {
  /** The subschemas that there would be with each reference written out, leaving out those in a circle. */
  readonly size: number;
  /** A schema that leads back to itself. */
  readonly circular?: JsonObject;
}

/** Measures all that `starts` lead to. `onTooDeep` is called for a schema that is over `deepest` steps away. */
export function measure(
  starts: readonly JsonObject[],
  next: (schema: JsonObject) => JsonObject[],
  deepest: number,
  onTooDeep: (schema: JsonObject) => never,
): Extent {
  const sizes = new Map<JsonObject, number | 'open'>();
  let circular: JsonObject | undefined;
  const visit = (schema: JsonObject, depth: number): number => {
    const known = sizes.get(schema);
    if (known === 'open') circular ??= schema;
    if (known !== undefined) return known === 'open' ? 0 : known;
    if (depth > deepest) onTooDeep(schema);
    sizes.set(schema, 'open');
    const size = next(schema).reduce((sum, it) => sum + visit(it, depth + 1), 1);
    sizes.set(schema, size);
    return size;
  };
  return { size: starts.reduce((sum, it) => sum + visit(it, 0), 0), circular };
}
