import type { ErrorObject } from 'ajv';
import { withWorkLimit } from './work-limit.js';

/** A type guard. After a call that returns false, `errors` holds ajv's reasons. */
export interface DocumentValidator<TDocument> {
  (document: unknown): document is TDocument;
  errors: ErrorObject[] | null;
}

/** What ajv makes of a schema. */
export interface CompiledSchema {
  (document: unknown): boolean;
  errors?: ErrorObject[] | null;
}

/** `make` is called on first use. `definitions` is the number of the schema's `$defs`. */
export function validatorFrom<TDocument>(
  make: () => CompiledSchema,
  definitions = 0,
): DocumentValidator<TDocument> {
  let compiled: CompiledSchema | undefined;
  const validate: DocumentValidator<TDocument> = Object.assign(
    (document: unknown): document is TDocument => {
      compiled ??= make();
      const isValid = withWorkLimit(document, definitions, () => compiled?.(document) === true);
      validate.errors = isValid ? null : (compiled.errors ?? []);
      return isValid;
    },
    { errors: null },
  );
  return validate;
}
