import { Column, is, type SQL, sql } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { columnTypes } from '../column-types/index.js';
import type { Property } from '../columns/origin.js';
import { chunksOf } from '../drizzle-internals.js';
import { identifier } from '../postgres/quote.js';
import { sqlTypeOf } from '../postgres/sql-type.js';
import { asJsonb, readFrom } from '../sql/select.js';
import { conflictTarget } from './conflict-target.js';
import { FieldSql } from './field.js';
import { columnIn, originOf } from './origins.js';
import type { Fields, JsonView } from './types.js';
import { unknownKey } from './unknown-key.js';

/** Marks the document's place in an expression. No SQL holds it. */
const slot = '\0';

function fieldOf(
  key: string,
  property: Property,
  column: PgColumn,
  document: PgColumn,
  documentName: string,
): FieldSql {
  const { path, isList, part } = property;
  const source = { ...property, kind: 'value', level: 0, steps: path } as const;
  const text = readFrom(source, asJsonb(slot, sqlTypeOf(document)), column.getSQLType());
  const chunks = `(${text})`.split(slot).flatMap((it) => [document, sql.raw(it)]);
  const type = property.type && columnTypes[part ? 'number' : property.type];
  const isAtPath = sqlTypeOf(document) === 'jsonb' && !property.fallbacks && !property.unwrap;
  return new FieldSql(sql.join(chunks.slice(1)), {
    key,
    column,
    target: property.isUnique
      ? conflictTarget(
          text.replaceAll(slot, () => identifier(documentName)),
          column.getSQLType(),
        )
      : undefined,
    isNative: !type || (!isList && type.isNative === true),
    decode: type && !isList ? type.codec.decode : (value) => column.mapFromDriverValue(value),
    isBigint: property.type === 'int64' && !isList,
    location: isAtPath ? { document, keys: path, type: property.type } : undefined,
  });
}

/** What promises, Drizzle, JSON and test runners look for on any object. */
const protocolKeys =
  /^(then|toJSON|getSQL|asymmetricMatch|nodeType|tagName|hasAttribute|_|_isMockFunction|(__|\$\$|@@).*)$/;

/**
 * Gives each property of a view as a typed expression on its table, or on an alias of that.
 *
 * A field is NULL where its value is missing or unreadable. With `filterOf` it uses the view's indexes.
 *
 * @example
 * const f = fieldsOf(orders);
 * await db.delete(forms).where(and(filterOf(orders), gt(f.attempts, 4)));
 * // DELETE FROM forms WHERE type_id = 3 AND jsonalchemy.to_integer_v1(data -> 'attempts') > 4
 */
export function fieldsOf<TView extends JsonView>(view: TView, table?: object): Fields<TView> {
  const { column, columnName = column.name, properties } = originOf(view, 'fieldsOf');
  const document = columnIn(table, column, 'fieldsOf');
  const columns = view as unknown as Record<string, PgColumn>;
  const fields = Object.entries(properties).map(([key, property]) => [
    key,
    fieldOf(key, property, columns[key] as PgColumn, document, columnName),
  ]);
  // Drizzle would print an undefined field as nothing, and send broken SQL.
  return new Proxy(Object.fromEntries(fields), {
    get(target, key) {
      if (typeof key === 'symbol' || Object.hasOwn(target, key)) return target[key];
      if (protocolKeys.test(key) && !(key in target)) return undefined;
      throw unknownKey(view, key, 'fieldsOf');
    },
  });
}

/**
 * Gives the view's filter on its table or an alias, with constants so that its partial indexes apply.
 *
 * @example
 * await db.select().from(forms).where(filterOf(orders));
 * // SELECT … FROM forms WHERE (type_id = 3)
 */
export function filterOf(view: JsonView, table?: object): SQL<boolean> {
  const { column, where } = originOf(view, 'filterOf');
  const chunks = where ? chunksOf(where) : [];
  // A wrong table is a mistake with or without a filter.
  if (!chunks.some((it) => is(it, Column))) columnIn(table, column, 'filterOf');
  if (!where) return sql`true`;
  const parts = chunks.map((it) =>
    is(it, Column) ? columnIn(table, it as PgColumn, 'filterOf') : it,
  );
  return sql`(${sql.join(parts)})`;
}
