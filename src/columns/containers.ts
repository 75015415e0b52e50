// The objects and arrays of a view that `patch` can reach.

import { type FallbackProperty, fallbackPropertiesOf } from '../plan/locations.js';
import type { RelationPlan, ViewPlan } from '../plan/model.js';
import { camelCase } from '../text.js';
import { type Container, type Property, propertiesOf, stated } from './origin.js';

function objectsAbove(paths: readonly (readonly string[])[]): Container[] {
  const parents = paths.flatMap((path) => path.slice(1).map((_, at) => path.slice(0, at + 1)));
  const distinct = new Map(parents.map((path) => [JSON.stringify(path), path]));
  return [...distinct.values()].map((path) => ({ path, holds: 'object' }));
}

/** Each has the key that a column would have, or its exact path where that is taken or shared. */
export function containersOf({ relations, document }: ViewPlan): Record<string, Container> {
  const [main, ...others] = relations as [RelationPlan, ...RelationPlan[]];
  const arrays = others.flatMap((it) => (it.arrays.length === 1 && !it.member ? it.arrays : []));
  const properties = Object.values(propertiesOf(main)).map(({ path }) => path);
  let waiting = [
    ...objectsAbove([...properties, ...arrays]),
    ...arrays.map((path): Container => ({ path, holds: 'array' })),
  ];
  const taken = new Set(['', '__proto__', ...main.columns.map(({ key }) => key)]);
  const keyed = new Map<string, Container>();
  for (const spell of [camelCase, String]) {
    const keys = waiting.map(({ path }) => spell(path.length > 0 ? path.join('.') : document.name));
    const isFree = (key: string): boolean =>
      !taken.has(key) && !keyed.has(key) && keys.indexOf(key) === keys.lastIndexOf(key);
    const rest: Container[] = [];
    for (const [at, container] of waiting.entries()) {
      if (isFree(keys[at] as string)) keyed.set(keys[at] as string, container);
      else rest.push(container);
    }
    waiting = rest;
  }
  return Object.fromEntries(keyed);
}

export function nestedOf({ relations }: ViewPlan): (Property | Container)[] {
  return relations.slice(1).flatMap(({ arrays, columns, member }) => {
    // Members may give one path different types, and a patch cannot tell which it has.
    if (member) return [];
    const start = arrays.flat();
    const properties = columns.flatMap(({ source }) => {
      if (source.kind !== 'value' || source.level < arrays.length || source.part) return [];
      const { steps, type, version, isList, maxBytes, writes, spelling, unwrap } = source;
      const precision = spelling && source.precision;
      const path = [...start, ...steps];
      return type
        ? stated({ path, type, version, isList, maxBytes, writes, spelling, precision, unwrap })
        : [];
    });
    return arrays.length > 1 ? [{ path: start, holds: 'array' }, ...properties] : properties;
  });
}

export function fallbacksOf({ relations }: ViewPlan): FallbackProperty[] {
  return fallbackPropertiesOf(relations).map(stated);
}
