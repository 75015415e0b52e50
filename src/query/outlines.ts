// What a view knows of its documents, as a tree for `patch` to walk.

import type { Origin } from '../columns/origin.js';
import { type FallbackProperty, isSameArrays, isSamePath } from '../plan/locations.js';
import type { Outline } from './places.js';

const outlines = new WeakMap<Origin, Outline>();

/** Gives the document, and each array for its elements, the properties that may be stored in another way. */
function addFallbacks(
  holder: Outline,
  arrays: FallbackProperty['arrays'],
  all: readonly FallbackProperty[],
): FallbackProperty[] {
  const own = all.filter((it) => isSameArrays(it.arrays, arrays));
  const visit = (node: Outline, steps: readonly string[]): void => {
    const { property, holds, members } = node;
    if (property?.unwrap && !own.some((it) => isSamePath(it.steps, steps)))
      own.push({ ...property, arrays, steps });
    const isHolder = node === holder && arrays.length > 0;
    if (holds === 'array' && !isHolder)
      node.elementFallbacks = addFallbacks(node, [...arrays, steps], all);
    else for (const [key, member] of members) visit(member, [...steps, key]);
  };
  visit(holder, []);
  return own;
}

export function outlineOf(origin: Origin): Outline {
  const known = outlines.get(origin);
  if (known) return known;
  const root: Outline = { members: new Map() };
  const nodeAt = (path: readonly string[]): Outline =>
    path.reduce((parent, key) => {
      parent.holds ??= 'object';
      const node = parent.members.get(key) ?? { members: new Map() };
      parent.members.set(key, node);
      return node;
    }, root);
  const { properties, containers = {}, nested = [], fallbacks = [] } = origin;
  for (const it of [...Object.values(properties), ...nested]) {
    if ('holds' in it) nodeAt(it.path).holds = it.holds;
    else if (!it.part) nodeAt(it.path).property = it;
  }
  for (const { path, holds } of Object.values(containers)) nodeAt(path).holds = holds;
  root.fallbacks = addFallbacks(root, [], fallbacks);
  outlines.set(origin, root);
  return root;
}
