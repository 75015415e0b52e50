// A few definitions that each use the next one twice take longer to validate than anyone can wait.

import { JsonAlchemyError } from '../errors.js';
import { limits } from '../limits.js';
import { isRecord } from '../schema/json.js';

const visitsForEachPair = 20;

function countValues(document: unknown): number {
  const values = [document];
  for (const value of values) {
    if (typeof value === 'object' && value !== null)
      for (const it of Object.values(value)) values.push(it);
  }
  return values.length;
}

/** Validation is synchronous, so there is one at a time. */
const current = { document: undefined as unknown, definitions: 0, visits: 0, limit: 0 };

export function countDefinitions(schema: unknown): number {
  return isRecord(schema) && isRecord(schema.$defs) ? Object.keys(schema.$defs).length : 0;
}

export function withWorkLimit<T>(document: unknown, definitions: number, validate: () => T): T {
  Object.assign(current, { document, definitions, visits: 0, limit: limits.visitsForAnyDocument });
  try {
    return validate();
  } finally {
    current.document = undefined;
  }
}

/** Throws once validation has visited the definitions far more often than there are values. */
export function countVisit(): void {
  if (++current.visits === limits.visitsForAnyDocument)
    current.limit += countValues(current.document) * (current.definitions + 1) * visitsForEachPair;
  if (current.visits <= current.limit) return;
  throw new JsonAlchemyError(
    'The schema applies the same definitions to one value over and over, so validation would not ' +
      'end. Let each "allOf", "anyOf" or "oneOf" reach a definition only once.',
    { code: 'invalid-schema' },
  );
}
