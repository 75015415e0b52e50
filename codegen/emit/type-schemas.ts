// Reduces schemas to what json-schema-to-typescript is given. No keyword is passed on as the user
// wrote it, so that a `tsType` cannot become code, nor a `title` a name.

import type { JSONSchema } from 'json-schema-to-typescript';
import type { Json } from '../../src/schema/json.js';
import type { JsonType, SchemaNode } from '../../src/schema/node.js';
import type { Term } from '../../src/schema/summary.js';
import { escapeKey } from './declarations.js';
import { commentText } from './syntax.js';

/** Deeper than this a type is `unknown`, as the compiler and the formatter would run out of stack. */
const deepest = 64;

const unknown: JSONSchema = { tsType: 'unknown' };
const never: JSONSchema = { tsType: 'never' };

function dropRepeats(types: readonly JSONSchema[]): JSONSchema[] {
  if (types.length < 2) return [...types];
  return [...new Map(types.map((it) => [JSON.stringify(it), it])).values()];
}

function union(types: readonly JSONSchema[]): JSONSchema {
  if (types.includes(unknown)) return unknown;
  const anyOf = dropRepeats(types.flatMap((it) => it.anyOf ?? it.enum?.map(literal) ?? it));
  if (anyOf.length < 2) return anyOf[0] ?? never;
  // The library reads one long enum many times faster than a schema for each value.
  return anyOf.every((it) => it.enum) ? { enum: anyOf.flatMap((it) => it.enum ?? []) } : { anyOf };
}

function intersection(types: readonly JSONSchema[]): JSONSchema {
  const allOf = dropRepeats(types.filter((it) => it !== unknown));
  return allOf.length > 1 ? { allOf } : (allOf[0] ?? unknown);
}

function object(properties: JSONSchema['properties'], rest: JSONSchema | false): JSONSchema {
  return { properties, additionalProperties: rest };
}

/** The `allOf` keeps the library's `@minItems` out of the doc comment. */
function tuple(items: JSONSchema[], additionalItems?: JSONSchema): JSONSchema {
  return { allOf: [{ items, minItems: items.length, additionalItems }] };
}

/** About how many characters the types take as TypeScript. */
function estimateLength(types: readonly JSONSchema[]): number {
  return JSON.stringify(types).replace(/"(\w*[tT]ype|enum|\w+Of|\w*[iI]tems)":\d*|[{}"[\]]/g, '')
    .length;
}

function literal(json: Json): JSONSchema {
  if (Array.isArray(json)) return { items: unknown };
  if (typeof json === 'object' && json !== null) return object({}, unknown);
  if (typeof json !== 'number') return { enum: [json] };
  if (!Number.isFinite(json)) return { type: 'number' };
  // Without brackets, the formatter would read a `[` after a negative number as a subscript.
  return json < 0 ? { tsType: `(${json})` } : { enum: [json] };
}

function describe(type: JSONSchema, { title, description }: SchemaNode): JSONSchema {
  return { ...type, description: commentText(title, description) || undefined };
}

export class TypeSchemas {
  readonly #names: ReadonlyMap<SchemaNode, string>;
  #depth = 0;

  /** `names` has the type name of each node that is declared on its own. */
  constructor(names: ReadonlyMap<SchemaNode, string>) {
    this.#names = names;
  }

  ofDeclaration(node: SchemaNode): JSONSchema {
    return describe(this.#body(node), node);
  }

  /** Undefined if the column's schema says nothing of its values. */
  ofColumn(term: Term): JSONSchema | undefined {
    const type = this.#ofTerm(term, { left: 200 });
    // The `allOf` makes it a type alias. An interface would not be assignable to a record.
    return type === unknown ? undefined : { allOf: [type] };
  }

  /** Past `budget` parts, as shared definitions can multiply, it is unknown. */
  #ofTerm(term: Term, budget: { left: number }): JSONSchema {
    if (budget.left-- <= 0) return unknown;
    if (!('op' in term)) return this.#use(term);
    if ('term' in term) return term.op === 'test' ? unknown : this.#ofTerm(term.term, budget);
    const each = (terms: readonly Term[]): JSONSchema[] =>
      terms.map((it) => this.#ofTerm(it, budget));
    if (term.op === 'any') return union(each(term.terms));
    const certain = term.terms.filter((it) => !('term' in it));
    return certain.length > 0 ? intersection(each(certain)) : union(each(term.terms));
  }

  #use(node: SchemaNode | undefined): JSONSchema {
    const name = node && this.#names.get(node);
    if (name !== undefined) return { tsType: name };
    if (!node || this.#depth >= deepest) return unknown;
    this.#depth++;
    const type = this.#body(node);
    this.#depth--;
    return type;
  }

  #body(node: SchemaNode): JSONSchema {
    if (node.never) return never;
    const { allOf = [], anyOf, oneOf } = node.lists;
    const type = intersection([
      this.#own(node),
      ...[node.ref, ...allOf].map((part) => this.#use(part)),
      ...[anyOf, oneOf].map((branches) =>
        branches?.length ? union(branches.map((it) => this.#use(it))) : unknown,
      ),
    ]);
    return node.nullable ? union([type, literal(null)]) : type;
  }

  #own(node: SchemaNode): JSONSchema {
    if (node.values) return union(node.values.map(literal));
    const implied: JsonType[] = [
      ...(node.maps.properties ? (['object'] as const) : []),
      ...(node.children.items || node.lists.prefixItems ? (['array'] as const) : []),
    ];
    const ofType = (type: JsonType): JSONSchema => {
      if (type === 'null') return literal(null);
      if (type === 'object') return this.#object(node);
      return type === 'array' ? this.#array(node) : { type: type === 'integer' ? 'number' : type };
    };
    return node.types || implied.length > 0 ? union((node.types ?? implied).map(ofType)) : unknown;
  }

  #object(node: SchemaNode): JSONSchema {
    const { properties = new Map<string, SchemaNode>(), patternProperties } = node.maps;
    const rest = node.children.additionalProperties;
    const others = [...(patternProperties?.values() ?? []), ...(rest && !rest.never ? [rest] : [])];
    const isClosed = rest?.never === true && others.length === 0;
    // An index signature must also cover the named properties, so beside them it is unknown.
    const index =
      rest && properties.size === 0 ? union(others.map((it) => this.#use(it))) : unknown;
    const required = new Set(node.assertions.required as string[] | undefined);
    // A flag on each property, since the library would search a list once for every key.
    const members = [...properties].map(([key, it]) => [
      escapeKey(key),
      { ...describe(this.#use(it), it), required: required.has(key) },
    ]);
    return object(Object.fromEntries(members), isClosed ? false : index);
  }

  #array(node: SchemaNode): JSONSchema {
    const items = this.#use(node.children.items);
    const prefix = node.lists.prefixItems?.map((it) => this.#use(it)) ?? [];
    if (prefix.length === 0) return { items };
    const isFull = node.children.items?.never || Number(node.assertions.maxItems) <= prefix.length;
    const least = Math.min(Number(node.assertions.minItems ?? 0), prefix.length);
    const lengths = prefix.length - least + 1;
    // Nested tuples of several lengths would multiply.
    if (lengths > 1 && estimateLength(prefix) * lengths > 100_000) return { items: unknown };
    // The library can list the lengths, but leaves out the brackets that their union needs.
    const shorter = prefix.slice(least).map((_, extra) => tuple(prefix.slice(0, least + extra)));
    return union([...shorter, tuple(prefix, isFull ? undefined : items)]);
  }
}
