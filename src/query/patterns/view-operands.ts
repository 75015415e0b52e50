// In a view's patch, a pattern takes a value as the column reads it, and compares it with what is stored.

import { matchNumber } from '../../column-types/shared/numbers.js';
import { respellTime } from '../../column-types/shared/time-spellings.js';
import type { Place } from '../places.js';
import { writingOf } from '../property-values.js';

/** A number that the document may hold as a string, and that is ordered as a number all the same. */
export interface Digits {
  readonly digits: string;
}

/** The JSON that the view would write. Undefined for an ISO time or a bigint, which match other spellings too. */
export function spellingAt({ outline }: Place, value: unknown): string | undefined {
  const property = outline?.property;
  if (!property?.type || property.isList || value === null || typeof value === 'bigint')
    return undefined;
  const { type, form } = writingOf(property);
  const isIso = type.name === 'date-time' ? form === 'string' : form === 'time';
  const text = isIso ? undefined : type.writer.write(value, form);
  const respelled = text && property.spelling && respellTime(JSON.parse(text), property.spelling);
  return respelled ? JSON.stringify(respelled) : text;
}

export function digitsAt(place: Place, value: unknown): Digits | undefined {
  const property = place.outline?.property;
  if (!property?.type) return undefined;
  const { writer, temporal } = writingOf(property).type;
  const digits = (writer.adds || temporal) && spellingAt(place, value)?.replaceAll('"', '');
  return digits && matchNumber(digits) ? { digits } : undefined;
}
