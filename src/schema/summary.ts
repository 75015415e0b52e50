import type { SchemaLocation } from '../errors.js';
import type { Json } from './json.js';
import type { JsonType, SchemaNode } from './node.js';

/**
 * A combination of subschemas, not yet evaluated. `maybe` applies to only some documents (one
 * branch of a `oneOf`, a `then`), and `test` is an `if`: both add properties but narrow nothing.
 */
export type Term =
  | SchemaNode
  | { readonly op: 'all' | 'any'; readonly terms: readonly Term[] }
  | { readonly op: 'maybe' | 'test'; readonly term: Term };

/** `integer` and `number` overlap, so a set of kinds splits numbers in two. */
export type Kind = Exclude<JsonType, 'number'> | 'fraction';

export type Range = readonly [low: number, high: number];

/** What a term says of a value, one level deep. Its children stay terms. */
export interface Summary {
  /** The kinds a valid value can have. Undefined for any. */
  readonly kinds?: ReadonlySet<Kind>;
  /** The kinds that keywords such as `properties` suggest where no `type` says. */
  readonly implied: ReadonlySet<Kind>;
  /** Holds for some documents only. */
  readonly isOptional?: boolean;
  readonly strings?: readonly Json[];
  readonly numbers?: readonly Json[];
  readonly booleans?: readonly Json[];
  readonly stringFormat?: string;
  readonly numberFormat?: string;
  /** The format of a value that is neither. */
  readonly otherFormat?: string;
  /** One that every string matches. */
  readonly pattern?: string;
  /** A string that matches all of these is valid, as far as patterns go. */
  readonly acceptedPatterns: readonly string[];
  /** The format of those strings that are times, where others are not. */
  readonly timeFormat?: string;
  readonly length: Range;
  readonly magnitude: Range;
  readonly properties: ReadonlyMap<string, Term>;
  readonly items?: Term;
  readonly isTuple?: boolean;
  /** An array can only be `[]`. */
  readonly isEmptyList?: boolean;
  /** The nodes that gave `properties` or `items`. Meeting the same ones again is recursion. */
  readonly containers: ReadonlySet<SchemaNode>;
  readonly idProperty?: string;
  readonly title?: string;
  readonly description?: string;
  readonly unresolvedRef?: string;
  /** Where parts that exclude each other met, if no kind is left because of it. */
  readonly conflict?: readonly SchemaLocation[];
}

export const temporalFormats = new Set(['date-time', 'date-time-no-tz', 'date']);

const unbounded: Range = [-Infinity, Infinity];

export const anything: Summary = {
  implied: new Set(),
  acceptedPatterns: [],
  length: unbounded,
  magnitude: unbounded,
  properties: new Map(),
  containers: new Set(),
};

export const nothing: Summary = { ...anything, kinds: new Set() };

export function kindsOf(summary: Summary): ReadonlySet<Kind> {
  return summary.kinds ?? summary.implied;
}

function isUntyped(summary: Summary): boolean {
  return !summary.kinds && summary.implied.size === 0;
}

function unionOf<T>(sets: readonly Iterable<T>[]): Set<T> {
  return new Set(sets.flatMap((set) => [...set]));
}

function defined<T>(values: readonly (T | undefined)[]): T[] {
  return values.filter((value) => value !== undefined);
}

function combine(op: 'all' | 'any', terms: readonly Term[]): Term | undefined {
  const distinct = [...new Set(terms)];
  return distinct.length > 1 ? { op, terms: distinct } : distinct[0];
}

function termsByKey(summaries: readonly Summary[]): Map<string, Term[]> {
  const byKey = new Map<string, Term[]>();
  for (const { properties } of summaries) {
    for (const [key, term] of properties) {
      const terms = byKey.get(key);
      if (terms) terms.push(term);
      else byKey.set(key, [term]);
    }
  }
  return byKey;
}

function mapTerms<T>(map: ReadonlyMap<string, T>, change: (value: T) => Term): Map<string, Term> {
  return new Map([...map].map(([key, value]) => [key, change(value)]));
}

function first<K extends keyof Summary>(parts: readonly Summary[], key: K): Summary[K] | undefined {
  return parts.find((part) => part[key] !== undefined)?.[key];
}

export function optional(summary: Summary, op: 'maybe' | 'test'): Summary {
  const withoutValues = { strings: undefined, numbers: undefined, booleans: undefined };
  return {
    ...summary,
    ...(op === 'test' && withoutValues),
    isOptional: true,
    properties: mapTerms(summary.properties, (term) => ({ op, term })),
    items: summary.items && { op, term: summary.items },
  };
}

function sharedFormat(formats: readonly (string | undefined)[]): string | undefined {
  const distinct = new Set(formats);
  if (distinct.size === 1) return formats[0];
  if (distinct.size !== 2) return undefined;
  if (distinct.has('date') && distinct.has('date-time')) return 'date-time';
  return distinct.has('int64') ? 'int64' : undefined;
}

/** The branch that is likeliest to take a time. */
function loosestOf(strings: readonly Summary[]): Summary | undefined {
  const open = strings.filter((branch) => !branch.strings);
  return (
    open.find(({ stringFormat }) => stringFormat === 'date-time') ??
    open.find(({ acceptedPatterns }) => acceptedPatterns.length === 0) ??
    open[0]
  );
}

/** A value that meets at least one of `branches`. */
export function either(branches: readonly Summary[]): Summary {
  const possible = branches.filter((branch) => branch.kinds?.size !== 0);
  if (possible.length === 0) return { ...nothing, conflict: first(branches, 'conflict') };
  const admitting = (...kinds: Kind[]): Summary[] =>
    possible.filter((branch) => isUntyped(branch) || kinds.some((it) => kindsOf(branch).has(it)));
  const [strings, numbers] = [admitting('string'), admitting('integer', 'fraction')];
  const [objects, arrays] = [admitting('object'), admitting('array')];
  const values = (from: Summary[], key: 'strings' | 'numbers' | 'booleans'): Json[] | undefined =>
    from.length > 0 && from.every((branch) => branch[key])
      ? [...unionOf(from.map((branch) => branch[key] ?? []))]
      : undefined;
  const widest = (ranges: Range[]): Range =>
    ranges.reduce<Range>(
      (all, [low, high]) => [Math.min(all[0], low), Math.max(all[1], high)],
      ranges[0] ?? unbounded,
    );
  const inSomeOf = (terms: Term[], among: Summary[]): Term => {
    const term = combine('any', terms) as Term;
    return terms.length < among.length ? { op: 'maybe', term } : term;
  };
  const kinds = unionOf(possible.map(kindsOf));
  const items = defined(arrays.map((branch) => branch.items));
  // An untyped branch beside object branches is the usual { "required": […] }. Elsewhere it
  // lets any value through.
  const isOpen = possible.some(isUntyped) && !kinds.has('object');
  const described = possible.filter((branch) => [...kindsOf(branch)].join() !== 'null');
  const agreed = (key: 'title' | 'description'): string | undefined =>
    new Set(described.map((branch) => branch[key])).size === 1 ? described[0]?.[key] : undefined;
  return {
    kinds: possible.every((branch) => branch.kinds) ? kinds : undefined,
    implied: isOpen ? new Set() : kinds,
    isOptional: possible.some((branch) => branch.isOptional),
    strings: values(strings, 'strings'),
    numbers: values(numbers, 'numbers'),
    booleans: values(admitting('boolean'), 'booleans'),
    stringFormat: sharedFormat(strings.map((branch) => branch.stringFormat)),
    numberFormat: sharedFormat(numbers.map((branch) => branch.numberFormat)),
    otherFormat: sharedFormat(admitting('boolean', 'object', 'array').map((it) => it.otherFormat)),
    pattern: strings.length === 1 ? strings[0]?.pattern : undefined,
    acceptedPatterns: loosestOf(strings)?.acceptedPatterns ?? [],
    timeFormat: strings
      .map((branch) => branch.timeFormat ?? branch.stringFormat)
      .find((format) => temporalFormats.has(format ?? '')),
    length: widest(strings.map((branch) => branch.length)),
    magnitude: widest(numbers.map((branch) => branch.magnitude)),
    properties: mapTerms(termsByKey(objects), (terms) => inSomeOf(terms, objects)),
    items: items.length > 0 ? inSomeOf(items, arrays) : undefined,
    isTuple: arrays.some((branch) => branch.isTuple),
    isEmptyList: arrays.length > 0 && arrays.every((branch) => branch.isEmptyList),
    containers: unionOf(possible.map((branch) => branch.containers)),
    idProperty: first(objects, 'idProperty'),
    title: agreed('title'),
    description: agreed('description'),
    unresolvedRef: first(possible, 'unresolvedRef'),
  };
}

function intersectionOf<T>(sets: readonly Iterable<T>[]): T[] | undefined {
  const [head, ...rest] = sets.map((set) => new Set(set));
  return head && [...head].filter((value) => rest.every((set) => set.has(value)));
}

function narrowest(ranges: readonly Range[]): Range {
  return ranges.reduce((all, [low, high]) => [Math.max(all[0], low), Math.min(all[1], high)]);
}

const exclusiveFormats = new Set(['date-time', 'date', 'uuid', 'decimal', 'geopoint']);

/** The scalar side of a value that meets every one of `parts`. */
function narrow(parts: readonly Summary[]): Summary {
  const values = (key: 'strings' | 'numbers' | 'booleans'): Json[] | undefined =>
    intersectionOf(defined(parts.map((part) => part[key])));
  const [strings, numbers, booleans] = [values('strings'), values('numbers'), values('booleans')];
  const length = narrowest(parts.map((part) => part.length));
  const magnitude = narrowest(parts.map((part) => part.magnitude));
  const formats = new Set(parts.map((part) => part.stringFormat ?? ''));
  const typedFormats = [...formats].filter((format) => exclusiveFormats.has(format));
  const isPossible = (kind: Kind): boolean => {
    if (kind === 'boolean') return booleans?.length !== 0;
    if (kind === 'string') {
      return strings?.length !== 0 && length[0] <= length[1] && typedFormats.length < 2;
    }
    if (kind !== 'integer' && kind !== 'fraction') return true;
    return numbers?.length !== 0 && magnitude[0] <= magnitude[1];
  };
  const kinds = intersectionOf(defined(parts.map((part) => part.kinds)))?.filter(isPossible);
  return {
    ...anything,
    kinds: kinds && new Set(kinds),
    implied: unionOf(parts.map((part) => part.implied)),
    strings,
    numbers,
    booleans,
    stringFormat: typedFormats[0] ?? first(parts, 'stringFormat'),
    numberFormat: first(parts, 'numberFormat'),
    otherFormat: first(parts, 'otherFormat'),
    pattern: first(parts, 'pattern'),
    acceptedPatterns: [...unionOf(parts.map((part) => part.acceptedPatterns))],
    timeFormat: first(parts, 'timeFormat'),
    length,
    magnitude,
    isTuple: parts.some((part) => part.isTuple),
    isEmptyList: parts.some((part) => part.isEmptyList),
  };
}

/** A value that meets all of `parts`, which stand at `locations`. */
export function both(parts: readonly Summary[], locations: readonly SchemaLocation[]): Summary {
  const certain = parts.filter((part) => !part.isOptional);
  const alternatives = parts.filter(
    (part) => part.isOptional && !isUntyped(part) && (part.kinds?.size !== 0 || part.conflict),
  );
  const narrowed = narrow([anything, ...certain]);
  const scalar =
    isUntyped(narrowed) && alternatives.length > 0
      ? { ...either(alternatives), isOptional: true }
      : narrowed;
  const items = defined(parts.map((part) => part.items));
  const isImpossible = scalar.kinds?.size === 0;
  // `false` forbids a property on purpose, which is no conflict.
  const isForbidden = certain.some((part) => part.kinds?.size === 0 && !part.conflict);
  return {
    ...scalar,
    properties: mapTerms(termsByKey(parts), (terms) => combine('all', terms) as Term),
    items: combine('all', items),
    containers: unionOf(parts.map((part) => part.containers)),
    idProperty: first(parts, 'idProperty'),
    title: first(certain, 'title') ?? scalar.title,
    description: first(certain, 'description') ?? scalar.description,
    unresolvedRef: first(parts, 'unresolvedRef'),
    conflict: isImpossible && !isForbidden ? (first(parts, 'conflict') ?? locations) : undefined,
  };
}
