// What the converters of Zod, Valibot and ArkType schemas have in common.

import { JsonAlchemyError, messageOf } from '../errors.js';
import { bigintSchema, isRecord } from './json.js';

/** Loads one of the app's packages, or throws. */
export type LoadPackage = (name: string) => unknown;

export type Side = 'input' | 'output';
export type Part = Record<string, unknown>;

export interface StandardSchema {
  readonly '~standard': {
    readonly vendor: string;
    readonly jsonSchema?: Record<Side, (options: object) => Part>;
  };
}

export const target = 'draft-2020-12';

/** JSON has no such values, but each has one usual spelling there. */
export const spellings = new Map<string, Part>([
  ['date', { type: 'string', format: 'date-time' }],
  ['bigint', bigintSchema],
]);

/** Stands for `undefined` in a union, until `loosened` makes its property optional. */
export const absent = { 'x-absent': true };

/** What a string was checked for may not hold once it is trimmed or has another case. */
export const unchecked = {
  pattern: undefined,
  allOf: undefined,
  minLength: undefined,
  enum: undefined,
  const: undefined,
};

export function converterIn<T>(load: LoadPackage | undefined, name: string, fix: string): T {
  try {
    if (load) return load(name) as T;
  } catch (error) {
    if (!/cannot find|not defined by "exports"/i.test(messageOf(error))) throw error;
  }
  throw new JsonAlchemyError(`\`schema\` needs the package ${name}, which was not found. ${fix}`, {
    code: 'invalid-schema',
  });
}

/** A `pattern` has no flags, and without these it would refuse what the app accepts. */
export const hasFlags = (pattern: unknown): boolean =>
  pattern instanceof RegExp && /[imsv]/.test(pattern.flags);

/** JSON has null for an element that is undefined. `elements` are the library's, for `items` and `prefixItems`. */
export function withNullElements<T>(
  { items, prefixItems }: Part,
  elements: { readonly rest?: T | null; readonly first?: readonly T[] },
  isOptional: (element: T) => boolean,
): Part {
  const orNull = (part: unknown, element?: T | null): unknown =>
    element && isOptional(element) ? { anyOf: [part, { type: 'null' }] } : part;
  return {
    ...(isRecord(items) && { items: orNull(items, elements.rest) }),
    ...(Array.isArray(prefixItems) && {
      prefixItems: prefixItems.map((it, at) => orNull(it, elements.first?.[at])),
    }),
  };
}
