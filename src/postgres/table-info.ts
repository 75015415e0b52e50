import type { QualifiedName } from './quote.js';

export interface TableColumn {
  /** The key in the Drizzle table. */
  readonly key: string;
  readonly name: string;
  readonly sqlType: string;
  /** What Drizzle makes of its values, or of its elements, where the SQL type leaves a choice. */
  readonly readsAs?: 'number' | 'bigint' | 'date' | 'string' | 'array';
}

export interface TableInfo extends QualifiedName {
  readonly columns: readonly TableColumn[];
  readonly primaryKey: readonly TableColumn[];
  readonly hasRowSecurity: boolean;
}
