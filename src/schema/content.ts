// What a summary says of a value by itself, with no look at its properties or elements.

import type { Json } from './json.js';
import { type Kind, kindsOf, type Range, type Summary, temporalFormats } from './summary.js';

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
  /** The only strings that it may be. */
  readonly choices?: readonly Json[];
  /** The format of those strings that are times, where others are not. */
  readonly timeFormat?: string;
  /** A string is sure to be valid if it has such a length, and matches all these patterns. */
  readonly accepted: { readonly length: Range; readonly patterns: readonly string[] };
}

export function valueKinds(summary: Summary): Kind[] {
  return [...kindsOf(summary)].filter((kind) => kind !== 'null').sort();
}

export function scalarOf(summary: Summary): Scalar | undefined {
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

export function whyUntyped(summary: Summary): string {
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

export function formatsOf(summary: Summary): string[] {
  const formats = valueKinds(summary).map((kind) => {
    if (kind === 'string') return summary.stringFormat;
    return kind === 'integer' || kind === 'fraction' ? summary.numberFormat : summary.otherFormat;
  });
  return [...new Set(formats.filter((it) => it !== undefined))];
}

export function contentOf(summary: Summary): Content {
  const kinds = valueKinds(summary);
  const isWhole = kinds.length > 0 && kinds.every((it) => it === 'object' || it === 'array');
  const { pattern, strings, timeFormat, length, acceptedPatterns } = summary;
  return {
    form: isWhole ? 'whole' : 'scalar',
    kinds,
    formats: formatsOf(summary),
    pattern,
    choices: strings,
    timeFormat,
    accepted: { length, patterns: acceptedPatterns },
  };
}
