// An expression that Drizzle reads and binds as it does a column.

import { SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { type PgColumn, pgTable } from 'drizzle-orm/pg-core';
import type { ColumnTypeName } from '../column-types/index.js';
import { jsonValue } from '../columns/builders.js';
import { exactJson, isFloatType } from '../columns/floats.js';
import { ownTypeKey } from '../columns/own-types.js';
import { prepareDrizzle } from '../columns/statements.js';
import { aliasWithEncoder, hasCodec, replaceInExtras } from '../drizzle-internals.js';
import { JsonAlchemyError } from '../errors.js';
import { jsonText } from './json.js';
import { rootOf } from './places.js';
import { assertComparable } from './values.js';

/** Where a field's value is in a jsonb column. */
export interface Location {
  readonly document: SQLWrapper;
  readonly keys: readonly string[];
  /** Undefined for JSON. */
  readonly type?: ColumnTypeName;
}

export interface FieldInfo {
  readonly key: string;
  /** The view's column. */
  readonly column: PgColumn;
  /** Its values are right with no decoder. */
  readonly isNative: boolean;
  /** Its `name`, if it is in a unique index. */
  readonly target?: object;
  /** Takes Postgres's text too. */
  readonly decode: (value: unknown) => unknown;
  readonly location?: Location;
  readonly isBigint?: boolean;
}

let anyJsonb: PgColumn | undefined;

/** Reads and binds the JSON of an expression that has no view, and so no column of its own. */
export function jsonbColumn(): PgColumn {
  anyJsonb ??= pgTable('json', { value: jsonValue('value') }).value;
  return anyJsonb;
}

function refuseUndecoded(key: string): never {
  throw new JsonAlchemyError(
    `Drizzle 0.45 does not decode \`extras\`, so the field ${JSON.stringify(key)} would not have its type. ` +
      `Use db.select(), or select sql\`\${field}::text\`.as(…) and pass its value to field.mapFromDriverValue().`,
    { code: 'invalid-argument' },
  );
}

export class FieldSql extends SQL {
  readonly #info: FieldInfo;

  /** `expression` stays nested, where Drizzle does not strip its column of the table's name. */
  constructor(expression: SQLWrapper, info: FieldInfo) {
    super([expression]);
    this.#info = info;
    super.mapWith(info.column);
    prepareDrizzle();
  }

  get [ownTypeKey](): string {
    return this.getSQLType();
  }

  get fieldAlias(): string {
    return this.#info.key;
  }

  get location(): Location | undefined {
    return this.#info.location;
  }

  get isBigint(): boolean | undefined {
    return this.#info.isBigint;
  }

  get sql(): SQL {
    const { isNative, key } = this.#info;
    const sqlType = this.getSQLType();
    if (isNative && !isFloatType(sqlType)) return this;
    const inExtras = (): SQL =>
      isFloatType(sqlType) ? exactJson(this, sqlType) : refuseUndecoded(key);
    return new FieldSql(replaceInExtras(this, inExtras), this.#info);
  }

  /** Drizzle asks for it where only a real column will do, as in an upsert's `target`. */
  get name(): object {
    if (this.#info.target) return this.#info.target;
    throw new JsonAlchemyError(
      `The field ${JSON.stringify(this.#info.key)} is an expression, and Drizzle takes only a column of the table here. ` +
        'To upsert by it, add { on: [<its path>], unique: true } to `indexes`, in view or live storage.',
      { code: 'invalid-argument' },
    );
  }

  override as<T>(): SQL<T>;
  override as<T>(alias: string): SQL.Aliased<T>;
  override as(alias?: string): SQL | SQL.Aliased {
    return alias === undefined ? this : aliasWithEncoder(this.sql, alias);
  }

  /** On a copy, since many queries share a field. */
  override mapWith(decoder: Parameters<SQL['mapWith']>[0]): SQL<never> {
    return sql`${this}`.mapWith(decoder) as SQL<never>;
  }

  getSQLType(): string {
    return this.#info.column.getSQLType();
  }

  mapFromDriverValue(value: unknown): unknown {
    return value === null ? null : this.#info.decode(value);
  }

  mapToDriverValue(value: unknown): unknown {
    const { key, column } = this.#info;
    const place = rootOf(`The field ${JSON.stringify(key)}`);
    if (value === null) return null;
    if (this.getSQLType() !== 'jsonb') {
      assertComparable(value, place);
      return column.mapToDriverValue(value);
    }
    const text = jsonText(value, place);
    if (!hasCodec(column) && !('Bun' in globalThis)) return text;
    // Drivers under Drizzle 1.0, and Bun's, would encode that text again. For a placeholder they get
    // this object itself, and encode it.
    return Object.assign(sql`${text}::text::jsonb`, { toJSON: (): unknown => JSON.parse(text) });
  }
}
