import type { ColumnPlan, RelationPlan } from '../plan/model.js';
import type { Json } from '../schema/json.js';
import { isRequired } from '../schema/required.js';
import { type FilterOperator, isSortable, operatorsOf, valueTypeOf } from './operators.js';

/** Names a column that is read from the document. */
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

/** The same, with what a form or a grid needs to know of it. */
export interface ViewColumn extends ColumnMetadata {
  /** The schema requires it in every document, or in every element of its array. It may still be null. */
  readonly required: boolean;
  /** An index starts with it. */
  readonly indexed: boolean;
  /** A request to `selectPage` may sort by it. */
  readonly sortable: boolean;
  /** Those that a request to `selectPage` may filter it with. */
  readonly operators: readonly FilterOperator[];
}

function isRequiredIn(
  schema: Json,
  { arrays, member }: RelationPlan,
  { source }: ColumnPlan,
): boolean {
  if (source.kind !== 'value' || source.part) return false;
  const start = arrays.slice(0, source.level).flatMap((steps) => [...steps, null]);
  return isRequired(
    schema,
    start,
    source.steps,
    source.level === arrays.length ? member : undefined,
  );
}

/** Adds what generated code does not spell out: what is false, and what follows from a column's type. */
export function completeColumns(
  columns: readonly (ColumnMetadata & Partial<ViewColumn>)[],
): ViewColumn[] {
  return columns.map(({ required = false, indexed = false, ...column }) => {
    const type = valueTypeOf(column.sqlType);
    return {
      ...column,
      required,
      indexed,
      sortable: isSortable(type),
      operators: operatorsOf(type),
    };
  });
}

/** `schema` is the view's, as its record has it. */
export function metadataOf(relation: RelationPlan, schema: Json): ViewColumn[] {
  const columns = relation.columns.flatMap((column) => {
    const { path, name, key, sqlType, title, description, enum: values } = column;
    if (!path) return [];
    return {
      path: path.join('.'),
      name,
      key,
      sqlType,
      ...(title !== undefined && { title }),
      ...(description !== undefined && { description }),
      ...(values && { enum: values }),
      required: isRequiredIn(schema, relation, column),
      indexed: !!column.index || !!relation.indexes?.some(({ on }) => on[0] === name),
    };
  });
  return completeColumns(columns);
}
