// Finds the properties that are stored in two ways, and the `type` that reads both.

import type { TypeOption } from '../column-types/index.js';
import type { ContainerType } from '../schema/shape.js';
import { type ExportFormat, wrappedUnder } from '../schema/wrappers.js';
import { timeFormatOf } from './infer.js';
import type { Observation } from './observation.js';

type Type = TypeOption | ContainerType;

/** But null, and with all numbers as one. */
function familiesOf({ types }: Observation): string {
  const families = [...types].flatMap((it) =>
    it === 'null' ? [] : it === 'integer' ? 'number' : it,
  );
  return [...new Set(families)].sort().join();
}

function typeOf(seen: Observation, format: ExportFormat | undefined): Type | undefined {
  const { items, formats, types } = seen;
  const families = familiesOf(seen);
  // It was no wrapper in any document, but the view would take it for one by its keys.
  if (format && families === 'object' && wrappedUnder([...seen.properties.keys()], format))
    return 'object';
  if (families === 'array,object' && !items) return 'object';
  if (items && families === `array,${familiesOf(items)}` && !/,|array/.test(familiesOf(items)))
    return 'array';
  if (families === 'string')
    return formats.has('plain') && seen.hasMostlyTimes ? timeFormatOf(formats) : undefined;
  if (families !== 'number,string') return undefined;
  if (formats.size === 1 && formats.has('decimal')) return 'decimal';
  if (seen.hasOtherStrings) return undefined;
  return types.has('number') ? 'number' : 'integer';
}

/** Call it after `schemaOf`, which finds the maps. */
export function findSecondShapes(
  seen: Observation,
  format: ExportFormat | undefined,
  path: readonly string[] = [],
): [string, Type][] {
  const inside = (holder: Observation): [string, Type][] =>
    [...holder.properties].flatMap(([key, member]) =>
      findSecondShapes(member, format, [...path, key]),
    );
  if (path.length === 0) return inside(seen);
  const type = typeOf(seen, format);
  const families = familiesOf(seen);
  if (type === 'array') return [[path.join('.'), type], ...inside(seen.withLoneElements())];
  if (type) return [[path.join('.'), type], ...inside(seen)];
  if (families === 'object') return inside(seen);
  // Any other union, and an array of arrays, is one jsonb column.
  const items = families === 'array' && !seen.items?.types.has('array') ? seen.items : undefined;
  return items
    ? findSecondShapes(items, format, path).filter(
        ([at, it]) => at !== path.join('.') || it !== 'object',
      )
    : [];
}
