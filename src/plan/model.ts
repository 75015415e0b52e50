import type { Storage } from '../config.js';
import type { Json } from '../schema/json.js';
import type { QualifiedName } from '../sql/quote.js';
import type { ColumnTypeName, IndexMethod } from './column-types.js';
import type { DatePart } from './date-parts.js';

export interface TableColumn {
  /** The key in the Drizzle table. */
  readonly key: string;
  readonly name: string;
  readonly sqlType: string;
  readonly notNull: boolean;
  /** What Drizzle makes of its values, where that is not what every driver gives. */
  readonly readsAs?: 'number' | 'bigint' | 'date' | 'string';
}

export interface TableInfo extends QualifiedName {
  readonly columns: readonly TableColumn[];
  readonly primaryKey: readonly TableColumn[];
  readonly hasRowSecurity: boolean;
}

export interface Filter {
  /** With literals in place of parameters, and columns qualified by the table's name. */
  readonly sql: string;
  /** The same with bare columns, for an index. */
  readonly predicate: string;
  readonly columns: readonly TableColumn[];
  /** The columns that it holds to one value with `=`, and that value in SQL. */
  readonly pinned: readonly { readonly column: string; readonly value: string }[];
  /** The same for text inside a JSON column. `path` is SQL, such as ` ->> 'kind'`. */
  readonly pinnedPaths: readonly {
    readonly column: string;
    readonly path: string;
    readonly value: string;
  }[];
  /** What an index predicate would not allow in it. */
  readonly unindexable?: string;
}

/** A value in the document (`level` 0) or in an element of the view's `level`th array. */
export interface ValueSource {
  readonly kind: 'value';
  readonly level: number;
  readonly steps: readonly string[];
  /** Undefined for jsonb. */
  readonly type?: ColumnTypeName;
  readonly isList?: boolean;
  readonly part?: DatePart;
}

export type ColumnSource =
  | ValueSource
  | { readonly kind: 'table'; readonly column: TableColumn }
  | { readonly kind: 'position'; readonly level: number };

export interface ColumnPlan {
  readonly name: string;
  readonly key: string;
  readonly sqlType: string;
  readonly source: ColumnSource;
  /** From the document's root. Undefined for a column that is not read from the document. */
  readonly path?: readonly string[];
  readonly index?: IndexMethod;
  readonly title?: string;
  readonly description?: string;
  readonly enum?: readonly Json[];
}

/** The main view, or the view of one array. */
export interface RelationPlan extends QualifiedName {
  /** The export's name, where the user chose one. */
  readonly key?: string;
  /** The array's path. Undefined for the main view. */
  readonly path?: readonly string[];
  /** For each enclosing array and its own, the steps to it from the level before. */
  readonly arrays: readonly (readonly string[])[];
  readonly storage: Storage;
  readonly columns: readonly ColumnPlan[];
  /** The names of the columns that identify a row. */
  readonly rowKey: readonly string[];
  readonly title?: string;
  readonly description?: string;
}

/** All that was decided about one `jsonView`, as plain data. */
export interface ViewPlan {
  readonly name: string;
  readonly table: TableInfo;
  readonly document: TableColumn;
  readonly filter?: Filter;
  readonly securityInvoker: boolean;
  readonly bypassRowSecurity: boolean;
  /** The main view first. */
  readonly relations: readonly RelationPlan[];
}
