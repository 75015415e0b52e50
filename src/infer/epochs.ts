import type { TypeOption } from '../column-types/index.js';
import { wordsOf } from '../text.js';
import type { Observation } from './observation.js';

/** The years 2000 to 2100, in seconds. */
const [earliest, latest] = [946_684_800, 4_102_444_800];
const notTimes =
  /^(ids?|number|no|phone|size|bytes|count|amount|total|hash|crc\d*|seed|ip|isbn|ean)$/i;

function epochTypeOf(
  { least, greatest, formats }: Observation,
  key: string,
): TypeOption | undefined {
  if (formats.has('plain') || formats.has('uuid') || least > greatest) return undefined;
  if (formats.size === 0 && notTimes.test(wordsOf(key).at(-1) ?? '')) return undefined;
  const fits = (unit: number): boolean => least >= earliest * unit && greatest < latest * unit;
  if (fits(1) || (formats.size > 0 && least > 0 && greatest < 1e10)) return 'epoch-seconds';
  // Beside ISO times, milliseconds are read unasked.
  return fits(1000) && formats.size === 0 ? 'epoch-ms' : undefined;
}

/** The paths whose numbers look like times since 1970. Call it after `schemaOf`, which finds the maps. */
export function findEpochs(
  seen: Observation,
  path: readonly string[] = [],
): [string, TypeOption][] {
  const type =
    path.length > 0 && !seen.types.has('object') && epochTypeOf(seen, path.at(-1) as string);
  if (type) return [[path.join('.'), type]];
  // An array of arrays is one jsonb column, and the elements of a document that is an array go by its column's name.
  const items = path.length > 0 && !seen.items?.items ? seen.items : undefined;
  return [
    ...(items ? findEpochs(items, path) : []),
    ...[...seen.properties].flatMap(([key, member]) => findEpochs(member, [...path, key])),
  ];
}
