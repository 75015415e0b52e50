import { _, Ajv2020, type AnySchema, type ValidateFunction } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { stringFormats } from '../column-types/index.js';
import { JsonAlchemyError } from '../errors.js';
import { compilePattern } from '../schema/patterns.js';
import { countingVisits, mendKeywords } from './keywords.js';

/** With `keepsSource`, the code calls our functions by the names that src/standalone.ts gives them. */
export function compileSchema(
  schema: unknown,
  keepsSource = false,
): { ajv: Ajv2020; validate: ValidateFunction } {
  const regExp = Object.assign((pattern: string) => compilePattern(pattern), {
    code: 'compilePattern',
  });
  const ajv = new Ajv2020({
    allErrors: true,
    strict: false,
    logger: false,
    meta: false,
    validateSchema: false,
    ownProperties: true,
    code: { regExp, source: keepsSource, lines: keepsSource, formats: _`formats` },
  });
  // The package is CommonJS, and loaders disagree on what its default export is.
  (formats.default ?? formats)(ajv);
  for (const [name, validate] of Object.entries(stringFormats)) ajv.addFormat(name, validate);
  mendKeywords(ajv);
  try {
    return { ajv, validate: ajv.compile(countingVisits(schema) as AnySchema) };
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new JsonAlchemyError(
      'The schema nests too deeply to validate. Give the view a schema of only the part that you query.',
      { code: 'invalid-schema', cause },
    );
  }
}
