// Postgres rounds a float to 15 digits as it sends it, where `extra_float_digits` is 0, as on Supabase.
// So a float of ours leaves the database as JSON with all 17, which every driver parses to the number.

import { Column, is, type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { decoderOf, type Output, type Statement } from '../drizzle-hooks.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import { ownTypeOf } from './own-types.js';

const floatType = 'double precision';

/** For a finite number, which is all that a reader gives. */
function allDigits(value: SQLWrapper): SQL {
  return sql`to_char(${value}, '9.9999999999999999EEEE')::jsonb`;
}

function anyFloat(value: SQLWrapper): SQL {
  const float = sql`${value}::float8`;
  return sql`CASE WHEN abs(${float}) < 'Infinity' THEN ${allDigits(float)} ELSE to_jsonb(${value}) END`;
}

export function isFloatType(sqlType: string | undefined): boolean {
  return sqlType === floatType || sqlType === `${floatType}[]`;
}

/** A float of ours, or an array of them, as jsonb. */
export function exactJson(value: SQLWrapper, sqlType: string, convert = allDigits): SQL {
  if (sqlType === floatType) return convert(value);
  const elements = sql`ARRAY(SELECT ${convert(sql`element`)} FROM unnest(${value}) element)`;
  return sql`CASE WHEN ${value} IS NOT NULL THEN to_jsonb(${elements}) END`;
}

/** As Postgres would print it by default, since a stored 0.10000000000000001 does not equal 0.1. */
function shortestDigits(value: SQLWrapper): SQL {
  const digits = (count: number): SQL =>
    sql`to_char(${value}, ${sql.raw(`'9.${'9'.repeat(count - 1)}EEEE'`)})::numeric`;
  // Fewer digits of the largest floats would round up to beyond a float.
  return sql`trim_scale(CASE WHEN NOT abs(${value}) < 'Infinity' THEN ${value}::numeric
    WHEN abs(${value}) >= 1.797693134862315e308 THEN ${digits(17)}
    WHEN ${digits(15)}::float8 = ${value} THEN ${digits(15)}
    WHEN ${digits(16)}::float8 = ${value} THEN ${digits(16)} ELSE ${digits(17)} END)`;
}

/** A value that is about to become JSON. A column or a field of floats then keeps all its digits. */
export function keepingDigits(value: SQLWrapper): SQLWrapper {
  const sqlType = is(value, Column) ? sqlTypeOf(value) : ownTypeOf(value);
  return isFloatType(sqlType) ? exactJson(value, sqlType as string, shortestDigits) : value;
}

export function isFloatOutput(output: Output): boolean {
  return isFloatType(ownTypeOf(decoderOf(output)));
}

/** A column or a field as it is: no clause can name it, and it is never NaN. */
function isBare(output: Output): boolean {
  return (
    ownTypeOf(output) !== undefined &&
    !(is(output, Column) && 'isAlias' in output && output.isAlias)
  );
}

/** The statement with its floats converted last, so that its own clauses still see floats. */
export function withExactFloats({ outputs, nameOf, withOutputs, asCommonTable }: Statement): SQL {
  const typeOf = (output: Output): string => ownTypeOf(decoderOf(output)) as string;
  const named = (value: SQL, at: number): SQL => {
    const name = nameOf(at);
    return name === undefined ? value : sql`${value} as ${sql.identifier(name)}`;
  };
  if (withOutputs && outputs.filter(isFloatOutput).every(isBare)) {
    return withOutputs(
      outputs.map((it, at) => (isFloatOutput(it) ? named(exactJson(it, typeOf(it)), at) : it)),
    );
  }
  const names = outputs.map((_, at) => sql.raw(`c${at}`));
  const converted = outputs.map((it, at) => {
    const name = names[at] as SQL;
    return named(isFloatOutput(it) ? exactJson(name, typeOf(it), anyFloat) : name, at);
  });
  // Materialized, it keeps its order on Citus too.
  const rows = asCommonTable(sql`jsonalchemy_rows(${sql.join(names, sql`, `)}) as materialized`);
  return sql`${rows} select ${sql.join(converted, sql`, `)} from jsonalchemy_rows`;
}
