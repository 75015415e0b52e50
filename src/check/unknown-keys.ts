import { limits } from '../limits.js';
import { isRecord, type Json } from '../schema/json.js';
import { compilePattern } from '../schema/patterns.js';
import type { Fault, Steps } from './fault.js';

/** A subschema as schema/serialize.ts writes it. */
interface Part {
  readonly $ref?: string;
  readonly $defs?: Record<string, Part>;
  readonly properties?: Record<string, Part>;
  readonly patternProperties?: Record<string, Part>;
  readonly additionalProperties?: Part;
  readonly dependentSchemas?: Record<string, Part>;
  readonly items?: Part;
  readonly allOf?: Part[];
  readonly anyOf?: Part[];
  readonly oneOf?: Part[];
  readonly if?: Part;
  readonly then?: Part;
  readonly else?: Part;
}

/** Returns a function that lists the keys of a document that no part of the schema names. */
export function unknownKeyFinder(schema: Json): (document: unknown) => Fault[] {
  const root = schema as Part;
  const patterns = new Map<string, RegExp>();

  function withAlternatives(parts: readonly (Part | undefined)[]): Part[] {
    const all = new Set(parts);
    for (const part of all) {
      if (!part) continue;
      const target = part.$ref === '#' ? root : root.$defs?.[part.$ref?.split('/')[2] ?? ''];
      const lists = [
        part.allOf,
        part.anyOf,
        part.oneOf,
        Object.values(part.dependentSchemas ?? {}),
      ];
      for (const other of [target, part.if, part.then, part.else, ...lists.flat()]) all.add(other);
    }
    return [...all].filter((part): part is Part => Boolean(part));
  }

  function partsFor(key: string, part: Part): Part[] {
    if (part.properties && Object.hasOwn(part.properties, key))
      return [part.properties[key] as Part];
    const matching = Object.entries(part.patternProperties ?? {}).flatMap(([pattern, child]) => {
      if (!patterns.has(pattern)) patterns.set(pattern, compilePattern(pattern));
      return patterns.get(pattern)?.test(key) ? [child] : [];
    });
    // `additionalProperties: true` lets a key in, but says nothing of it.
    const other = part.additionalProperties;
    return matching.length === 0 && other && Object.keys(other).length > 0 ? [other] : matching;
  }

  function visit(value: unknown, given: readonly (Part | undefined)[], steps: Steps): Fault[] {
    if (typeof value !== 'object' || steps.length > 2 * limits.pathDepth) return [];
    const parts = withAlternatives(given);
    if (parts.length === 0) return [];
    if (Array.isArray(value)) {
      const items = parts.map((part) => part.items);
      return value.flatMap((element, at) => visit(element, items, [...steps, at]));
    }
    const namesKeys = parts.some((part) => Object.keys(part.properties ?? {}).length > 0);
    return Object.entries(isRecord(value) ? value : {}).flatMap(([key, member]) => {
      const known = parts.flatMap((part) => partsFor(key, part));
      if (known.length > 0 || !namesKeys) return visit(member, known, [...steps, key]);
      return { steps: [...steps, key], value: member, reason: 'is not in the schema' };
    });
  }

  return (document) => visit(document, [root], []);
}
