// Where in a document a caller's value belongs: for errors, for the limit on nesting, and for what a
// view knows of it.

import type { Property } from '../columns/origin.js';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import type { FallbackProperty } from '../plan/locations.js';
import { countOf } from '../text.js';

/** A key, a position, or null for any element. */
export type Step = string | number | null;

/** What a view knows of a value and of those inside it. */
export interface Outline {
  property?: Property;
  /** It is an object with columns, or an array with a view. */
  holds?: 'object' | 'array';
  /** Of an array, those of its elements. */
  readonly members: Map<string, Outline>;
  /** Of a document or an element: the properties that may be stored in another way. */
  fallbacks?: readonly FallbackProperty[];
  /** Of an array, the same for its elements. */
  elementFallbacks?: readonly FallbackProperty[];
}

export interface Place {
  /** Starts an error: the export that was called, or the field that was given a value. */
  readonly caller: string;
  readonly path: readonly Step[];
  /** The view's key for the first `depth` steps. Errors in the caller's code use it. */
  readonly key?: { readonly name: string; readonly depth: number };
  readonly outline?: Outline;
}

export function rootOf(caller: string): Place {
  return { caller, path: [] };
}

function outlineAt(outline: Outline | undefined, step: Step): Outline | undefined {
  if (!outline || typeof step === 'string') return outline?.members.get(step as string);
  const { property, holds, members, elementFallbacks } = outline;
  if (holds === 'array') return { holds: 'object', members, fallbacks: elementFallbacks };
  return property?.isList ? { property: { ...property, isList: false }, members } : undefined;
}

export function inside({ caller, path, key, outline }: Place, step: Step): Place {
  return { caller, path: [...path, step], key, outline: outlineAt(outline, step) };
}

/** As in `lines[0].sku`. */
export function pathText(path: readonly Step[]): string {
  const steps = path.map((step, at) =>
    typeof step === 'string' ? `${at > 0 ? '.' : ''}${step}` : `[${step ?? ''}]`,
  );
  return steps.join('');
}

export function subjectOf({ caller, path, key }: Place): string {
  const shown = key ? [key.name, ...path.slice(key.depth)] : path;
  if (shown.length === 0) return caller;
  const text = pathText(shown);
  return `${caller}: ${JSON.stringify(text.length > 200 ? `${text.slice(0, 200)}…` : text)}`;
}

export function assertDepth(place: Place, depth: number, most: number = limits.pathDepth): void {
  if (depth <= most) return;
  throw new JsonAlchemyError(
    `${subjectOf(place)} is nested more than ${countOf(most, 'level')} deep, which is the limit.`,
    { code: 'invalid-argument' },
  );
}
