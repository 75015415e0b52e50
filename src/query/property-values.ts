// Spells a value as the schema of a view's property wants it stored.

import { columnTypes } from '../column-types/index.js';
import type { ColumnType } from '../column-types/shared/column-type.js';
import { isStoredSpelling } from '../column-types/shared/stored-spellings.js';
import { respellTime } from '../column-types/shared/time-spellings.js';
import type { JsonForm } from '../column-types/shared/writer.js';
import type { Property } from '../columns/origin.js';
import { JsonAlchemyError } from '../errors.js';
import type { Place } from './places.js';
import { refusal } from './values.js';

/** Of a property that has a type. */
export function writingOf({ type, writes }: Property): { type: ColumnType; form: JsonForm } {
  const columnType = columnTypes[type as keyof typeof columnTypes];
  return { type: columnType, form: writes ?? columnType.writer.kinds[0] };
}

function acceptedTime(value: unknown, text: string, property: Property, place: Place): string {
  const { spelling = {}, precision } = property;
  const accepted = respellTime(JSON.parse(text), spelling, precision);
  if (accepted !== undefined) return JSON.stringify(accepted);
  const takes = spelling.format
    ? `a time that its schema's spelling ${spelling.format.replaceAll('"', '')} can hold whole. Cut it first, or set \`precision\``
    : "a string that matches its schema's pattern, since no usual spelling of a time does";
  throw new JsonAlchemyError(
    `${refusal(place, 'what its schema accepts', value).message} Give it ${takes}.`,
    { code: 'invalid-argument' },
  );
}

/** The JSON text of a scalar, which is given as the view reads it or as the document stores it. */
export function propertyText(value: unknown, property: Property, place: Place): string {
  const { writes, maxBytes } = property;
  if (maxBytes && typeof value === 'string' && new TextEncoder().encode(value).length > maxBytes)
    throw refusal(place, `a string of up to ${maxBytes} bytes`, value);
  const { type, form } = writingOf(property);
  const { takes, limitAsNumber, write } = type.writer;
  const written = value === undefined ? undefined : write(value, form);
  const text = written ?? (isStoredSpelling(value, type, form) ? JSON.stringify(value) : undefined);
  if (text !== undefined)
    return property.spelling ? acceptedTime(value, text, property, place) : text;
  const stored =
    typeof writes === 'string' && writes !== 'time' ? `, to store as a JSON ${writes}` : '';
  const limit = limitAsNumber && writes === 'integer' ? ` (${limitAsNumber})` : '';
  throw refusal(place, takes + limit + stored, value);
}
