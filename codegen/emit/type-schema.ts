// Prepares schemas for json-schema-to-typescript. It is given only what shapes a type, with every
// reference already a type name, so it reads no file and its output always compiles.

import type { JSONSchema } from 'json-schema-to-typescript';
import type { Json } from '../../src/schema/json.js';
import type { JsonType, SchemaNode } from '../../src/schema/node.js';
import type { Term } from '../../src/schema/summary.js';
import { commentText } from './syntax.js';

/** Undefined stands for `unknown`. */
type Type = JSONSchema | undefined;

const never: JSONSchema = { tsType: 'never' };
const unknown: JSONSchema = { tsType: 'unknown' };

function union(types: readonly Type[]): Type {
  if (types.includes(undefined)) return undefined;
  return types.length > 1 ? { anyOf: types as JSONSchema[] } : (types[0] ?? never);
}

function intersection(types: readonly Type[]): Type {
  const known = types.filter((type) => type !== undefined);
  return known.length > 1 ? { allOf: known } : known[0];
}

function literalType(value: Json): JSONSchema {
  if (Array.isArray(value)) return { type: 'array', items: { ...unknown } };
  if (typeof value === 'object' && value !== null) return { type: 'object' };
  return typeof value === 'number' && !Number.isFinite(value)
    ? { type: 'number' }
    : { enum: [value] };
}

export class TypeSchemas {
  readonly #names: ReadonlyMap<SchemaNode, string>;

  /** `names` has the type name of each node that is declared on its own. */
  constructor(names: ReadonlyMap<SchemaNode, string>) {
    this.#names = names;
  }

  /** The body of a node's own declaration. */
  declare(node: SchemaNode): JSONSchema {
    return this.#described(this.#body(node), node);
  }

  /** The type of a column. Past `budget` parts, as shared definitions can multiply, it is unknown. */
  ofTerm(term: Term, budget = { left: 200 }): Type {
    if (budget.left-- <= 0) return undefined;
    if (!('op' in term)) return this.#use(term);
    if ('term' in term) return term.op === 'test' ? undefined : this.ofTerm(term.term, budget);
    const each = (terms: readonly Term[]): Type[] => terms.map((it) => this.ofTerm(it, budget));
    if (term.op === 'any') return union(each(term.terms));
    const certain = term.terms.filter((it) => !('term' in it));
    return certain.length > 0 ? intersection(each(certain)) : union(each(term.terms));
  }

  #described(type: Type, { title, description }: SchemaNode): JSONSchema {
    return { ...(type ?? unknown), description: commentText(title, description) || undefined };
  }

  #use(node: SchemaNode): Type {
    const name = this.#names.get(node);
    return name === undefined ? this.#body(node) : { tsType: name };
  }

  #body(node: SchemaNode): Type {
    if (node.never) return { ...never };
    const { allOf = [], anyOf, oneOf } = node.lists;
    const type = intersection([
      this.#own(node),
      ...[...(node.ref ? [node.ref] : []), ...allOf].map((part) => this.#use(part)),
      ...[anyOf, oneOf].map((branches) =>
        branches?.length ? union(branches.map((it) => this.#use(it))) : undefined,
      ),
    ]);
    return node.nullable ? union([type, { type: 'null' }]) : type;
  }

  #own(node: SchemaNode): Type {
    if (node.values) return union(node.values.map(literalType));
    const implied: JsonType[] = [
      ...(node.maps.properties ? (['object'] as const) : []),
      ...(node.children.items || node.lists.prefixItems ? (['array'] as const) : []),
    ];
    const types = node.types ?? (implied.length > 0 ? implied : undefined);
    return (
      types &&
      union(
        types.map((type) => {
          if (type === 'object') return this.#object(node);
          return type === 'array' ? this.#array(node) : { type };
        }),
      )
    );
  }

  #object(node: SchemaNode): JSONSchema {
    const { properties = new Map<string, SchemaNode>(), patternProperties } = node.maps;
    const rest = node.children.additionalProperties;
    const others = [...(patternProperties?.values() ?? []), ...(rest && !rest.never ? [rest] : [])];
    const isClosed = rest?.never === true && others.length === 0;
    // An index signature must also cover the named properties, so beside them it is unknown.
    const index =
      rest && properties.size === 0 ? union(others.map((it) => this.#use(it))) : undefined;
    const required = (node.assertions.required ?? []) as string[];
    return {
      type: 'object',
      properties: Object.fromEntries(
        [...properties].map(([key, it]) => [key, this.#described(this.#use(it), it)]),
      ),
      required: required.filter((key) => properties.has(key)),
      additionalProperties: isClosed ? false : (index ?? true),
    };
  }

  #array(node: SchemaNode): JSONSchema {
    const { items } = node.children;
    const element = (items && this.#use(items)) ?? { ...unknown };
    const prefix = node.lists.prefixItems;
    if (!prefix?.length) return { type: 'array', items: element };
    const isFull = items?.never || Number(node.assertions.maxItems) <= prefix.length;
    return {
      type: 'array',
      items: prefix.map((it) => this.#use(it) ?? { ...unknown }),
      minItems: Math.min(Number(node.assertions.minItems ?? 0), prefix.length),
      additionalItems: isFull ? false : element,
    };
  }
}
