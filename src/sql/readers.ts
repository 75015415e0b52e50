// The calls that read a value as its column's type, and the functions that they need.

import { columnTypes } from '../column-types/index.js';
import type { ColumnType } from '../column-types/shared/column-type.js';
import { reader, returning } from '../column-types/shared/reader.js';
import { cutReader } from '../column-types/shared/time-readers.js';
import { boundedText } from '../column-types/short-text.js';
import type { ColumnPlan, RelationPlan, ValueSource, ViewPlan } from '../plan/model.js';
import { ownSchema } from '../postgres/quote.js';
import { nameOf, type Routine } from '../postgres/routine.js';
import { arrayOrNull, documentReaderOf } from './document-readers.js';

/** One stored value, in SQL, as either type that a reader may take. */
export interface Stored {
  readonly jsonb: string;
  readonly text: string;
}

function readScalar({ reader }: ColumnType, version: number, { jsonb, text }: Stored): string {
  if (!reader.routine) return text;
  return `${ownSchema}.to_${reader.stem}_v${version}(${reader.takesText ? text : jsonb})`;
}

function arrayReaderOf(type: ColumnType): Routine {
  const { stem, version, routine } = type.reader;
  const element = readScalar(type, version, { jsonb: 'item', text: "item #>> '{}'" });
  return reader(
    `to_${stem}_array_v${version}`,
    'value jsonb',
    `${type.needsPostgis ? 'text' : type.sqlType}[]`,
    returning(`CASE WHEN jsonb_typeof(value) = 'array' THEN ARRAY(
    SELECT ${element} FROM jsonb_array_elements(value) item) END`),
    routine ? [routine] : [],
  );
}

function cutterOf({ temporal }: ColumnType, isList = false): Routine {
  return cutReader(temporal === 'instant' ? 'timestamptz' : 'timestamp', isList);
}

export function readBounded(text: string, maxBytes: number): string {
  return `${nameOf(boundedText)}(${text}, ${maxBytes})`;
}

export function readValue(source: ValueSource, sqlType: string, stored: Stored): string {
  const { version = 1, isList, precision, part, shortcut } = source;
  if (!source.type) return `nullif(${stored.jsonb}, 'null')`;
  if (source.maxBytes) return readBounded(stored.text, source.maxBytes);
  const type = columnTypes[source.type];
  const read = isList
    ? `${ownSchema}.to_${type.reader.stem}_array_v${version}(${stored.jsonb})`
    : readScalar(type, version, stored);
  const values = shortcut === true ? [] : shortcut;
  const whole = (values && type.reader.shortcut?.sql(stored.text, read, values)) ?? read;
  const value =
    precision === undefined ? whole : `${nameOf(cutterOf(type, isList))}(${whole}, ${precision})`;
  if (part) {
    const inUtc = type.temporal === 'instant' ? `${value} AT TIME ZONE 'UTC'` : value;
    return `extract(${part} FROM ${inUtc})::${sqlType}`;
  }
  return type.needsPostgis ? `${value}::${sqlType}` : value;
}

/** Whether the column was planned with a reader that has since been replaced. */
export function hasFormerReader({ source }: ColumnPlan): boolean {
  if (source.kind !== 'value' || !source.type) return false;
  return (source.version ?? 1) < columnTypes[source.type].reader.version;
}

/** A former reader is left out: the database that has a view with one has the reader too. */
function readersOfColumn(column: ColumnPlan): Routine[] {
  const { source } = column;
  if ('maxBytes' in source && source.maxBytes) return [boundedText];
  if (source.kind !== 'value' || !source.type || hasFormerReader(column)) return [];
  const type = columnTypes[source.type];
  const whole = source.isList ? arrayReaderOf(type) : type.reader.routine;
  const shortcut = source.shortcut && type.reader.shortcut?.routine;
  return [
    ...(whole ? [whole] : []),
    ...(shortcut ? [shortcut] : []),
    ...(source.precision === undefined ? [] : [cutterOf(type, source.isList)]),
  ];
}

/** The functions that these columns of a view call. */
export function readersOf(
  { document }: ViewPlan,
  { arrays, columns }: Pick<RelationPlan, 'arrays' | 'columns'>,
): Routine[] {
  return [
    ...[documentReaderOf(document.sqlType) ?? []].flat(),
    ...(arrays.length > 0 ? [arrayOrNull] : []),
    ...columns.flatMap(readersOfColumn),
  ];
}
