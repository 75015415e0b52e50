// src/sql/locations.ts on a parsed document: where the view found a value.

import { olderLocation, ownFallback, parentAt } from '../plan/locations.js';
import type { Location, OlderPath } from '../plan/model.js';
import { valueAt } from '../schema/json.js';
import type { Steps } from './fault.js';

export interface Found {
  /** Where it is stored. For a default, where it would be. */
  readonly steps: Steps;
  readonly value: unknown;
  readonly older?: OlderPath;
  readonly isDefault?: boolean;
}

export function isPresent(found: Found): boolean {
  return found.value !== undefined && found.value !== null;
}

function atPath(holder: Found, location: Location): Found {
  const key = location.steps.at(-1);
  if (key === undefined) return holder;
  const parent = locate(holder, parentAt(location, location.steps.length - 1));
  return { steps: [...parent.steps, key], value: valueAt(parent.value, [key]) };
}

/** `holder` is the document or an element. */
export function locate(holder: Found, location: Location): Found {
  const own = atPath(holder, location);
  const fallback = ownFallback(location);
  if (!fallback || isPresent(own)) return own;
  for (const older of fallback.from ?? []) {
    const found = atPath(holder, olderLocation(location, older));
    if (isPresent(found)) return { ...found, older };
  }
  if (fallback.default === undefined) return own;
  return { steps: own.steps, value: JSON.parse(fallback.default), isDefault: true };
}

/** What the options have the value read as, where it was found. */
export function containerTypeOf(found: Found, location: Location): OlderPath['as'] {
  return found.older?.as ?? ownFallback(location)?.as;
}

/** A lone value is its own first element. */
export function elementOf(array: Found, position: number): Found {
  const { steps, value } = array;
  return Array.isArray(value)
    ? { steps: [...steps, position], value: value[position] }
    : { steps, value };
}
