// The calls that read a value as its column's type, and the functions that they need.

import { columnTypes } from '../column-types/index.js';
import type { ColumnType } from '../column-types/shared/column-type.js';
import { reader, returning } from '../column-types/shared/reader.js';
import { cutReader } from '../column-types/shared/time-readers.js';
import { boundedText } from '../column-types/short-text.js';
import { ownFallback, type Rows, readsAsObject } from '../plan/locations.js';
import type { ColumnPlan, RelationPlan, ValueSource, ViewPlan } from '../plan/model.js';
import { ownSchema } from '../postgres/quote.js';
import { nameOf, type Routine } from '../postgres/routine.js';
import { arrayOrNull, documentReaderOf } from './document-readers.js';
import {
  asObject,
  type Candidate,
  firstPresent,
  isPresent,
  objectOrNull,
  type Stored,
  storedAs,
} from './locations.js';
import { unwrapperOf } from './wrappers.js';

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

function unwrapped({ unwrap, isList }: ValueSource, stored: Stored): Stored {
  return unwrap ? storedAs(`${nameOf(unwrapperOf(unwrap, isList))}(${stored.jsonb})`) : stored;
}

function readWhole(source: ValueSource, type: ColumnType, given: Stored): string {
  const { version = 1, isList, shortcut } = source;
  const stored = unwrapped(source, given);
  if (source.maxBytes) return readBounded(stored.text, source.maxBytes);
  const read = isList
    ? `${ownSchema}.to_${type.reader.stem}_array_v${version}(${stored.jsonb})`
    : readScalar(type, version, stored);
  const values = shortcut === true ? [] : shortcut;
  return (values && type.reader.shortcut?.sql(stored.text, read, values)) ?? read;
}

/** Reads the first candidate that is present, and so never goes on from one that cannot be read. */
function readFirst(
  source: ValueSource,
  type: ColumnType,
  candidates: readonly Candidate[],
): string {
  if (!candidates.some((it) => it.type)) return readWhole(source, type, firstPresent(candidates));
  const branches = candidates.map((it, at) => {
    const read = it.type
      ? readWhole({ ...source, version: it.version, shortcut: undefined }, columnTypes[it.type], it)
      : readWhole(source, type, it);
    return at < candidates.length - 1 ? `WHEN ${isPresent(it.jsonb)} THEN ${read}` : `ELSE ${read}`;
  });
  return `CASE ${branches.join(' ')} END`;
}

export function readValue(
  source: ValueSource,
  sqlType: string,
  ...candidates: Candidate[]
): string {
  const { isList, precision, part } = source;
  if (!source.type) {
    const { jsonb } = firstPresent(candidates);
    return readsAsObject(source) ? asObject(jsonb) : `nullif(${jsonb}, 'null')`;
  }
  const type = columnTypes[source.type];
  const whole = readFirst(source, type, candidates);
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

function readerOf(type: ColumnType, isList = false): Routine | undefined {
  return isList ? arrayReaderOf(type) : type.reader.routine;
}

/** A former reader is left out: the database that has a view with one has the reader too. */
function readersOfColumn(column: ColumnPlan): (Routine | undefined)[] {
  const { source } = column;
  const bounded = 'maxBytes' in source && source.maxBytes ? boundedText : undefined;
  if (source.kind !== 'value') return [bounded];
  if (!source.type) return readsAsObject(source) ? [objectOrNull] : [];
  const { isList, unwrap, precision } = source;
  const unwrapper = unwrap && unwrapperOf(unwrap, isList);
  if (bounded || hasFormerReader(column)) return [bounded, unwrapper];
  const type = columnTypes[source.type];
  const older = ownFallback(source)?.from ?? [];
  return [
    readerOf(type, isList),
    source.shortcut && type.reader.shortcut?.routine,
    precision === undefined ? undefined : cutterOf(type, isList),
    unwrapper,
    ...older.map((it) => it.type && readerOf(columnTypes[it.type], isList)),
  ];
}

/** The functions that these columns of a view call. */
export function readersOf(
  { document }: ViewPlan,
  { arrays, member, columns }: Rows & Pick<RelationPlan, 'columns'>,
): Routine[] {
  return [
    documentReaderOf(document.sqlType),
    arrays.length > 0 ? arrayOrNull : undefined,
    member?.unwrap && unwrapperOf(member.unwrap),
    ...columns.flatMap(readersOfColumn),
  ].filter((it) => it !== undefined);
}
