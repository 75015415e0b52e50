import type { SQL } from 'drizzle-orm';
import type { ManualViewBuilder } from 'drizzle-orm/pg-core';
import type { Builder } from '../columns/builders.js';

/** A generated main view, or the `view` of a run-time handle. */
export interface JsonView {
  readonly _: { readonly selectedFields: unknown; readonly properties: unknown };
}

/**
 * A `Field` that is no union of strings. It is typed as aliased too, since Drizzle's operators check
 * a value only against a column or an aliased expression.
 */
export interface FieldExpression<T> extends SQL<T | null> {
  _: { brand: never; type: T | null; holds?: unknown extends T ? never : T };
  readonly sql: SQL<T | null>;
  readonly fieldAlias: string;
  mapFromDriverValue(value: unknown): T | null;
  mapToDriverValue(value: unknown): unknown;
}

/** Typed as a column: against an expression, `eq` would widen the union to fit a misspelt string. */
type Choice<T> = { as(alias: string): SQL.Aliased<T | null> } & ReturnType<
  // biome-ignore lint/suspicious/noExplicitAny: a select looks a column's table up by name, and a field may be on any.
  ManualViewBuilder<any, { choice: Builder<T> }>['existing']
>['_']['selectedFields']['choice'] & { getSQL(): SQL<T | null> };

/** A property as an expression on the table. It is NULL where the view's column is. */
export type Field<T> = [T] extends [string]
  ? string extends T
    ? FieldExpression<T>
    : Choice<T>
  : FieldExpression<T>;

export type PropertiesOf<TView extends JsonView> = TView['_']['properties'];
export type ColumnsOf<TView extends JsonView> = TView['_']['selectedFields'];
export type DataAt<TColumns, TKey> = TColumns[TKey & keyof TColumns] extends {
  _: { data: infer Data };
}
  ? Data
  : unknown;

/** Only a column can be an upsert's target. Of a view with no known keys, any field may be unique. */
type FieldsIn<TProperties, TColumns> = {
  readonly [Key in keyof TProperties]: TProperties[Key] extends { isUnique: true }
    ? Choice<DataAt<TColumns, Key>>
    : string extends Key
      ? Choice<unknown> & Pick<FieldExpression<unknown>, 'mapWith'>
      : Field<DataAt<TColumns, Key>>;
};

/** What `fieldsOf` gives for a view. */
export type Fields<TView extends JsonView> = FieldsIn<PropertiesOf<TView>, ColumnsOf<TView>>;
