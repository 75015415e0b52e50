import { InvalidJsonSchemaError, type SchemaLocation } from '../errors.js';
import { limits } from '../limits.js';
import type { Json } from './json.js';
import { type SchemaNode, subschemasOf } from './node.js';
import {
  anything,
  both,
  either,
  type Kind,
  nothing,
  optional,
  type Range,
  type Summary,
  type Term,
} from './summary.js';

export function locationOfTerm(term: Term): SchemaLocation {
  if (!('op' in term)) return term.location;
  return locationOfTerm('term' in term ? term.term : (term.terms[0] as Term));
}

function kindOfValue(value: Json): Kind {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'fraction';
  return typeof value as 'string' | 'boolean' | 'object';
}

function allowedKinds({ types, values }: SchemaNode): Kind[] | undefined {
  const declared = types?.flatMap((type): Kind[] =>
    type === 'number' ? ['integer', 'fraction'] : [type],
  );
  if (!values) return declared;
  const listed = values.map(kindOfValue);
  // `number` stays a number though its enum lists whole ones only.
  if (declared?.includes('fraction') && listed.includes('integer')) listed.push('fraction');
  const agreed = declared?.filter((kind) => listed.includes(kind));
  return agreed?.length ? agreed : (declared ?? listed);
}

const numberFormats = new Set(['int32', 'int64', 'float', 'double']);

function impliedKinds({ maps, lists, children, format }: SchemaNode): Kind[] {
  const implied: Kind[] = [];
  if (maps.properties || maps.patternProperties || children.additionalProperties) {
    implied.push('object');
  }
  if (children.items || lists.prefixItems) implied.push('array');
  if (implied.length > 0 || format === undefined) return implied;
  if (!numberFormats.has(format)) return ['string'];
  return format.startsWith('int') ? ['integer'] : ['integer', 'fraction'];
}

function rangeOf({ assertions }: SchemaNode, low: string, high: string): Range {
  return [Number(assertions[low] ?? -Infinity), Number(assertions[high] ?? Infinity)];
}

function acceptsEverything(node: SchemaNode): boolean {
  const constraint = node.never || node.types || node.values || node.ref || node.unresolvedRef;
  return (
    !constraint &&
    node.format === undefined &&
    Object.keys(node.assertions).length + subschemasOf(node).length === 0
  );
}

function allowsNoElement({ assertions, children: { items }, lists, values }: SchemaNode): boolean {
  if (values) return values.every((it) => !Array.isArray(it) || it.length === 0);
  const { not } = items?.children ?? {};
  const isForbidden = items?.never || (not !== undefined && acceptsEverything(not));
  return assertions.maxItems === 0 || (isForbidden && !lists.prefixItems?.length);
}

/** What a node says by its own keywords, leaving out its references and combinators. */
function ownSummary(node: SchemaNode): Summary {
  const { not, items } = node.children;
  if (node.never || (not && acceptsEverything(not))) return nothing;
  const kinds = allowedKinds(node);
  const pattern = node.assertions.pattern as string | undefined;
  const [shortest, longest] = rangeOf(node, 'minLength', 'maxLength');
  const valuesOf = (type: string): Json[] | undefined => {
    const values = node.values?.filter((value) => typeof value === type);
    return values?.length ? values : undefined;
  };
  return {
    ...anything,
    kinds: kinds && new Set(kinds),
    implied: new Set(impliedKinds(node)),
    strings: valuesOf('string'),
    numbers: valuesOf('number'),
    booleans: valuesOf('boolean'),
    stringFormat: node.format,
    numberFormat: node.format,
    otherFormat: node.format,
    pattern,
    acceptedPatterns: pattern === undefined ? [] : [pattern],
    length: node.isShort
      ? [shortest, Math.min(longest, Math.max(shortest, 500))]
      : [shortest, longest],
    magnitude: rangeOf(node, 'minimum', 'maximum'),
    properties: node.maps.properties ?? anything.properties,
    items,
    isTuple: node.lists.prefixItems !== undefined,
    isEmptyList: allowsNoElement(node),
    containers: new Set(node.maps.properties?.size || items ? [node] : []),
    idProperty: node.idProperty,
    title: node.title,
    description: node.description,
    unresolvedRef: node.unresolvedRef,
  };
}

function appliedTerms({ ref, lists, children, maps }: SchemaNode): Term[] {
  const conditional = [children.then, children.else, ...(maps.dependentSchemas?.values() ?? [])];
  return [
    ...(ref ? [ref] : []),
    ...(lists.allOf ?? []),
    ...[lists.anyOf, lists.oneOf].flatMap((terms): Term[] =>
      terms?.length ? [{ op: 'any', terms }] : [],
    ),
    ...conditional.flatMap((term): Term[] => (term ? [{ op: 'maybe', term }] : [])),
    ...(children.if ? [{ op: 'test', term: children.if } as const] : []),
  ];
}

/** Evaluates terms one level deep, each once, so shared definitions cost nothing extra. */
export class Summarizer {
  readonly #done = new WeakMap<Term, Summary>();
  readonly #open = new Set<Term>();

  summarize(term: Term): Summary {
    const known = this.#done.get(term);
    if (known) return known;
    if (this.#open.has(term) || this.#open.size > limits.schemaNesting) {
      throw new InvalidJsonSchemaError(
        locationOfTerm(term),
        this.#open.has(term)
          ? 'this schema refers to itself without describing anything in between. ' +
              'Put the $ref under "properties" or "items".'
          : `more than ${limits.schemaNesting} references and combinators lead to one another. ` +
              'Point the $ref at the schema it stands for.',
      );
    }
    this.#open.add(term);
    const summary = this.#evaluate(term);
    this.#open.delete(term);
    this.#done.set(term, summary);
    return summary;
  }

  #evaluate(term: Term): Summary {
    const each = (terms: readonly Term[]): Summary[] => terms.map((it) => this.summarize(it));
    if (!('op' in term)) {
      const applied = appliedTerms(term);
      if (applied.length === 0) return ownSummary(term);
      return both([ownSummary(term), ...each(applied)], [term.location]);
    }
    if ('term' in term) return optional(this.summarize(term.term), term.op);
    if (term.op === 'any') return either(each(term.terms));
    return both(each(term.terms), term.terms.map(locationOfTerm));
  }
}
