// Looks up the types that all.ts lists. Nothing else names a type's file.

import type { Scalar } from '../schema/content.js';
import * as all from './all.js';
import type { ColumnType } from './shared/column-type.js';

export type { IndexMethod } from './shared/column-type.js';

/** Each type as it is written, for the type system to read. */
export type DeclaredType = (typeof all)[keyof typeof all];
export type ColumnTypeName = DeclaredType['name'];
export type FormerTypeName = Extract<DeclaredType, { formerName: string }>['formerName'];

/** What `columns` and `formats` can say that a property is. */
export type TypeOption = Exclude<DeclaredType, { isInternal: true }>['name'] | 'jsonb';

/** The TypeScript type of a value of this column type. */
export type ElementOf<TName extends ColumnTypeName | FormerTypeName> = ReturnType<
  Extract<DeclaredType, { name: TName } | { formerName: TName }>['codec']['decode']
>;

const types: readonly (ColumnType & { name: ColumnTypeName })[] = Object.values(all);

export const columnTypes = Object.fromEntries(types.map((type) => [type.name, type])) as Readonly<
  Record<ColumnTypeName, (typeof types)[number]>
>;

export const typeOptions = [
  ...types.filter((type) => !type.isInternal).map((type) => type.name),
  'jsonb',
] as readonly TypeOption[];

export function currentNameOf(name: ColumnTypeName | FormerTypeName): ColumnTypeName {
  return types.find((type) => type.formerName === name)?.name ?? (name as ColumnTypeName);
}

export function typeOfScalar(scalar: Scalar): ColumnTypeName {
  const select = (format: string | undefined): ColumnTypeName | undefined =>
    types.find(
      ({ selects }) =>
        selects && selects.format === format && (selects.type ?? scalar.type) === scalar.type,
    )?.name;
  return select(scalar.format) ?? select(undefined) ?? 'text';
}

/** The formats that become typed columns, each with its test of a string. */
export const stringFormats: Readonly<Record<string, (text: string) => boolean>> =
  Object.fromEntries(
    types.flatMap(({ selects, isValid }) => (isValid ? [[selects?.format, isValid]] : [])),
  );
