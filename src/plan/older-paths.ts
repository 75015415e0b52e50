// Holds each older path against the rest of the view: its arrays, its defaults, its columns and its filter.

import { isConstant, termsOf } from '../filter/tree.js';
import { valueAt } from '../schema/json.js';
import { columnsError } from './fallbacks.js';
import {
  type FallbackProperty,
  fallbackPropertiesOf,
  isSameArrays,
  olderPathsOf,
  overlaps,
  pathsRead,
  startsWith,
} from './locations.js';
import type { RelationPlan, ViewPlan } from './model.js';

type Steps = readonly string[];

function fromRoot({ arrays }: FallbackProperty, steps: Steps): Steps {
  return [...arrays.flat(), ...steps];
}

function shown(property: FallbackProperty, steps: Steps = property.steps): string {
  return JSON.stringify(fromRoot(property, steps).join('.'));
}

/** Every older path of a view, from the root of the document. */
export function olderPathsIn({ relations }: ViewPlan): string[] {
  return fallbackPropertiesOf(relations).flatMap((property) =>
    olderPathsOf(property).map((steps) => fromRoot(property, steps).join('.')),
  );
}

/** The arrays and lists in the document or element that has the property. */
function arraysBeside(
  { arrays: around }: FallbackProperty,
  relations: readonly RelationPlan[],
): Steps[] {
  return relations.flatMap(({ arrays, columns }) => {
    if (!isSameArrays(arrays, around))
      return isSameArrays(arrays.slice(0, -1), around) ? arrays.slice(-1) : [];
    return columns.flatMap(({ source }) =>
      source.kind === 'value' && source.isList ? [source.steps] : [],
    );
  });
}

/** Such a path would find nothing, since a path has no positions. */
function assertOutsideArrays(property: FallbackProperty, relations: readonly RelationPlan[]): void {
  for (const older of olderPathsOf(property)) {
    const array = arraysBeside(property, relations).find(
      (it) => it.length < older.length && startsWith(older, it),
    );
    if (!array) continue;
    throw columnsError(
      fromRoot(property, property.steps),
      `\`from\` names ${shown(property, older)}, which is inside the elements of ${shown(property, array)}. ` +
        'Name a path outside that array.',
    );
  }
}

/** The view would read a parent's default where the document has a real value further down the list. */
function assertNotHidden(property: FallbackProperty): void {
  const tried = [property.steps, ...olderPathsOf(property)].slice(0, -1);
  for (const { depth, default: json } of property.fallbacks?.slice(0, -1) ?? []) {
    const parent = property.steps.slice(0, depth);
    const given: unknown = JSON.parse(json ?? 'null');
    const isInDefault = (steps: Steps): boolean =>
      startsWith(steps, parent) && (valueAt(given, steps.slice(depth)) ?? null) !== null;
    if (!tried.some(isInDefault)) continue;
    throw columnsError(
      fromRoot(property, parent),
      `\`default\` has a value for ${shown(property)}, which would hide what is stored at its older paths. ` +
        `Move that value to the \`default\` of ${shown(property)}.`,
    );
  }
}

export function assertOlderPathsAreRead(relations: readonly RelationPlan[]): void {
  for (const property of fallbackPropertiesOf(relations)) {
    assertOutsideArrays(property, relations);
    assertNotHidden(property);
  }
}

/** A filter is any SQL, so this only looks for the key in its strings. That is enough for a notice. */
function filterMentions({ filter, document }: ViewPlan, steps: Steps): boolean {
  if (!filter?.columns.some(({ name }) => name === document.name)) return false;
  const texts = termsOf(filter.tree).flatMap((it) => (isConstant(it) && it.text) || []);
  const words = texts.flatMap((it) => [it, ...it.split(/[\s{}[\]()",:.]+/)]);
  return steps.every((key) => words.includes(key));
}

/** A patch removes a property's older paths, whatever else reads them. */
export function olderPathNotices(plan: ViewPlan): string[] {
  return fallbackPropertiesOf(plan.relations).flatMap((property) =>
    olderPathsOf(property).flatMap((older) => {
      const start = `a patch of ${shown(property)} removes its older path ${shown(property, older)}`;
      if (pathsRead(plan.relations, property.arrays).some((it) => overlaps(it, older)))
        return `${start}, which has a column of its own. If that is only an older shape, \`omit\` it. Otherwise take it out of \`from\`.`;
      return filterMentions(plan, older) && !filterMentions(plan, property.steps)
        ? `${start}, which \`where\` reads, and so may take the row out of the view. Make \`where\` accept both paths.`
        : [];
    }),
  );
}
