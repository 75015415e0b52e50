// Writes schemas as TypeScript types.

import type { Json } from '../../src/schema/json.js';
import type { JsonType, SchemaNode } from '../../src/schema/node.js';
import type { Term } from '../../src/schema/summary.js';
import { docComment, text, value } from './syntax.js';

/** Source text, and whether it needs brackets inside another type. Undefined stands for `unknown`. */
type Type = { readonly source: string; readonly isCompound?: boolean } | undefined;

/** Deeper than this a type is `unknown`, as the compiler and the formatter would run out of stack. */
const deepest = 64;

const plain = (source: string): Type => ({ source });
const print = (type: Type): string => type?.source ?? 'unknown';
const operand = (type: Type): string => (type?.isCompound ? `(${type.source})` : print(type));

function joined(sources: readonly string[], operator: '|' | '&'): Type {
  return { source: sources.join(` ${operator} `), isCompound: true };
}

function union(types: readonly Type[]): Type {
  if (types.includes(undefined)) return undefined;
  const distinct = [...new Set(types.map(print))];
  return distinct.length > 1 ? joined(distinct, '|') : (types[0] ?? plain('never'));
}

function intersection(types: readonly Type[]): Type {
  const known = [...new Map(types.flatMap((it) => (it ? [[it.source, it]] : []))).values()];
  return known.length > 1 ? joined(known.map(operand), '&') : known[0];
}

function literalType(json: Json): Type {
  if (Array.isArray(json)) return plain('unknown[]');
  if (typeof json === 'object' && json !== null) return plain('{ [k: string]: unknown }');
  return plain(typeof json === 'number' && !Number.isFinite(json) ? 'number' : value(json));
}

export class TypeWriter {
  readonly #names: ReadonlyMap<SchemaNode, string>;
  #depth = 0;

  /** `names` has the type name of each node that is declared on its own. */
  constructor(names: ReadonlyMap<SchemaNode, string>) {
    this.#names = names;
  }

  declare(name: string, node: SchemaNode): string {
    const type = this.#body(node);
    const isObject = type?.source.endsWith('}') && !type.isCompound;
    const declaration = isObject
      ? `interface ${name} ${print(type)}`
      : `type ${name} = ${print(type)};`;
    return `${docComment(node.title, node.description)}export ${declaration}\n`;
  }

  /** The type of a column, or undefined if its schema says nothing of its values. */
  ofColumn(term: Term): string | undefined {
    return this.#ofTerm(term, { left: 200 })?.source;
  }

  /** Past `budget` parts, as shared definitions can multiply, it is unknown. */
  #ofTerm(term: Term, budget: { left: number }): Type {
    if (budget.left-- <= 0) return undefined;
    if (!('op' in term)) return this.#use(term);
    if ('term' in term) return term.op === 'test' ? undefined : this.#ofTerm(term.term, budget);
    const each = (terms: readonly Term[]): Type[] => terms.map((it) => this.#ofTerm(it, budget));
    if (term.op === 'any') return union(each(term.terms));
    const certain = term.terms.filter((it) => !('term' in it));
    return certain.length > 0 ? intersection(each(certain)) : union(each(term.terms));
  }

  #use(node: SchemaNode): Type {
    const name = this.#names.get(node);
    if (name !== undefined) return plain(name);
    if (this.#depth >= deepest) return undefined;
    this.#depth++;
    const type = this.#body(node);
    this.#depth--;
    return type;
  }

  #body(node: SchemaNode): Type {
    if (node.never) return plain('never');
    const { allOf = [], anyOf, oneOf } = node.lists;
    const type = intersection([
      this.#own(node),
      ...[...(node.ref ? [node.ref] : []), ...allOf].map((part) => this.#use(part)),
      ...[anyOf, oneOf].map((branches) =>
        branches?.length ? union(branches.map((it) => this.#use(it))) : undefined,
      ),
    ]);
    return node.nullable ? union([type, plain('null')]) : type;
  }

  #own(node: SchemaNode): Type {
    if (node.values) return union(node.values.map(literalType));
    const implied: JsonType[] = [
      ...(node.maps.properties ? (['object'] as const) : []),
      ...(node.children.items || node.lists.prefixItems ? (['array'] as const) : []),
    ];
    const types = node.types ?? (implied.length > 0 ? implied : undefined);
    const ofType = (type: JsonType): Type => {
      if (type === 'object') return this.#object(node);
      return type === 'array' ? this.#array(node) : plain(type === 'integer' ? 'number' : type);
    };
    return types && union(types.map(ofType));
  }

  #object(node: SchemaNode): Type {
    const { properties = new Map<string, SchemaNode>(), patternProperties } = node.maps;
    const rest = node.children.additionalProperties;
    const others = [...(patternProperties?.values() ?? []), ...(rest && !rest.never ? [rest] : [])];
    const isClosed = rest?.never === true && others.length === 0;
    // An index signature must also cover the named properties, so beside them it is unknown.
    const index =
      rest && properties.size === 0 ? union(others.map((it) => this.#use(it))) : undefined;
    const required = new Set(node.assertions.required as string[] | undefined);
    const members = [...properties].map(([key, it]) => {
      const name = /^[A-Za-z_$][\w$]*$/.test(key) ? key : text(key);
      return `${docComment(it.title, it.description)}${name}${required.has(key) ? '' : '?'}: ${print(this.#use(it))};\n`;
    });
    return plain(`{\n${members.join('')}${isClosed ? '' : `[k: string]: ${print(index)};\n`}}`);
  }

  #array(node: SchemaNode): Type {
    const { items } = node.children;
    const rest = `${operand(items && this.#use(items))}[]`;
    const prefix = node.lists.prefixItems?.map((it) => print(this.#use(it))) ?? [];
    if (prefix.length === 0) return plain(rest);
    const isFull = items?.never || Number(node.assertions.maxItems) <= prefix.length;
    const least = Math.min(Number(node.assertions.minItems ?? 0), prefix.length);
    const shorter = prefix.slice(least).map((_, extra) => prefix.slice(0, least + extra));
    const lengths = [...shorter, isFull ? prefix : [...prefix, `...${rest}`]];
    // Nested tuples of several lengths would multiply.
    if (lengths.length > 1 && prefix.join().length * lengths.length > 100_000)
      return plain('unknown[]');
    return union(lengths.map((it) => plain(`[${it.join(', ')}]`)));
  }
}
