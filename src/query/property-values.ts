// Spells a value as the schema of a view's property wants it stored.

import { columnTypes } from '../column-types/index.js';
import type { ColumnType } from '../column-types/shared/column-type.js';
import type { JsonForm } from '../column-types/shared/writer.js';
import type { Property } from '../columns/origin.js';
import type { Place } from './places.js';
import { refusal } from './values.js';

/** Of a property that has a type. */
export function writingOf({ type, writes }: Property): { type: ColumnType; form: JsonForm } {
  const columnType = columnTypes[type as keyof typeof columnTypes];
  return { type: columnType, form: writes ?? columnType.writer.kinds[0] };
}

/** Whether it is the stored spelling of some value, such as "Yes" for true, or an ISO time for a Date. */
function isStoredSpelling(
  value: unknown,
  { writer, isValid }: ColumnType,
  form: JsonForm,
): boolean {
  if (!['string', 'number', 'boolean'].includes(typeof value)) return false;
  if (writer.isStored) return writer.isStored(value, form);
  if (typeof value === 'string' && form === 'string' && isValid) return isValid(value);
  const text = String(value);
  const meanings = [text, Number(value), true, false, /^-?\d+$/.test(text) ? BigInt(text) : text];
  return meanings.some((it) => writer.write(it, form) === JSON.stringify(value));
}

/** The JSON text of a scalar, which is given as the view reads it or as the document stores it. */
export function propertyText(value: unknown, property: Property, place: Place): string {
  const { writes, maxBytes } = property;
  if (maxBytes && typeof value === 'string' && new TextEncoder().encode(value).length > maxBytes)
    throw refusal(place, `a string of up to ${maxBytes} bytes`, value);
  const { type, form } = writingOf(property);
  const { takes, limitAsNumber, write } = type.writer;
  const text = value === undefined ? undefined : write(value, form);
  if (text !== undefined) return text;
  if (isStoredSpelling(value, type, form)) return JSON.stringify(value);
  const stored =
    typeof writes === 'string' && writes !== 'time' ? `, to store as a JSON ${writes}` : '';
  const limit = limitAsNumber && writes === 'integer' ? ` (${limitAsNumber})` : '';
  throw refusal(place, takes + limit + stored, value);
}
