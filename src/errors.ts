/** docs/errors.md says what each means. */
export type ErrorCode =
  | 'invalid-schema'
  | 'schema-conflict'
  | 'unenforceable-schema'
  | 'invalid-definition'
  | 'key-changed'
  | 'invalid-argument'
  | 'invalid-request'
  | 'invalid-cursor'
  | 'view-not-found'
  | 'view-exists'
  | 'view-from-config'
  | 'ambiguous-view'
  | 'name-taken'
  | 'invalid-rows'
  | 'duplicate-rows'
  | 'lock-timeout'
  | 'concurrent-change'
  | 'database-error'
  | 'drift'
  | 'damaged-record'
  | 'newer-format'
  | 'unsupported'
  | 'invalid-config'
  | 'stale-generated-files'
  | 'file-error'
  | 'connection-failed'
  | 'wrong-database'
  | 'column-in-use'
  | 'migration-conflict'
  | 'kit-failed'
  | 'unknown';

/** The base class of every error this package throws on purpose. Its message names the fix. */
export class JsonAlchemyError extends Error {
  override name = 'JsonAlchemyError';
  /** For a program to switch on. Messages may be reworded, and codes stay. */
  readonly code: ErrorCode;

  constructor(message?: string, options?: { readonly code?: ErrorCode; readonly cause?: unknown }) {
    super(message, options);
    this.code = options?.code ?? 'unknown';
  }
}

/** The code for an error that only adds to the message of its cause. */
export function codeOf(cause: unknown): ErrorCode {
  return cause instanceof JsonAlchemyError ? cause.code : 'unknown';
}

/** A place in a JSON Schema: its file (or a label for a schema object) and a JSON Pointer. */
export interface SchemaLocation {
  readonly file: string;
  readonly pointer: string;
}

export function describeLocation({ file, pointer }: SchemaLocation): string {
  return `${file}#${pointer}`;
}

class LocatedError extends JsonAlchemyError {
  readonly file: string;
  readonly pointer: string;

  constructor(location: SchemaLocation, problem: string, code: ErrorCode) {
    super(`${describeLocation(location)}: ${problem}`, { code });
    this.file = location.file;
    this.pointer = location.pointer;
  }
}

/** The JSON Schema is malformed at `file` and `pointer`, or exceeds a limit there. */
export class InvalidJsonSchemaError extends LocatedError {
  override name = 'InvalidJsonSchemaError';

  constructor(location: SchemaLocation, problem: string, code: ErrorCode = 'invalid-schema') {
    super(location, problem, code);
  }
}

/** No value can meet the schema at `file` and `pointer`, or under `strict` it has no one type. */
export class JsonSchemaConflictError extends LocatedError {
  override name = 'JsonSchemaConflictError';

  constructor(location: SchemaLocation, problem: string) {
    super(location, problem, 'schema-conflict');
  }
}

/** A request to `selectPage` is wrong. The message is safe to show to whoever sent it. */
export class InvalidRequestError extends JsonAlchemyError {
  override name = 'InvalidRequestError';
  /** The place in the request, as a JSON Pointer such as `/where/dueAt/lt`. */
  readonly pointer: string;

  constructor(pointer: string, problem: string, code: ErrorCode = 'invalid-request') {
    super(`${pointer || 'The request'} ${problem}`, { code });
    this.pointer = pointer;
  }
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
