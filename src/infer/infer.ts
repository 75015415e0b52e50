import { JsonAlchemyError } from '../errors.js';
import type { JsonObject } from '../schema/json.js';
import { jsonTypes } from '../schema/node.js';
import { Observation } from './observation.js';

/** Keys that are numbers, ids or dates, or that hardly ever recur, are data. */
function looksLikeMap({ properties }: Observation): boolean {
  const isId = (key: string): boolean => /^(\d+|[0-9a-f-]{24,}|\d{4}-\d\d-\d\d.*)$/i.test(key);
  if (properties.size >= 3 && [...properties.keys()].every(isId)) return true;
  const members = [...properties.values()];
  const rare = members.filter(({ count }) => count === 1).length;
  return rare >= 50 && rare > 0.8 * members.length;
}

function objectKeywords(seen: Observation, isRoot: boolean): JsonObject {
  const isMap = seen.mapValues || (!isRoot && seen.objectCount > 1 && looksLikeMap(seen));
  if (isMap) return { additionalProperties: describe(seen.becomeMap()) };
  if (seen.properties.size === 0) return {};
  const members = [...seen.properties];
  const required = members.flatMap(([key, { count }]) => (count === seen.objectCount ? key : []));
  return {
    properties: Object.fromEntries(members.map(([key, member]) => [key, describe(member)])),
    ...(required.length > 0 && { required }),
  };
}

/** The one that reads them all. */
export function timeFormatOf(
  formats: Observation['formats'],
): 'date-time' | 'date-time-no-tz' | 'date' {
  return (['date-time', 'date-time-no-tz'] as const).find((it) => formats.has(it)) ?? 'date';
}

function formatOf({ formats, types, hasUnsafeInteger }: Observation): string | undefined {
  if (formats.size === 0) return hasUnsafeInteger && !types.has('number') ? 'int64' : undefined;
  if (formats.has('plain')) return undefined;
  if (formats.size === 1) return [...formats][0];
  return formats.has('uuid') || formats.has('decimal') ? undefined : timeFormatOf(formats);
}

function describe(seen: Observation, isRoot = false): JsonObject {
  const types = jsonTypes.filter(
    (type) =>
      type !== 'null' && seen.types.has(type) && !(type === 'integer' && seen.types.has('number')),
  );
  // Nulls alone say nothing of what else may come.
  if (types.length === 0) return {};
  if (seen.types.has('null')) types.push('null');
  const format = formatOf(seen);
  return {
    type: types.length === 1 ? (types[0] as string) : types,
    ...(format ? { format } : seen.hasLabels && { 'x-short': true }),
    ...(seen.items && { items: describe(seen.items) }),
    ...objectKeywords(seen, isRoot),
  };
}

export function schemaOf(documents: Observation): JsonObject {
  return { $schema: 'https://json-schema.org/draft/2020-12/schema', ...describe(documents, true) };
}

/**
 * Infers a JSON Schema that all the documents meet, with formats for dates, times and uuids.
 *
 * A property is required if every document has it, and nullable if any has null there.
 *
 * @example
 * inferSchema([{ at: '2024-05-01' }, { at: null }]);
 * // { type: 'object', properties: { at: { type: ['string', 'null'], format: 'date' } }, … }
 */
export function inferSchema(documents: Iterable<unknown>): JsonObject {
  const seen = new Observation();
  const isList =
    typeof documents === 'object' && documents !== null && Symbol.iterator in documents;
  for (const document of isList ? documents : []) seen.add(document);
  if (seen.count > 0) return schemaOf(seen);
  throw new JsonAlchemyError('inferSchema needs a list of at least one document.', {
    code: 'invalid-argument',
  });
}
