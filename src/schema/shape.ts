import { describeLocation, JsonSchemaConflictError, type SchemaLocation } from '../errors.js';
import {
  type Content,
  contentOf,
  formatsOf,
  type Scalar,
  scalarOf,
  valueKinds,
  whyUntyped,
} from './content.js';
import { emptyNode, type SchemaNode } from './node.js';
import { splitUnion } from './split.js';
import { locationOfTerm, Summarizer } from './summarize.js';
import { anything, type Summary, type Term } from './summary.js';
import { elementOrLone, likelyMemberOf, partOf, withoutWrappers } from './unions.js';
import type { ExportFormat } from './wrappers.js';

export type ContainerType = 'object' | 'array';

interface Described {
  readonly term: Term;
  readonly location: SchemaLocation;
  readonly title?: string;
  readonly description?: string;
  /** What the schema says of the value, or of the elements of an array. */
  readonly content: Content;
  /** The member that a union seems to mean, where the other is only a second way to store that. */
  readonly likelyMember?: ContainerType;
  /** The value as that member of its union. Undefined if it has no such member. */
  as(member: ContainerType): Shape | undefined;
}

/** Properties are expanded on demand, since a few references can stand for millions of paths. */
export interface Members {
  readonly keys: readonly string[];
  readonly idProperty?: string;
  /** Undefined for a property that the schema forbids. */
  shapeOf(key: string): Shape | undefined;
  /** Those of each member of a union, by the text of its discriminator. Empty if `key` is none. */
  splitBy(key: string): Map<string, Members>;
}

/** What a value is, with references and combinators resolved. */
export type Shape = Described &
  (
    | { readonly kind: 'scalar' | 'list'; readonly scalar: Scalar }
    | { readonly kind: 'object' | 'rows'; readonly members: Members }
    | { readonly kind: 'json'; readonly reason: string }
  );

function isSameSet<T>(left: ReadonlySet<T>, right: ReadonlySet<T>): boolean {
  return left.size === right.size && [...left].every((value) => right.has(value));
}

function contentOfArray(array: Summary, items = anything): Content {
  const element = contentOf(items);
  const form = element.form === 'scalar' ? 'list' : 'whole';
  return { ...element, form, formats: [...element.formats, ...formatsOf(array)] };
}

class Shaper {
  readonly #summarizer = new Summarizer();
  readonly #unwrap: ExportFormat | undefined;

  constructor(unwrap: ExportFormat | undefined) {
    this.#unwrap = unwrap;
  }

  shapeOf(term: Term, ancestors: readonly Summary[]): Shape | undefined {
    const summary = this.#summarize(term);
    const plain = ancestors.length === 0 ? summary : this.#unwrapped(summary);
    const shape = this.#shape(term, plain, ancestors);
    if (!shape || plain === summary) return shape;
    // `type: 'object'` says that it only looks like a wrapper.
    const as: Shape['as'] = (member) =>
      member === 'object' ? this.#member(term, summary, ancestors, member) : shape.as(member);
    return { ...shape, as };
  }

  #unwrapped(summary: Summary): Summary {
    return this.#unwrap ? withoutWrappers(summary, this.#unwrap) : summary;
  }

  #itemsOf({ items, isTuple }: Summary): Summary | undefined {
    return items && !isTuple ? this.#unwrapped(this.#summarizer.summarize(items)) : undefined;
  }

  /** `chosenItems` stands in for what the summary says of its elements. */
  #shape(
    term: Term,
    summary: Summary,
    ancestors: readonly Summary[],
    chosenItems?: Summary,
  ): Shape | undefined {
    if (summary.kinds?.size === 0) return undefined;
    const kinds = valueKinds(summary);
    const items = chosenItems ?? (kinds.includes('array') ? this.#itemsOf(summary) : undefined);
    const described: Described = {
      term,
      location: locationOfTerm(term),
      title: summary.title,
      description: summary.description,
      content: kinds.join() === 'array' ? contentOfArray(summary, items) : contentOf(summary),
      likelyMember: likelyMemberOf(summary, items),
      as: (member) => this.#member(term, summary, ancestors, member),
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
    // Documents that are only sometimes objects still get their columns.
    const isObject = ancestors.length === 0 ? kinds.includes('object') : kinds.join() === 'object';
    if (isObject && summary.properties.size > 0) {
      return { ...described, kind: 'object', members: this.#membersOf(term, summary, ancestors) };
    }
    if (kinds.join() !== 'array' || !items) return json(whyUntyped(summary));
    if (valueKinds(items).join() === 'array') return json('is an array of arrays');
    const [itemsTerm, lineage] = [summary.items ?? term, [...ancestors, summary]];
    const element = chosenItems
      ? this.#shape(itemsTerm, chosenItems, lineage)
      : this.shapeOf(itemsTerm, lineage);
    if (element?.kind === 'scalar') return { ...described, kind: 'list', scalar: element.scalar };
    if (element?.kind === 'object') return { ...described, kind: 'rows', members: element.members };
    return json(element?.kind === 'json' ? `has an element that ${element.reason}` : 'is empty');
  }

  #member(
    term: Term,
    union: Summary,
    ancestors: readonly Summary[],
    member: ContainerType,
  ): Shape | undefined {
    const kinds = valueKinds(union);
    if (kinds.length > 0 && !kinds.includes(member)) return undefined;
    // An option names one path, so reading on from here cannot recur without end.
    const part: Summary = {
      ...partOf(union, (kind) => kind === member),
      kinds: new Set([member]),
      containers: anything.containers,
    };
    if (member === 'object') return this.#shape(term, part, ancestors);
    const element = elementOrLone(union, this.#itemsOf(union));
    return this.#shape(term, part, ancestors, { ...element, containers: anything.containers });
  }

  #membersOf(term: Term, summary: Summary, ancestors: readonly Summary[]): Members {
    const { properties, idProperty } = summary;
    return {
      keys: [...properties.keys()],
      idProperty,
      shapeOf: (key) => {
        const property = properties.get(key);
        return property && this.shapeOf(property, [...ancestors, summary]);
      },
      splitBy: (key) =>
        new Map(
          [...splitUnion(term, key)].map(([text, node]) => [
            text,
            this.#membersOf(node, this.#summarize(node), [...ancestors, summary]),
          ]),
        ),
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

/** The shape of a whole document. Under `enforce`, a schema that allows none has a use: it refuses every write. */
export function shapeOfDocument(
  root: SchemaNode,
  unwrap?: ExportFormat,
  isEnforced = false,
): Shape {
  const shape = new Shaper(unwrap).shapeOf(root, []);
  if (shape) return shape;
  if (isEnforced) return shapeOfDocument(emptyNode(root.location));
  throw new JsonSchemaConflictError(
    root.location,
    'this schema allows no document. Describe one, as { "type": "object", "properties": { … } }.',
  );
}
