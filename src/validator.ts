import { compileSchema } from './validation/compiler.js';
import { type DocumentValidator, validatorFrom } from './validation/guard.js';
import { countDefinitions } from './validation/work-limit.js';

export type { DocumentValidator };

/**
 * Makes a validator that is compiled on first use, by `new Function`. Generated ones need no such thing.
 *
 * The view can read every string that passes one of the typed formats, and some that do not.
 *
 * @example
 * if (!validateMyView(body)) throw new Error(JSON.stringify(validateMyView.errors));
 */
export function documentValidator<TDocument>(schema: unknown): DocumentValidator<TDocument> {
  return validatorFrom(() => compileSchema(schema).validate, countDefinitions(schema));
}
