// What a main view keeps of its plan, for the queries that go to its table.

import type { SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { FallbackProperty } from '../plan/locations.js';
import type { RelationPlan, ValueSource } from '../plan/model.js';
import { type Paging, withPaging } from './paging.js';

/** Where a column is in the document, and how it is read and written. */
export interface Property extends Omit<ValueSource, 'kind' | 'level' | 'steps'> {
  readonly path: readonly string[];
  /** It is in a unique index, and so can be the target of an upsert. */
  readonly isUnique?: boolean;
}

/** An object whose properties have columns, or an array that has a view. */
export interface Container {
  readonly path: readonly string[];
  readonly holds: 'object' | 'array';
}

type Properties = Readonly<Record<string, Property>>;
type Containers = Readonly<Record<string, Container>>;
type Nested = readonly (Property | Container)[];

export interface Origin<
  TProperties = Properties,
  TContainers = Containers,
  TNested = Nested,
  TDocument = unknown,
> {
  /** The table's `json` or `jsonb` column. */
  readonly column: PgColumn;
  /** Its name in Postgres, where Drizzle 0.45's `casing` gives it another than the column knows. */
  readonly columnName?: string;
  /** Flat: text and the table's columns, with no parameter. */
  readonly where?: SQL;
  /** Files from an earlier release lack it. */
  readonly paging?: Paging;
  /** By their keys in the view. */
  readonly properties: TProperties;
  /** By their keys in `patch`. */
  readonly containers?: TContainers;
  /** The typed properties of the arrays' elements, and the arrays inside those. A path has no positions. */
  readonly nested?: TNested;
  /** What may be stored in another way, at any depth. */
  readonly fallbacks?: readonly FallbackProperty[];
  /** Only its type counts. */
  readonly document?: TDocument;
}

/** Registered, since loaders can give two files separate copies of this package. */
export const originKey = Symbol.for('drizzle-jsonalchemy.origin');

/**
 * Tells a view where its columns come from, for `fieldsOf`, `filterOf` and `patch`.
 *
 * Like the rest of Drizzle's `_`, what it adds there is only a type. That has no name, which an app's
 * declaration files would have to import.
 */
export function withFields<
  TView extends object,
  const TProperties extends Properties,
  const TContainers extends Containers = Record<never, never>,
  const TNested extends Nested = [],
  TDocument = unknown,
>(
  view: TView,
  origin: Origin<TProperties, TContainers, TNested, TDocument>,
): TView & {
  readonly _: {
    readonly properties: TProperties;
    readonly containers: TContainers;
    readonly nested: TNested;
    readonly document: TDocument;
  };
} {
  if (origin.paging) withPaging(view, origin.paging);
  return Object.defineProperty(view, originKey, { value: origin }) as never;
}

/** Without the members that say nothing, as generated code shows them. */
export function stated<T extends object>(property: T): T {
  const members = Object.entries(property).filter(
    ([name, it]) => it !== undefined && it !== false && !(name === 'version' && it === 1),
  );
  return Object.fromEntries(members) as T;
}

export function propertiesOf({ columns, indexes = [] }: RelationPlan): Record<string, Property> {
  return Object.fromEntries(
    columns.flatMap(({ key, name: column, source }) => {
      if (source.kind !== 'value') return [];
      const { kind: _kind, level: _level, steps, ...reading } = source;
      const isUnique = indexes.some((it) => it.isUnique && it.on.includes(column));
      return [[key, stated({ path: steps, ...reading, isUnique })]];
    }),
  );
}
