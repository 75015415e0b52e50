// The unions that stand for one kind of value which is stored in two ways.

import { anything, either, type Kind, kindsOf, type Summary } from './summary.js';
import { type ExportFormat, type Wrapped, wrappedUnder } from './wrappers.js';

/** But null, and with all numbers as one. */
export function familiesOf(summary: Summary): Set<Kind> {
  const kinds = [...kindsOf(summary)].filter((it) => it !== 'null');
  return new Set(kinds.map((it) => (it === 'fraction' ? 'integer' : it)));
}

/** What the union says of the values that pass `isKept`. */
export function partOf(summary: Summary, isKept: (kind: Kind) => boolean): Summary {
  const kinds = new Set([...kindsOf(summary)].filter(isKept));
  return {
    ...summary,
    kinds,
    ...(!kinds.has('object') && { properties: anything.properties }),
    ...(!kinds.has('array') && { items: undefined }),
  };
}

/** An element of a list that may be stored alone. What is alone and of another kind is no element. */
export function elementOrLone(union: Summary, items: Summary | undefined): Summary {
  const families = items && familiesOf(items);
  const isElement = (kind: Kind): boolean =>
    families?.size ? families.has(kind === 'fraction' ? 'integer' : kind) : kind !== 'null';
  const lone = partOf(union, (kind) => kind !== 'array' && isElement(kind));
  if (lone.kinds?.size === 0) return items ?? anything;
  return items && families?.size ? either([items, lone]) : lone;
}

/** PHP saves an empty object as `[]`, and XML converters save a list of one with no list around it. */
export function likelyMemberOf(
  union: Summary,
  items: Summary | undefined,
): 'object' | 'array' | undefined {
  const families = familiesOf(union);
  if (!families.delete('array') || families.size !== 1) return undefined;
  const elements = items ? familiesOf(items) : new Set();
  const isEmpty = union.isEmptyList || (elements.size === 0 && union.properties.size > 0);
  if (isEmpty) return families.has('object') ? 'object' : undefined;
  const isAlike = elements.size === 1 && [...families].every((it) => elements.has(it));
  return isAlike && !union.isTuple ? 'array' : undefined;
}

function summaryOf({ type, format }: Wrapped): Summary {
  const kinds = new Set<Kind>(type === 'number' ? ['integer', 'fraction'] : [type]);
  return { ...anything, kinds, stringFormat: format, numberFormat: format };
}

/** A schema may describe an export's wrappers themselves. Each stands for the scalar that it holds. */
export function withoutWrappers(summary: Summary, format: ExportFormat): Summary {
  const wrapped = wrappedUnder([...summary.properties.keys()], format);
  if (!wrapped) return summary;
  const { title, description } = summary;
  const rest = partOf(summary, (kind) => kind !== 'object');
  return { ...either([rest, ...wrapped.map(summaryOf)]), title, description };
}
