import type { SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { DatePart } from './plan/date-parts.js';

export type Casing = 'snake_case' | 'camelCase';
export type Storage = 'view' | 'materialized' | 'live';

/** Overrides for one path. For an array of objects, `name` and `key` name its view. */
export interface ColumnOptions {
  /** The key in TypeScript. */
  readonly key?: string;
  /** The name in Postgres. */
  readonly name?: string;
  /** `'btree'` makes a string sortable by index; a value over 2,000 bytes then reads as NULL. */
  readonly index?: boolean | 'btree' | 'hash';
}

/** A path is property names joined by dots, such as `'foo.bar'`. It covers all that is below it. */
export interface JsonViewOptions {
  /** A `json` or `jsonb` column. It also names the table. */
  readonly column: PgColumn;
  /** A JSON Schema, or the path of a JSON or YAML file that holds one. */
  readonly schema: object | boolean | string;
  /** Which rows hold such documents. Default: all. */
  readonly where?: SQL | undefined;
  /** Adds a column such as `<column>_year`, in UTC, for each date and time property. */
  readonly extractDateParts?: readonly DatePart[];
  /** Which properties get an index. Default: all. */
  readonly indexes?: boolean | readonly string[];
  /** Materializes and indexes the array views. The main view stays plain. */
  readonly useMaterializedView?: boolean;
  /** What backs the main view and its array views. Default: `'view'`. */
  readonly storage?: Storage;
  /** The table's columns to carry besides its key. Default: all that the filter does not pin. */
  readonly include?: boolean | readonly (PgColumn | string)[];
  /** Only these paths become columns. */
  readonly pick?: readonly string[];
  /** These paths become no columns. */
  readonly omit?: readonly string[];
  /** An object whose properties would be deeper than this is one jsonb column. */
  readonly maxDepth?: number;
  readonly columns?: Readonly<Record<string, ColumnOptions>>;
  /** Throws where a property would be jsonb for lack of a single type. */
  readonly strict?: boolean;
  /** The view obeys the caller's grants and row-level security. Default: true. */
  readonly securityInvoker?: boolean;
  /** Allows storage that copies rows on a table with row-level security. Copies have no policy. */
  readonly bypassRowSecurity?: boolean;
}

export interface JsonViewDefinition<TOptions extends JsonViewOptions = JsonViewOptions> {
  readonly name: string;
  readonly options: TOptions;
}

export interface JsonAlchemyConfig {
  /** The folder for the generated files, relative to the config file. */
  readonly out: string;
  readonly views: readonly JsonViewDefinition[];
  /** Drizzle 0.45's `casing`. Default: that of the drizzle.config.ts beside this file. */
  readonly casing?: Casing;
  /** Local copies of remote schemas: a URL to a file, or a URL ending in `/` to a folder. */
  readonly refs?: Readonly<Record<string, string>>;
}

/**
 * Describes a view with a column for each property of a JSON Schema.
 *
 * Every property's column is nullable: a value that is missing or unreadable is NULL.
 *
 * @example
 * jsonView('my_view', { column: forms.data, where: eq(forms.typeId, 1), schema: './form.json' });
 * // CREATE VIEW my_view AS
 * // SELECT id AS forms_id, data ->> 'baz' AS "data.baz" FROM forms WHERE type_id = 1
 */
export function jsonView<const TOptions extends JsonViewOptions>(
  name: string,
  options: TOptions & Record<Exclude<keyof TOptions, keyof JsonViewOptions>, never>,
): JsonViewDefinition<TOptions> {
  return { name, options };
}

/**
 * Types the default export of jsonalchemy.config.ts.
 *
 * @example
 * export default defineConfig({
 *   out: './src/db/generated',
 *   views: [jsonView('my_view', { column: forms.data, schema: './form.json' })],
 * });
 */
export function defineConfig(config: JsonAlchemyConfig): JsonAlchemyConfig {
  return config;
}
