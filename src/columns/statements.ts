// What our columns and fields need of the statements that they are in, beyond what a column can say.

import { type Column, type Param, type SQL, type SQLChunk, sql } from 'drizzle-orm';
import { decoderOf, hookStatements, mapParameters } from '../drizzle-hooks.js';
import { isDataApi } from '../drizzle-internals.js';
import { exactJson, isFloatOutput, isFloatType, withExactFloats } from './floats.js';
import { ownTypeOf } from './own-types.js';

/** A value in a form that loses nothing inside JSON. */
export function inJson(value: SQL, sqlType: string): SQL {
  return isFloatType(sqlType) ? exactJson(value, sqlType) : sql`${value}::text`;
}

function nestedExtra(extra: SQL): SQL {
  const decoder = decoderOf(extra) as Column;
  const sqlType = ownTypeOf(extra) && ownTypeOf(decoder);
  if (!sqlType) return extra;
  return inJson(sql`(${extra})`, sqlType).mapWith((value) => decoder.mapFromDriverValue(value));
}

/** The Data API binds a string as varchar, and Drizzle gives it a type only for its own columns. */
function withCast(parameter: Param): SQLChunk {
  const { value, encoder } = parameter;
  const sqlType = ownTypeOf(encoder);
  if (!sqlType) return parameter;
  const mapToDriverValue = (it: unknown): unknown => {
    const encoded = encoder.mapToDriverValue(it);
    return typeof encoded === 'bigint' ? String(encoded) : encoded;
  };
  return sql`${sql.param(value, { mapToDriverValue })}::${sql.raw(sqlType)}`;
}

let isPrepared = false;

/** Called as each column of ours is made, so that importing the package changes nothing. */
export function prepareDrizzle(): void {
  if (isPrepared) return;
  isPrepared = true;
  hookStatements({
    isConcerned: isFloatOutput,
    rewrite: withExactFloats,
    nestedExtra,
    finish: (query, dialect) => (isDataApi(dialect) ? mapParameters(query, withCast) : query),
  });
}
