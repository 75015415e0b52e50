/** The base class of every error this package throws on purpose. Its message names the fix. */
export class JsonAlchemyError extends Error {
  override name = 'JsonAlchemyError';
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

  constructor(location: SchemaLocation, problem: string) {
    super(`${describeLocation(location)}: ${problem}`);
    this.file = location.file;
    this.pointer = location.pointer;
  }
}

/** The JSON Schema is malformed at `file` and `pointer`, or exceeds a limit there. */
export class InvalidJsonSchemaError extends LocatedError {
  override name = 'InvalidJsonSchemaError';
}

/** No value can meet the schema at `file` and `pointer`, or under `strict` it has no one type. */
export class JsonSchemaConflictError extends LocatedError {
  override name = 'JsonSchemaConflictError';
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}
