import { JsonAlchemyError } from '../../../src/errors.js';
import type { Converted } from '../../../src/schema/standard.js';
import { type ColumnPlace, compileColumns } from './program.js';
import { TypeReader } from './to-schema.js';

export type { ColumnPlace };

/** Undefined for a type that says nothing. */
export type ColumnSchema = Converted | JsonAlchemyError | undefined;

/** The JSON Schema of each column's `$type`. A mistake in one keeps no other from being read. */
export function readColumnTypes(
  places: readonly ColumnPlace[],
  folder: string,
  onRead?: (path: string) => void,
): ColumnSchema[] {
  const { ts, program, types } = compileColumns(places, folder, onRead);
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
