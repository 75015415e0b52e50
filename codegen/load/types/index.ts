import { JsonAlchemyError } from '../../../src/errors.js';
import type { Converted } from '../../../src/schema/standard.js';
import { type ColumnPlace, compileColumns, type TypedColumns } from './program.js';
import { TypeReader } from './to-schema.js';

export type { ColumnPlace };

/** Undefined for a type that says nothing. */
export type ColumnSchema = Converted | JsonAlchemyError | undefined;

function schemasOf({ ts, program, types }: TypedColumns): ColumnSchema[] {
  return types.map((type) => {
    const reader = new TypeReader(ts, program);
    try {
      const content = reader.read(type);
      const isVague =
        !content ||
        !['type', 'anyOf', '$ref'].some((it) => it in content) ||
        JSON.stringify(content.items) === '{}';
      return isVague ? undefined : { content, notices: [...reader.soundness.notices] };
    } catch (error) {
      if (error instanceof JsonAlchemyError) return error;
      throw error;
    }
  });
}

function mayLackType(schema: ColumnSchema): boolean {
  return !schema || schema instanceof Error || schema.notices.length > 0;
}

/** The JSON Schema of each column's `$type`. A mistake in one keeps no other from being read. */
export function readColumnTypes(
  places: readonly ColumnPlace[],
  folder: string,
  onRead?: (path: string) => void,
): ColumnSchema[] {
  const compiled = compileColumns(places, folder, onRead);
  const schemas = schemasOf(compiled);
  // A file with global types may import much of the app, so it is compiled only when one is missed.
  const again = schemas.some(mayLackType) && compiled.withAllGlobals();
  return again ? schemasOf(again) : schemas;
}
