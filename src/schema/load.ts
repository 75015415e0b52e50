import { JsonAlchemyError } from '../errors.js';
import { type ParsedSchema, parseSchema } from './parse.js';
import type { SchemaDocument, SchemaFiles } from './references.js';

export interface SchemaAccess {
  readonly files?: SchemaFiles & { open(path: string): SchemaDocument };
  /** What a schema object's relative references resolve against. Without it, it reads no file. */
  readonly inlineUrl?: string;
}

/** Parses a view's `schema` option: a path, or the schema itself. */
export function loadSchema(
  viewName: string,
  schema: unknown,
  { files, inlineUrl }: SchemaAccess,
): ParsedSchema {
  if (typeof schema !== 'string') {
    const url = inlineUrl ?? 'inline://schema/';
    const document = { url, label: `schema of ${viewName}`, content: schema };
    return parseSchema(document, inlineUrl === undefined ? undefined : files);
  }
  if (/^\s*\{|^https?:/.test(schema) || !files) {
    throw new JsonAlchemyError(
      '`schema` must be an object or the path of a local file. Parse JSON text first, and save ' +
        'a remote schema to a file.',
    );
  }
  return parseSchema(files.open(schema), files);
}
