// Makes JSON of the caller's values: text where all is known, and SQL where Postgres supplies a part.

import { isSQLWrapper, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { keepingDigits } from '../columns/floats.js';
import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { isChange } from './operators.js';
import { constant, joinByHalves, jsonParameter } from './parameters.js';
import { assertDepth, inside, type Place, pathText, subjectOf } from './places.js';
import { propertyText } from './property-values.js';
import {
  afterToJson,
  isBigintSql,
  isPlaceholder,
  isPlainObject,
  refusal,
  storableText,
} from './values.js';

/** JSON text, or a jsonb expression that is never NULL. */
export type Encoded = string | SQL;

export interface Encoding {
  /** What to make of a column, a field or `sql`. Without it they are refused, as placeholders are. */
  readonly fromSql?: (value: SQLWrapper, place: Place) => SQL;
  /** An undefined member is refused, and not left out. */
  readonly isStrict?: boolean;
}

/** A function takes at most 100 arguments. */
const argumentsPerCall = 100;

export function asSql(json: Encoded): SQL {
  return typeof json === 'string' ? sql`${json}::text::jsonb` : json;
}

/** Unlike `to_jsonb`, it takes an untyped constant, and gives JSON null for NULL. A bigint is a string here too. */
export function sqlAsJson(value: SQLWrapper): SQL {
  return sql`(jsonb_build_array(${isBigintSql(value) ? sql`${value}::text` : keepingDigits(value)}) -> 0)`;
}

export function concatenate(parts: readonly SQL[]): SQL {
  return joinByHalves(parts, (left, right) => sql`(${left} || ${right})`);
}

function callsOf(name: string, values: readonly SQL[]): SQL[] {
  const calls: SQL[] = [];
  for (let at = 0; at < values.length; at += argumentsPerCall) {
    const some = sql.join(values.slice(at, at + argumentsPerCall), sql`, `);
    calls.push(sql`${sql.raw(name)}(${some})`);
  }
  return calls;
}

function arrayOf(items: readonly Encoded[]): Encoded {
  if (items.every((it) => typeof it === 'string')) return `[${items.join(',')}]`;
  return concatenate(callsOf('jsonb_build_array', items.map(asSql)));
}

/** The members that are known travel as one parameter. */
export function objectOf(members: readonly (readonly [string, Encoded])[]): Encoded {
  const known = members.flatMap(([key, it]) =>
    typeof it === 'string' ? `${JSON.stringify(key)}:${it}` : [],
  );
  const pairs = members.flatMap(([key, it]) => (typeof it === 'string' ? [] : [constant(key), it]));
  const text = `{${known.join(',')}}`;
  if (pairs.length === 0) return text;
  const built = callsOf('jsonb_build_object', pairs);
  return concatenate(known.length > 0 ? [asSql(text), ...built] : built);
}

/** `value` inside an object for each of these keys. */
export function nestedAt<T extends Encoded>(keys: readonly string[], value: T): T {
  return keys.reduceRight((inner, key) => objectOf([[key, inner]]) as T, value);
}

function scalarText(value: unknown, place: Place): string {
  if (typeof value === 'string') return JSON.stringify(storableText(value, place));
  // As a JSON number, it would lose digits in every driver that reads the document.
  if (typeof value === 'bigint') return `"${value}"`;
  if (value === null || typeof value === 'boolean' || Number.isFinite(value))
    return JSON.stringify(value);
  throw refusal(place, 'JSON', value);
}

function assertFits(value: unknown, place: Place): void {
  const { property, holds } = place.outline ?? {};
  if ((property?.isList || holds === 'array') && !Array.isArray(value))
    throw refusal(place, 'an array', value);
  if (holds === 'object' && !isPlainObject(value)) throw refusal(place, 'an object', value);
}

/** `JSON.stringify`, but it refuses what that would turn into null or `{}`, and what jsonb cannot hold. */
export function encode(whole: unknown, start: Place, encoding: Encoding): Encoded {
  const { fromSql, isStrict } = encoding;
  const ancestors = new Set<unknown>();

  function visit(given: unknown, place: Place): Encoded {
    if (given === null) return 'null';
    if (fromSql && isSQLWrapper(given)) {
      assertDepth(place, place.path.length);
      if (!isPlaceholder(given)) return fromSql(given, place);
      return jsonParameter(given, (it) => encode(it, place, { isStrict }) as string);
    }
    if (ancestors.size > 0 && isChange(given)) {
      const fix = `To change ${JSON.stringify(pathText(start.path))} in part, put its object in merge().`;
      throw new JsonAlchemyError(`${refusal(place, 'JSON', given).message} ${fix}`, {
        code: 'invalid-argument',
      });
    }
    const property = place.outline?.property;
    if (property?.type && !property.isList) return propertyText(given, property, place);
    const value = afterToJson(given);
    assertFits(value, place);
    if (!Array.isArray(value) && !isPlainObject(value)) return scalarText(value, place);

    if (ancestors.has(given))
      throw new JsonAlchemyError(
        `${subjectOf(place)} takes JSON, not an object that contains itself.`,
        { code: 'invalid-argument' },
      );
    assertDepth(place, ancestors.add(given).size, limits.documentDepth);
    // Loops, since a callback would triple the stack that a deep value needs.
    const members: [string, Encoded][] = [];
    if (Array.isArray(value)) {
      for (const [at, item] of value.entries()) members.push(['', visit(item, inside(place, at))]);
    } else {
      for (const [key, member] of Object.entries(value)) {
        if (member === undefined && !isStrict) continue;
        members.push([storableText(key, place), visit(member, inside(place, key))]);
      }
    }
    ancestors.delete(given);
    return Array.isArray(value) ? arrayOf(members.map(([, item]) => item)) : objectOf(members);
  }

  return visit(whole, start);
}

export function jsonText(value: unknown, place: Place): string {
  return encode(value, place, {}) as string;
}
