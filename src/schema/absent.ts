// What a schema must allow for where a value may be `undefined`.

import { emptyNode, type SchemaNode } from './node.js';

/** It, or a member of its union, stands for `undefined`. */
function mayBeAbsent(node: SchemaNode): boolean {
  const nodes = new Set([node]);
  for (const { isAbsent, ref, lists } of nodes) {
    if (isAbsent) return true;
    for (const it of [ref, ...(lists.anyOf ?? [])]) if (it) nodes.add(it);
  }
  return false;
}

function orNull(element: SchemaNode): SchemaNode {
  if (!mayBeAbsent(element)) return element;
  const nullType: SchemaNode = { ...emptyNode(element.location), types: ['null'] };
  return { ...emptyNode(element.location), lists: { anyOf: [element, nullType] } };
}

/** JSON leaves out such a property, and writes null for such an element. */
export function allowAbsent({ assertions, maps, children, lists }: SchemaNode): void {
  const isNeeded = (key: string): boolean => {
    const property = maps.properties?.get(key);
    return !property || !mayBeAbsent(property);
  };
  if (assertions.required) assertions.required = (assertions.required as string[]).filter(isNeeded);
  if (children.items) children.items = orNull(children.items);
  if (lists.prefixItems) lists.prefixItems = lists.prefixItems.map(orNull);
}
