// OpenAPI's inheritance: a parent is `oneOf` its children, and each child is `allOf` the parent. Read
// literally, that is a circle. It means that a child has what the parent says of itself.

import { isRecord, keysOfPointer } from './json.js';
import { copyOf, emptyNode, type SchemaNode } from './node.js';

/** The nodes that a value must meet because it meets `node`, short of `stop`. */
function partsOf(node: SchemaNode, stop?: SchemaNode): SchemaNode[] {
  const parts = new Set([node]);
  for (const { ref, lists } of parts) {
    for (const it of [ref, ...(lists.allOf ?? [])]) if (it && it !== stop) parts.add(it);
  }
  return [...parts];
}

function choicesFor(key: string, parts: readonly SchemaNode[]): SchemaNode['values'] {
  const properties = parts.flatMap(({ maps }) => maps.properties?.get(key) ?? []);
  return properties.flatMap((it) => partsOf(it)).find(({ values }) => values)?.values;
}

/** The branch, held to the discriminator's values that stand for it. Undefined where it cannot be. */
function tagBranch(
  branch: SchemaNode,
  base: SchemaNode,
  parent: SchemaNode,
): SchemaNode | undefined {
  const { propertyName = '', mapping } = parent.discriminator ?? {};
  if (choicesFor(propertyName, partsOf(branch, base))) return branch;
  const name = branch.ref && keysOfPointer(branch.ref.location.pointer).at(-1);
  if (name === undefined) return undefined;
  const mapped = Object.entries(isRecord(mapping) ? mapping : {}).flatMap(([value, target]) =>
    String(target).split('/').at(-1) === name ? value : [],
  );
  const values = mapped.length > 0 ? mapped : [name];
  const allowed = choicesFor(propertyName, partsOf(base));
  if (allowed && !values.every((it) => allowed.includes(it))) return undefined;
  const tag = { ...emptyNode(branch.location), values };
  const properties = new Map([[propertyName, tag]]);
  return { ...emptyNode(branch.location), ref: branch.ref, maps: { properties } };
}

export function untieChildren(parent: SchemaNode): void {
  const keyword = parent.lists.oneOf ? 'oneOf' : 'anyOf';
  const branches = parent.lists[keyword] ?? [];
  const links = branches.flatMap((it) => partsOf(it, parent)).filter(({ ref }) => ref === parent);
  if (links.length === 0) return;
  const base = copyOf(parent);
  delete base.lists[keyword];
  for (const link of links) link.ref = base;
  const told = branches.flatMap((it) => tagBranch(it, base, parent) ?? []);
  delete parent.lists[keyword];
  // With nothing to tell them apart, a document may well meet several.
  if (told.length === branches.length) parent.lists[keyword] = told;
  else parent.lists.anyOf = branches;
}

/** The union with each branch held to its values of OpenAPI's `discriminator`, where it does not say them itself. */
export function withTags(node: SchemaNode): SchemaNode {
  const parent = node.discriminator ? node : node.ref;
  const branches = parent?.lists.oneOf ?? parent?.lists.anyOf;
  if (!parent?.discriminator || !branches) return node;
  const anyOf = branches.map((it) => tagBranch(it, parent, parent) ?? it);
  return { ...copyOf(parent), lists: { allOf: parent.lists.allOf ?? [], anyOf } };
}
