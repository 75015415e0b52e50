import type { SchemaLocation } from '../errors.js';
import { capitalize, wordsOf } from '../text.js';
import { type Json, type JsonObject, keysOfPointer } from './json.js';
import { type JsonType, type SchemaNode, subschemasOf } from './node.js';

function nameHint({ location }: SchemaNode): string {
  const fileStem = location.file.replace(/^.*[/\\]/, '').replace(/\..*$/, '');
  const hint = keysOfPointer(location.pointer).at(-1) ?? fileStem;
  const letters = wordsOf(hint).map(capitalize).join('');
  return letters.replace(/[^A-Za-z0-9]/g, '').slice(0, 40) || 'Part';
}

/** The nodes that must be written once and referred to, each with a distinct ASCII name. */
export function nameSharedNodes(root: SchemaNode): Map<SchemaNode, string> {
  const shared = new Set<SchemaNode>();
  const seen = new Set([root]);
  for (const node of seen) {
    for (const child of subschemasOf(node)) (seen.has(child) ? shared : seen).add(child);
    if (node.ref) {
      shared.add(node.ref);
      seen.add(node.ref);
    }
  }
  const uses = new Map<string, number>();
  return new Map(
    [...shared].map((node) => {
      const hint = nameHint(node);
      const use = (uses.get(hint) ?? 0) + 1;
      uses.set(hint, use);
      return [node, use === 1 ? hint : `${hint}_${use}`];
    }),
  );
}

function distinct(schemas: readonly Json[]): Json[] {
  return [...new Map(schemas.map((it) => [JSON.stringify(it), it])).values()];
}

const longestLabelledList = 100;

/** A long list of `{ const, title }` is an enum, and far quicker to validate as one. */
function labelledChoices({ lists }: SchemaNode): { keyword: string; values: Json[] } | undefined {
  const keyword = lists.oneOf ? 'oneOf' : 'anyOf';
  const branches = lists[keyword] ?? [];
  const isConstant = (node: SchemaNode): boolean =>
    node.values?.length === 1 &&
    (node.types?.includes(typeof node.values[0] as JsonType) ?? true) &&
    ['string', 'number'].includes(typeof node.values[0]) &&
    !(node.ref || node.nullable || node.format) &&
    Object.keys(node.assertions).length + subschemasOf(node).length === 0;
  if (branches.length <= longestLabelledList || !branches.every(isConstant)) return undefined;
  const values = branches.flatMap((node) => node.values ?? []);
  return new Set(values).size === values.length ? { keyword, values } : undefined;
}

/**
 * The schema as one draft 2020-12 document with no outside reference and no annotation. `locations` is
 * told where each of its subschemas was written.
 */
export function serializeSchema(root: SchemaNode, locations?: Map<Json, SchemaLocation>): Json {
  const names = nameSharedNodes(root);
  const refer = (node: SchemaNode): string => (node === root ? '#' : `#/$defs/${names.get(node)}`);
  const use = (node: SchemaNode): Json => (names.has(node) ? { $ref: refer(node) } : write(node));
  const each = <T>(record: Record<string, T>, change: (value: T) => Json): JsonObject =>
    Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));

  function write(node: SchemaNode): JsonObject | false {
    if (node.never || node.values?.length === 0 || node.types?.length === 0) return false;
    const types = [...new Set(node.types)];
    const lists = Object.entries(node.lists).filter(([, list]) => list.length > 0);
    const labelled = node.values ? undefined : labelledChoices(node);
    const schema: JsonObject = {
      ...(node.ref && { $ref: refer(node.ref) }),
      ...(node.types && { type: types.length > 1 ? types : (types[0] as string) }),
      ...(node.format !== undefined && { format: node.format }),
      ...((node.values || labelled) && { enum: node.values ?? labelled?.values ?? [] }),
      ...node.assertions,
      ...each(node.maps, (map) => each(Object.fromEntries(map), use)),
      ...each(node.children, use),
      ...Object.fromEntries(
        lists.flatMap(([keyword, list]) => {
          if (keyword === labelled?.keyword) return [];
          return [[keyword, keyword === 'allOf' ? distinct(list.map(use)) : list.map(use)]];
        }),
      ),
    };
    locations?.set(schema, node.location);
    return node.nullable ? { anyOf: [schema, { type: 'null' }] } : schema;
  }

  const definitions = [...names].filter(([node]) => node !== root);
  const body = write(root);
  if (body === false || definitions.length === 0) return body;
  const $defs = Object.fromEntries(definitions.map(([node, name]) => [name, write(node)]));
  return Object.assign(body, { $defs });
}

/** What a `$ref` leads to in the result of `serializeSchema`, whose names need no escape. */
export function followIn(root: Json, { $ref }: JsonObject): Json | undefined {
  if (typeof $ref !== 'string') return undefined;
  const definitions = (root as JsonObject).$defs as JsonObject | undefined;
  return $ref === '#' ? root : definitions?.[$ref.slice('#/$defs/'.length)];
}

export function listIn(schema: JsonObject, keyword: string): readonly Json[] {
  return (schema[keyword] ?? []) as readonly Json[];
}

export function mapIn(schema: JsonObject, keyword: string): [string, Json][] {
  return Object.entries((schema[keyword] ?? {}) as JsonObject);
}
