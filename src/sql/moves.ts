// The SQL that moves a value from an older path to its own, for `patch` and `backfill`.

import { columnTypes } from '../column-types/index.js';
import { formatTimeSql } from '../column-types/shared/time-spellings.js';
import { fallbackPropertiesOf, parentAt, readsAsObject } from '../plan/locations.js';
import type { ColumnPlan, Location, ValueSource, ViewPlan } from '../plan/model.js';
import { literal } from '../postgres/quote.js';
import { fixedPath, nameOf, type Routine, routine } from '../postgres/routine.js';
import { type Candidate, locate, storedAs } from './locations.js';
import { readValue } from './readers.js';

/** As in a patch, a missing parent is made, and one of the wrong kind fails the statement. */
export const putAt = routine(
  `FUNCTION put_at_v1(holder jsonb, path text[], value jsonb) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE ${fixedPath}`,
  `
DECLARE
  parent pg_catalog.jsonb := holder;
  depth integer := 0;
BEGIN
  IF coalesce(value, 'null') = 'null' THEN RETURN holder; END IF;
  WHILE depth < cardinality(path) AND jsonb_typeof(parent) = 'object' LOOP
    depth := depth + 1;
    parent := parent -> path[depth];
  END LOOP;
  IF depth < cardinality(path) AND parent NOT IN ('null', '[]') THEN
    RAISE invalid_text_representation USING MESSAGE = format('Cannot patch %s: its parent holds a JSON %s, not an object',
      array_to_string(path, '.'), jsonb_typeof(parent));
  END IF;
  FOR at IN REVERSE cardinality(path)..depth + 1 LOOP value := jsonb_build_object(path[at], value); END LOOP;
  RETURN CASE depth WHEN 0 THEN value ELSE jsonb_set(holder, path[:depth], value) END;
END`,
);

/** Unlike `#-`, it goes through objects only, and never raises. A NULL path removes nothing. */
export const removeAt = routine(
  `FUNCTION remove_at_v1(holder jsonb, path text[]) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE ${fixedPath}`,
  `
DECLARE
  found pg_catalog.jsonb := holder;
BEGIN
  IF path IS NULL THEN RETURN holder; END IF;
  FOR at IN 1..cardinality(path) LOOP found := found -> path[at]; END LOOP;
  RETURN CASE WHEN found IS NULL THEN holder ELSE holder #- path END;
END`,
);

export function pathSql(steps: readonly string[]): string {
  return `ARRAY[${steps.map(literal).join(', ')}]::text[]`;
}

/** A `value` that is missing or null changes nothing. */
export function put(holder: string, steps: readonly string[], value: string): string {
  return `${nameOf(putAt)}(${holder}, ${pathSql(steps)}, ${value})`;
}

/** `path` is SQL. */
export function without(holder: string, path: string): string {
  return `${nameOf(removeAt)}(${holder}, ${path})`;
}

/** Whether each parent of the property is an object, or is missing. It is never NULL. */
export function hasRoomFor(holder: string, property: Location): string {
  const conditions = property.steps.map((_, depth) => {
    const parent = parentAt(property, depth);
    const { jsonb } = locate(holder, parent);
    const isRight = `coalesce(jsonb_typeof(${jsonb}), 'null') IN ('object', 'null')`;
    return readsAsObject(parent) ? `(${isRight} OR ${jsonb} = '[]')` : isRight;
  });
  return `(${conditions.join(' AND ') || true})`;
}

export type Typed = Omit<ValueSource, 'kind' | 'level' | 'steps'>;

/** What the column, or else the candidate's own reader, makes of a candidate. */
export function readCandidate(property: Typed, candidate: Candidate): string {
  const { type = property.type, version = property.version } = candidate;
  const { isList, unwrap } = property;
  const source = { kind: 'value', level: 0, steps: [], type, version, isList, unwrap } as const;
  const sqlType = type ? columnTypes[type].sqlType + (isList ? '[]' : '') : 'jsonb';
  return readValue(source, sqlType, { jsonb: candidate.jsonb, text: candidate.text });
}

/** SQL for what to store of `value`, which has the property's type. Undefined where its text will do. */
export function spellSql({ type, writes, spelling }: Typed, value: string): string | undefined {
  const { writer, temporal } = columnTypes[type as keyof typeof columnTypes];
  if (spelling?.format) return formatTimeSql(value, temporal === 'instant', spelling.format);
  return writer.writeSql?.(value, writes ?? writer.kinds[0]);
}

/**
 * The candidate as it is to be stored at the property's own path. A time that cannot be read is kept
 * inside an object, since by itself it might be read there in another unit.
 */
export function converted(property: Typed, candidate: Candidate): string {
  if (!candidate.type) return candidate.jsonb;
  const convert = (jsonb: string): string => {
    const time = readCandidate(
      { ...property, isList: false },
      { ...candidate, ...storedAs(jsonb) },
    );
    const unreadable = `CASE WHEN ${jsonb} <> 'null' THEN jsonb_build_object('unreadable', ${jsonb}) ELSE ${jsonb} END`;
    return `coalesce(to_jsonb(${spellSql(property, time)}), ${unreadable})`;
  };
  const { jsonb } = candidate;
  if (!property.isList) return convert(jsonb);
  const elements = `SELECT ${convert('ja_time')} FROM jsonb_array_elements(${jsonb}) ja_time`;
  return `CASE WHEN jsonb_typeof(${jsonb}) = 'array' THEN to_jsonb(ARRAY(${elements})) ELSE ${jsonb} END`;
}

/** What `patch` and `backfill` call for a view, beyond its readers. */
export function moversOf({ relations }: ViewPlan): Routine[] {
  const isWrapped = ({ source }: ColumnPlan): boolean => source.kind === 'value' && !!source.unwrap;
  const hasWrappers = relations.some(({ columns }) => columns.some(isWrapped));
  return hasWrappers || fallbackPropertiesOf(relations).length > 0 ? [putAt, removeAt] : [];
}
