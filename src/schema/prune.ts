import { copyOf, emptyNode, type SchemaNode } from './node.js';

/** How much of the value at a path a view uses. */
export type Use = 'all' | 'part' | 'none';

/** A schema that says nothing of what is not used, and so accepts all that the original does. */
export function prune(
  root: SchemaNode,
  start: readonly string[],
  useOf: (path: readonly string[]) => Use,
): SchemaNode {
  const done = new Map<SchemaNode, Map<string, SchemaNode>>();

  function rewrite(node: SchemaNode, path: readonly string[]): SchemaNode {
    const use = useOf(path);
    if (use !== 'part' || node.never) return use === 'none' ? emptyNode(node.location) : node;
    const byPath = done.get(node) ?? new Map<string, SchemaNode>();
    const known = byPath.get(JSON.stringify(path));
    if (known) return known;
    const copy = copyOf(node);
    done.set(node, byPath.set(JSON.stringify(path), copy));
    const here = (it: SchemaNode): SchemaNode => rewrite(it, path);
    const { children, lists, maps } = copy;
    if (node.ref) copy.ref = here(node.ref);
    for (const keyword of ['items', 'then', 'else'] as const)
      if (children[keyword]) children[keyword] = here(children[keyword]);
    for (const keyword of ['allOf', 'anyOf', 'prefixItems'] as const)
      if (lists[keyword]) lists[keyword] = lists[keyword].map(here);
    if (lists.oneOf) {
      // What told its branches apart may be gone.
      const choice = { ...emptyNode(node.location), lists: { anyOf: lists.oneOf.map(here) } };
      lists.allOf = [...(lists.allOf ?? []), choice];
      delete lists.oneOf;
    }
    if (maps.properties)
      maps.properties = new Map(
        [...maps.properties].map(([key, it]) => [key, rewrite(it, [...path, key])]),
      );
    if (maps.dependentSchemas)
      maps.dependentSchemas = new Map(
        [...maps.dependentSchemas].map(([key, it]) => [key, here(it)]),
      );
    return copy;
  }

  return rewrite(root, start);
}
