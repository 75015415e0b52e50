import type { ColumnTypeName, IndexMethod } from '../column-types/index.js';
import type { DatePart } from '../column-types/shared/date-parts.js';
import type { TimeSpelling } from '../column-types/shared/time-spellings.js';
import type { JsonForm } from '../column-types/shared/writer.js';
import type { Storage } from '../config.js';
import type { Filter } from '../filter/filter.js';
import type { QualifiedName } from '../postgres/quote.js';
import type { TableColumn, TableInfo } from '../postgres/table-info.js';
import type { Json } from '../schema/json.js';
import type { ContainerType } from '../schema/shape.js';
import type { ExportFormat } from '../schema/wrappers.js';

export type { TableColumn, TableInfo };

export interface OlderPath {
  /** From the same document or element as the property's own. */
  readonly steps: readonly string[];
  /** With its reader's version, where it is read otherwise than the column. */
  readonly type?: ColumnTypeName;
  readonly version?: number;
  readonly as?: ContainerType;
}

/** The other ways in which a property, or one of its parents, may be stored. */
export interface Fallback {
  /** The number of steps that lead to it. */
  readonly depth: number;
  readonly as?: ContainerType;
  readonly from?: readonly OlderPath[];
  /** JSON text. */
  readonly default?: string;
}

/** The way to a value from the document or the element that holds it. */
export interface Location {
  readonly steps: readonly string[];
  /** The outermost first. */
  readonly fallbacks?: readonly Fallback[];
}

/** A value in the document (`level` 0) or in an element of the view's `level`th array. */
export interface ValueSource extends Location {
  readonly kind: 'value';
  readonly level: number;
  /** Undefined for jsonb. */
  readonly type?: ColumnTypeName;
  /** Of the type's reader. Default: 1. */
  readonly version?: number;
  /** It is read by its type's shortcut. For an `enum`, the values that the shortcut knows. */
  readonly shortcut?: true | readonly string[];
  readonly isList?: boolean;
  /** The digits of a second to keep, where that is fewer than all six. */
  readonly precision?: number;
  readonly part?: DatePart;
  /** Longer text reads as NULL. It is the column's share of an entry in a composite index. */
  readonly maxBytes?: number;
  /** What `patch` writes, where the schema calls for other than the type's first choice. */
  readonly writes?: JsonForm;
  /** How `patch` spells a time, where the schema refuses the usual way. */
  readonly spelling?: TimeSpelling;
  readonly unwrap?: ExportFormat;
}

export type ColumnSource =
  | ValueSource
  | { readonly kind: 'table'; readonly column: TableColumn; readonly maxBytes?: number }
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

/** A B-tree that the user spelled out. */
export interface CompositeIndex {
  /** The names of the relation's columns. */
  readonly on: readonly string[];
  readonly isUnique?: boolean;
}

/** The main view, or the view of one array. */
export interface RelationPlan extends QualifiedName {
  /** The export's name, where the user chose one. */
  readonly key?: string;
  /** The array's path. Undefined for the main view. */
  readonly path?: readonly string[];
  /** For each enclosing array and its own, the steps to it from the level before. */
  readonly arrays: readonly (readonly string[])[];
  /** For each of `arrays`, if any of them has some. */
  readonly arrayFallbacks?: readonly (readonly Fallback[])[];
  /** It has only the elements whose discriminator has this text. */
  readonly member?: Location & Pick<ValueSource, 'unwrap'> & { readonly text: string };
  readonly storage: Storage;
  readonly columns: readonly ColumnPlan[];
  readonly indexes?: readonly CompositeIndex[];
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
  readonly enforce?: true | 'new';
  /** The main view first. */
  readonly relations: readonly RelationPlan[];
}
