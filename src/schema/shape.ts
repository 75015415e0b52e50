import { describeLocation, JsonSchemaConflictError, type SchemaLocation } from '../errors.js';
import type { Json } from './json.js';
import type { SchemaNode } from './node.js';
import { locationOfTerm, Summarizer } from './summarize.js';
import { anything, type Kind, kindsOf, type Summary, type Term } from './summary.js';

export interface Scalar {
  readonly type: 'string' | 'integer' | 'number' | 'boolean';
  readonly format?: string;
  readonly values?: readonly Json[];
  readonly maxLength?: number;
}

/** What options and notices go by, where a shape alone would say too little. */
export interface Content {
  /** Whether it can be read as a scalar, as an array of scalars, or only as it is. */
  readonly form: 'scalar' | 'list' | 'whole';
  /** But null. */
  readonly kinds: readonly Kind[];
  /** Those of the value, and then those of the array around it. */
  readonly formats: readonly string[];
  readonly pattern?: string;
  readonly hasChoices: boolean;
}

interface Described {
  readonly term: Term;
  readonly location: SchemaLocation;
  readonly title?: string;
  readonly description?: string;
  /** What the schema says of the value, or of the elements of an array. */
  readonly content: Content;
}

/** Properties are expanded on demand, since a few references can stand for millions of paths. */
export interface Members {
  readonly keys: readonly string[];
  readonly idProperty?: string;
  /** Undefined for a property that the schema forbids. */
  shapeOf(key: string): Shape | undefined;
}

/** What a value is, with references and combinators resolved. */
export type Shape = Described &
  (
    | { readonly kind: 'scalar' | 'list'; readonly scalar: Scalar }
    | { readonly kind: 'object' | 'rows'; readonly members: Members }
    | { readonly kind: 'json'; readonly reason: string }
  );

export const temporalFormats = new Set(['date-time', 'date-time-no-tz', 'date']);

function valueKinds(summary: Summary): Kind[] {
  return [...kindsOf(summary)].filter((kind) => kind !== 'null').sort();
}

function scalarOf(summary: Summary): Scalar | undefined {
  const kinds = valueKinds(summary);
  const numeric = kinds.filter((kind) => kind === 'integer' || kind === 'fraction');
  const others = kinds.filter((kind) => !(numeric as Kind[]).includes(kind)).join();
  if (others === '' && numeric.length > 0) {
    const type = numeric.includes('fraction') ? 'number' : 'integer';
    return { type, format: summary.numberFormat, values: summary.numbers };
  }
  const format = summary.stringFormat;
  if (others === 'string' && (numeric.length === 0 || temporalFormats.has(format ?? ''))) {
    return { type: 'string', format, values: summary.strings, maxLength: summary.length[1] };
  }
  return others === 'boolean' && numeric.length === 0 ? { type: 'boolean' } : undefined;
}

function whyUntyped(summary: Summary): string {
  const kinds = new Set(valueKinds(summary).map((it) => (it === 'fraction' ? 'number' : it)));
  if (kinds.has('number')) kinds.delete('integer');
  const names = [...kinds].join(' or ');
  if (summary.unresolvedRef !== undefined && kinds.size < 2) {
    return `refers to ${summary.unresolvedRef}, which is never fetched`;
  }
  if (kinds.size > 1) return `can be ${names}`;
  if (names === 'object') return 'is an object with no fixed properties';
  if (names === 'array') return summary.isTuple ? 'is a tuple' : 'is an array of anything';
  return summary.kinds?.has('null') ? 'is always null' : 'has no type';
}

function formatsOf(summary: Summary): string[] {
  const formats = valueKinds(summary).map((kind) => {
    if (kind === 'string') return summary.stringFormat;
    return kind === 'integer' || kind === 'fraction' ? summary.numberFormat : summary.otherFormat;
  });
  return [...new Set(formats.filter((it) => it !== undefined))];
}

function contentOf(summary: Summary): Content {
  const kinds = valueKinds(summary);
  const isWhole = kinds.length > 0 && kinds.every((it) => it === 'object' || it === 'array');
  const { pattern, strings } = summary;
  const form = isWhole ? 'whole' : 'scalar';
  return { form, kinds, formats: formatsOf(summary), pattern, hasChoices: strings !== undefined };
}

function isSameSet<T>(left: ReadonlySet<T>, right: ReadonlySet<T>): boolean {
  return left.size === right.size && [...left].every((value) => right.has(value));
}

class Shaper {
  readonly #summarizer = new Summarizer();

  shapeOf(term: Term, ancestors: readonly Summary[]): Shape | undefined {
    const summary = this.#summarize(term);
    if (summary.kinds?.size === 0) return undefined;
    const { title, description } = summary;
    const described = {
      term,
      location: locationOfTerm(term),
      title,
      description,
      content: this.#contentOf(summary),
    };
    const json = (reason: string): Shape => ({ ...described, kind: 'json', reason });
    const scalar = scalarOf(summary);
    if (scalar) return { ...described, kind: 'scalar', scalar };
    if (
      summary.containers.size > 0 &&
      ancestors.some(({ containers }) => isSameSet(containers, summary.containers))
    ) {
      return json('is recursive');
    }
    const kinds = valueKinds(summary);
    const lineage = [...ancestors, summary];
    // Documents that are only sometimes objects still get their columns.
    const isObject = ancestors.length === 0 ? kinds.includes('object') : kinds.join() === 'object';
    if (isObject && summary.properties.size > 0) {
      return { ...described, kind: 'object', members: this.#membersOf(summary, lineage) };
    }
    if (kinds.join() !== 'array' || summary.isTuple || !summary.items) {
      return json(whyUntyped(summary));
    }
    if (valueKinds(this.#summarize(summary.items)).join() === 'array') {
      return json('is an array of arrays');
    }
    const element = this.shapeOf(summary.items, lineage);
    if (element?.kind === 'scalar') return { ...described, kind: 'list', scalar: element.scalar };
    if (element?.kind === 'object') return { ...described, kind: 'rows', members: element.members };
    return json(element?.kind === 'json' ? `has an element that ${element.reason}` : 'is empty');
  }

  #contentOf(summary: Summary): Content {
    if (valueKinds(summary).join() !== 'array') return contentOf(summary);
    const items =
      summary.items && !summary.isTuple ? this.#summarizer.summarize(summary.items) : anything;
    const element = contentOf(items);
    const form = element.form === 'scalar' ? 'list' : 'whole';
    return { ...element, form, formats: [...element.formats, ...formatsOf(summary)] };
  }

  #membersOf({ properties, idProperty }: Summary, lineage: readonly Summary[]): Members {
    return {
      keys: [...properties.keys()],
      idProperty,
      shapeOf: (key) => {
        const term = properties.get(key);
        return term && this.shapeOf(term, lineage);
      },
    };
  }

  #summarize(term: Term): Summary {
    const summary = this.#summarizer.summarize(term);
    const [location, ...others] = summary.conflict ?? [];
    if (!location) return summary;
    const parts =
      others.length > 0
        ? `both this and ${others.map(describeLocation).join(' and ')}`
        : 'all the parts of this schema';
    throw new JsonSchemaConflictError(
      location,
      `no value can meet ${parts}. Make them agree, or use "anyOf" if they are alternatives.`,
    );
  }
}

/** The shape of a whole document. */
export function shapeOfDocument(root: SchemaNode): Shape {
  const shape = new Shaper().shapeOf(root, []);
  if (shape) return shape;
  throw new JsonSchemaConflictError(
    root.location,
    'this schema allows no document. Describe one, as { "type": "object", "properties": { … } }.',
  );
}
