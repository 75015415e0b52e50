import type { SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { TypeOption } from './column-types/index.js';
import type { DatePart } from './column-types/shared/date-parts.js';
import type { Json } from './schema/json.js';

export type Casing = 'snake_case' | 'camelCase';
export type Storage = 'view' | 'materialized' | 'live';

export type Precision = 0 | 1 | 2 | 3 | 4 | 5 | 6;

/** A path that a property once had, and how its value was stored there. */
export interface OlderPathOptions {
  readonly path: string;
  /** It must have the column's Postgres type. Default: the column's own type. */
  readonly type?: ColumnOptions['type'];
}

/** Overrides for one path. For an array of objects, `name` and `key` name its view. */
export interface ColumnOptions {
  /** The key in TypeScript. */
  readonly key?: string;
  /** The name in Postgres. */
  readonly name?: string;
  /**
   * `'btree'` serves order and ranges, `'hash'` equality, and `'trigram'` `like` and `ilike`. `'gin'` serves
   * `@>` and `has` on jsonb or an array.
   *
   * With `'btree'`, or in an array with `'gin'`, a string over 2,000 bytes reads as NULL. That is 1,000
   * Cyrillic letters. `'hash'` and `'trigram'` read a string of any length.
   */
  readonly index?: boolean | 'btree' | 'hash' | 'trigram' | 'gin';
  /**
   * Reads the path as this, whatever the schema says. On an array of scalars it types the elements.
   * `'object'` reads `[]` as an empty object, and `'array'` reads a lone value as an array of one.
   */
  readonly type?: TypeOption | 'object' | 'array';
  /** Where the property is missing or null, reads the first of these paths that is not. */
  readonly from?: readonly (string | OlderPathOptions)[];
  /** The JSON to read where the property and all its older paths are missing or null. */
  readonly default?: Json;
  /** For an array of a union: the discriminator, for each of whose values there is a further view. */
  readonly split?: string;
  /** The digits of a second that this time keeps. */
  readonly precision?: Precision;
}

/** One B-tree on several columns, in this order, or a unique one. A string too long for it reads as NULL. */
export interface IndexOptions {
  /** Paths, and columns of the table. */
  readonly on: readonly (string | PgColumn)[];
  /** Refuses a write that would give two of the view's rows the same values, as they are read. */
  readonly unique?: boolean;
}

/** A path is property names joined by dots, such as `'foo.bar'`. It covers all that is below it. */
export interface JsonViewOptions {
  /** A `json` or `jsonb` column, or an array of either. It also names the table. */
  readonly column: PgColumn;
  /**
   * A JSON Schema; a Zod, Valibot, ArkType or other Standard Schema; or the path of a JSON or YAML file,
   * which may end in a `#/pointer`. Default, in codegen only: the column's `$type`.
   */
  readonly schema?: object | boolean | string;
  /** Which rows hold such documents. Default: all. */
  readonly where?: SQL | undefined;
  /** Keeps only the members of a union that `where` lets through. Default: true, but for a plain JSON Schema. */
  readonly narrow?: boolean;
  /** Adds a column such as `<column>_year`, in UTC, for each date and time property. */
  readonly extractDateParts?: readonly DatePart[];
  /** Which properties get an index, and composite or unique ones. Default: one for each property. */
  readonly indexes?: boolean | readonly (string | IndexOptions)[];
  /** Materializes and indexes the array views. The main view stays plain. */
  readonly useMaterializedView?: boolean;
  /** What backs the main view and its array views. Default: `'view'`. */
  readonly storage?: Storage;
  /**
   * The table's columns to carry besides its key. Default: all that the filter does not pin.
   * An object also gives them their keys, as `{ id: forms.id }` does in a select.
   */
  readonly include?:
    | boolean
    | readonly (PgColumn | string)[]
    | Readonly<Record<string, PgColumn | string>>;
  /** Only these paths become columns. */
  readonly pick?: readonly string[];
  /** These paths become no columns. */
  readonly omit?: readonly string[];
  /** An object whose properties would be deeper than this is one jsonb column. */
  readonly maxDepth?: number;
  /** The arrays of objects that get a view. Any other is one jsonb column. Default: all. */
  readonly arrayViews?: boolean | readonly string[];
  /** Whether codegen writes a validator for the documents. Default: true. */
  readonly validator?: boolean;
  /** Whether codegen writes types for the documents. Without them a jsonb column is `unknown`. Default: true. */
  readonly types?: boolean;
  readonly columns?: Readonly<Record<string, ColumnOptions>>;
  /** The type of every property with that `format`. `columns` wins over it. */
  readonly formats?: Readonly<Record<string, TypeOption>>;
  /** The digits of a second that times keep. With 3, a `Date` finds its own row again. Default: 6. */
  readonly precision?: Precision;
  /** Also reads the scalars that an export from that database wraps in objects, such as `{ $date }`. */
  readonly unwrap?: 'mongodb' | 'firestore';
  /**
   * Has the database refuse a document that is inside `where` and breaks the schema. Turning it on checks
   * the stored rows, unless it is `'new'`. Default: false.
   */
  readonly enforce?: boolean | 'new';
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
  /** Options for every view. A view's own win, and `formats` merge. */
  readonly defaults?: Omit<JsonViewOptions, 'column' | 'schema'>;
  /** Tells this app's views from those of another app on the same tables. */
  readonly owner?: string;
  /** A migration fails unless `prebuild` has built its indexes and live tables, or they are tiny. */
  readonly requirePrebuild?: boolean;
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
 * Types the default export of jsonalchemy.config.ts, and gives each of its views the `defaults`.
 *
 * @example
 * export default defineConfig({
 *   out: './src/db/generated',
 *   views: [jsonView('my_view', { column: forms.data, schema: './form.json' })],
 * });
 */
export function defineConfig(config: JsonAlchemyConfig): JsonAlchemyConfig {
  const { defaults, views } = config ?? {};
  // Whoever loads the config says what is wrong with one that is malformed.
  if (!defaults || !Array.isArray(views)) return config;
  const withDefaults = (view: JsonViewDefinition): JsonViewDefinition => {
    if (!view?.options) return view;
    const own = Object.entries(view.options).filter(([, value]) => value !== undefined);
    const { formats } = view.options;
    const merged = typeof formats === 'object' && { formats: { ...defaults.formats, ...formats } };
    const options = { ...defaults, ...Object.fromEntries(own), ...merged } as JsonViewOptions;
    return { ...view, options };
  };
  return { ...config, views: views.map(withDefaults) };
}
