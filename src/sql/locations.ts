// The SQL that finds a stored value: at its own path, or else by its fallbacks.

import { reader, returning } from '../column-types/shared/reader.js';
import { olderLocation, ownFallback, parentAt } from '../plan/locations.js';
import type { Location, OlderPath } from '../plan/model.js';
import { literal } from '../postgres/quote.js';
import { nameOf } from '../postgres/routine.js';

/** One stored value, in SQL, as either type that a reader may take. */
export interface Stored {
  readonly jsonb: string;
  /** NULL for JSON null. */
  readonly text: string;
}

/** One of the places of a value, with the reader that it needs if that is not the column's. */
export interface Candidate extends Stored, Pick<OlderPath, 'type' | 'version'> {}

export const objectOrNull = reader(
  'to_object_v1',
  'value jsonb',
  'jsonb',
  returning("CASE WHEN jsonb_typeof(value) = 'object' THEN value WHEN value = '[]' THEN '{}' END"),
);

export function storedAs(jsonb: string): Stored {
  return { jsonb, text: `${jsonb} #>> '{}'` };
}

export function isPresent(jsonb: string): string {
  return `${jsonb} <> 'null'`;
}

/** With no regard to its own fallback. It uses `->`, since `#>` would also take "0" for the first element of an array. */
export function atPath(root: string, location: Location): Stored {
  const key = location.steps.at(-1);
  if (key === undefined) return storedAs(root);
  const parent = locate(root, parentAt(location, location.steps.length - 1)).jsonb;
  return { jsonb: `${parent} -> ${literal(key)}`, text: `${parent} ->> ${literal(key)}` };
}

/** Concatenation makes an array of one of whatever is no array. */
function asArray({ jsonb }: Stored): Stored {
  return storedAs(`('[]'::jsonb || nullif(${jsonb}, 'null'))`);
}

export function atOlderPath(root: string, location: Location, older: OlderPath): Candidate {
  const stored = atPath(root, olderLocation(location, older));
  const { type, version, as = ownFallback(location)?.as } = older;
  return { ...(as === 'array' ? asArray(stored) : stored), type, version };
}

function constant(json: string): Stored {
  const value: unknown = JSON.parse(json);
  const stored = storedAs(`${literal(json)}::jsonb`);
  return typeof value === 'string' ? { ...stored, text: literal(value) } : stored;
}

/** The places of a value, in the order in which they are tried. */
export function candidatesOf(root: string, location: Location): Candidate[] {
  const { as, from = [], default: json } = ownFallback(location) ?? {};
  const typed = (stored: Stored): Stored => (as === 'array' ? asArray(stored) : stored);
  return [
    typed(atPath(root, location)),
    ...from.map((it) => atOlderPath(root, location, it)),
    ...(json === undefined ? [] : [typed(constant(json))]),
  ];
}

/** The first that is neither missing nor null. Each is looked up only if those before it are. */
export function firstPresent(candidates: readonly Stored[]): Stored {
  if (candidates.length === 1) return candidates[0] as Stored;
  const values = candidates.map(({ jsonb }, at) =>
    at < candidates.length - 1 ? `nullif(${jsonb}, 'null')` : jsonb,
  );
  return {
    jsonb: `coalesce(${values.join(', ')})`,
    text: `coalesce(${candidates.map(({ text }) => text).join(', ')})`,
  };
}

/** `root` is SQL for the document or element. */
export function locate(root: string, location: Location): Stored {
  return firstPresent(candidatesOf(root, location));
}

export function asObject(jsonb: string): string {
  return `${nameOf(objectOrNull)}(${jsonb})`;
}
