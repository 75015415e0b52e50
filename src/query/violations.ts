import { checkViolation, sqlStateIn } from '../postgres/sql-state.js';
import { isRecord } from '../schema/json.js';

/** Why the database refused a document under `enforce`. It holds none of the document's values. */
export interface SchemaViolation {
  /** Undefined if the `jsonb` type itself refused it. */
  readonly view?: string;
  /** A JSON Pointer into the document. For a missing property, it is where that belongs. */
  readonly pointer: string;
  /** The schema's keyword, such as `required` or `minimum`. */
  readonly keyword: string;
  readonly message: string;
}

/** Its parser raises these for `\u0000`, and for half of a surrogate pair. */
const unstorableText = /^22P0[25]$/;
const notJsonb = { pointer: '', keyword: 'jsonb', message: 'must be a value that jsonb can hold' };

function parseDetail(detail: unknown): SchemaViolation | undefined {
  try {
    const { view, pointer, keyword, message } = JSON.parse(String(detail));
    const violation = { view, pointer, keyword, message };
    return Object.values(violation).every((it) => typeof it === 'string') ? violation : undefined;
  } catch {
    // The detail of an ordinary CHECK constraint is no JSON.
    return undefined;
  }
}

/**
 * Reads the error of a write that `enforce` refused, or that `jsonb` could not hold. Undefined for any other error.
 *
 * @example
 * await db.insert(forms).values({ typeId: 1, data: {} }).catch((error) => violationOf(error));
 * // { view: 'my_view', pointer: '/baz', keyword: 'required', message: 'is required' }
 */
export function violationOf(error: unknown): SchemaViolation | undefined {
  if (!isRecord(error)) return undefined;
  const state = String(sqlStateIn(error));
  if (state === checkViolation) return parseDetail(error.detail);
  if (unstorableText.test(state) && /^json_e.*_error$/.test(String(error.routine)))
    return { ...notJsonb };
  // Drizzle wraps the driver's error.
  return violationOf(error.cause);
}
