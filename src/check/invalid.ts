import type { ErrorObject } from 'ajv';
import { type Json, keysOfPointer, valueAt } from '../schema/json.js';
import { documentValidator } from '../validator.js';
import type { Fault, Steps } from './fault.js';

/** A pointer does not say whether "0" is a key or a position. The document does. */
function stepsOf(document: unknown, pointer: string): Steps {
  const steps: (string | number)[] = [];
  for (const key of keysOfPointer(pointer)) {
    steps.push(Array.isArray(valueAt(document, steps)) ? Number(key) : key);
  }
  return steps;
}

function faultOf(
  document: unknown,
  { instancePath, keyword, params, message }: ErrorObject,
): Fault {
  const unwanted = params.additionalProperty ?? params.unevaluatedProperty;
  const key = params.missingProperty ?? unwanted;
  const steps = [...stepsOf(document, instancePath), ...(key === undefined ? [] : [key])];
  const reason =
    key === undefined ? message : unwanted === undefined ? 'is required' : 'is not allowed';
  return { steps, keyword, value: valueAt(document, steps), reason: reason ?? 'breaks the schema' };
}

/**
 * Ajv lists the errors of every alternative, then says that none fits. Only that last is a fact
 * about the document, unless the choice is just between a schema and null.
 */
function withoutAlternatives(errors: readonly ErrorObject[]): ErrorObject[] {
  const isOrNull = ({ keyword, params }: ErrorObject): boolean =>
    keyword === 'type' && params.type === 'null';
  const kept: ErrorObject[] = [];
  for (const error of errors) {
    const { keyword, instancePath } = error;
    if (keyword === 'if') continue;
    if (keyword === 'anyOf' || keyword === 'oneOf') {
      const last = kept.at(-1);
      if (last?.schemaPath === `${error.schemaPath}/1/type` && isOrNull(last)) {
        kept.pop();
        continue;
      }
      const isInside = (it: ErrorObject | undefined): boolean =>
        it !== undefined &&
        `${it.instancePath}/`.startsWith(`${instancePath}/`) &&
        (it.schemaPath.startsWith(`${error.schemaPath}/`) || it.schemaPath.startsWith('#/$defs/'));
      while (isInside(kept.at(-1))) kept.pop();
    }
    kept.push(error);
  }
  return kept;
}

/** Returns a function that lists where a document breaks the schema. */
export function invalidFinder(schema: Json): (document: unknown) => Fault[] {
  const validate = documentValidator(schema);
  return (document) => {
    try {
      if (validate(document)) return [];
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return [{ steps: [], value: undefined, reason: 'nests too deeply to validate' }];
    }
    return withoutAlternatives(validate.errors ?? []).map((error) => faultOf(document, error));
  };
}
