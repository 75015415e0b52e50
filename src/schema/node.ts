import type { SchemaLocation } from '../errors.js';
import type { Json } from './json.js';

export const jsonTypes = [
  'null',
  'boolean',
  'integer',
  'number',
  'string',
  'array',
  'object',
] as const;
export type JsonType = (typeof jsonTypes)[number];

export const childKeywords = [
  'items',
  'contains',
  'unevaluatedItems',
  'additionalProperties',
  'unevaluatedProperties',
  'propertyNames',
  'not',
  'if',
  'then',
  'else',
] as const;
export const listKeywords = ['allOf', 'anyOf', 'oneOf', 'prefixItems'] as const;
export const mapKeywords = ['properties', 'patternProperties', 'dependentSchemas'] as const;

/** One subschema in the terms of draft 2020-12, whatever its draft. `ref` may form cycles. */
export interface SchemaNode {
  readonly location: SchemaLocation;
  /** The schema `false`. */
  never?: boolean;
  types?: readonly JsonType[];
  nullable?: boolean;
  /** It stands for `undefined`. */
  isAbsent?: boolean;
  /** From `enum` or `const`. */
  values?: readonly Json[];
  format?: string;
  title?: string;
  description?: string;
  idProperty?: string;
  /** `x-short`: its strings fit a B-tree, though no validator holds them to that. */
  isShort?: boolean;
  /** OpenAPI's. */
  discriminator?: { readonly propertyName: string; readonly mapping?: unknown };
  /** Why it could not be read. That matters only if a view uses this part. */
  fault?: Error;
  notices?: readonly string[];
  ref?: SchemaNode;
  /** A remote reference with no local copy. */
  unresolvedRef?: string;
  readonly children: Partial<Record<(typeof childKeywords)[number], SchemaNode>>;
  readonly lists: Partial<Record<(typeof listKeywords)[number], readonly SchemaNode[]>>;
  readonly maps: Partial<Record<(typeof mapKeywords)[number], ReadonlyMap<string, SchemaNode>>>;
  /** Keywords that hold no schema: `minimum`, `pattern`, `required` and the like. */
  readonly assertions: Record<string, Json>;
}

export function subschemasOf(node: SchemaNode): SchemaNode[] {
  return [
    ...Object.values(node.children),
    ...Object.values(node.lists).flat(),
    ...Object.values(node.maps).flatMap((map) => [...map.values()]),
  ];
}

export function emptyNode(location: SchemaLocation): SchemaNode {
  return { location, children: {}, lists: {}, maps: {}, assertions: {} };
}

/** A node that can be changed without changing this one. */
export function copyOf(node: SchemaNode): SchemaNode {
  const { children, lists, maps } = node;
  return { ...node, children: { ...children }, lists: { ...lists }, maps: { ...maps } };
}

/** The root, and all that it holds or refers to. */
export function reachableFrom(root: SchemaNode): Set<SchemaNode> {
  const nodes = new Set([root]);
  for (const node of nodes) {
    for (const it of subschemasOf(node)) nodes.add(it);
    if (node.ref) nodes.add(node.ref);
  }
  return nodes;
}
