import { Ajv2020, type AnySchema, type ErrorObject, type ValidateFunction } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { compilePattern } from './schema/json.js';
import { stringFormats } from './values/formats.js';

/** A type guard. After a call that returns false, `errors` holds ajv's reasons. */
export interface DocumentValidator<TDocument> {
  (document: unknown): document is TDocument;
  errors: ErrorObject[] | null;
}

function compile(schema: unknown): ValidateFunction {
  const ajv = new Ajv2020({
    allErrors: true,
    strict: false,
    logger: false,
    meta: false,
    validateSchema: false,
    ownProperties: true,
    code: { regExp: Object.assign((pattern: string) => compilePattern(pattern), { code: '' }) },
  });
  // The package is CommonJS, and loaders disagree on what its default export is.
  (formats.default ?? formats)(ajv);
  for (const [name, validate] of Object.entries(stringFormats)) ajv.addFormat(name, validate);
  return ajv.compile(schema as AnySchema);
}

/**
 * Makes the validators of the generated documents.ts, each compiled on first use.
 *
 * A string passes one of the typed formats exactly when the view can read it.
 *
 * @example
 * if (!validateMyView(body)) throw new Error(JSON.stringify(validateMyView.errors));
 */
export function documentValidator<TDocument>(schema: unknown): DocumentValidator<TDocument> {
  let compiled: ValidateFunction | undefined;
  const validate: DocumentValidator<TDocument> = Object.assign(
    (document: unknown): document is TDocument => {
      compiled ??= compile(schema);
      const isValid = compiled(document);
      validate.errors = compiled.errors ?? null;
      return isValid;
    },
    { errors: null },
  );
  return validate;
}
