import type { RelationPlan } from '../plan/model.js';
import type { Json } from '../schema/json.js';

/** Describes a column that is read from the document, for building forms, tables and filters. */
export interface ColumnMetadata {
  /** Property names from the document's root, joined by dots. */
  readonly path: string;
  readonly name: string;
  readonly key: string;
  readonly sqlType: string;
  /** In a handle's `columns`: the key in `arrays` of the view that has it. Undefined for the main view. */
  readonly array?: string;
  readonly title?: string;
  readonly description?: string;
  readonly enum?: readonly Json[];
}

export function metadataOf({ columns }: RelationPlan): ColumnMetadata[] {
  return columns.flatMap(({ path, name, key, sqlType, title, description, enum: values }) =>
    path
      ? {
          path: path.join('.'),
          name,
          key,
          sqlType,
          ...(title !== undefined && { title }),
          ...(description !== undefined && { description }),
          ...(values && { enum: values }),
        }
      : [],
  );
}
