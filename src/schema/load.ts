import { JsonAlchemyError } from '../errors.js';
import type { LoadPackage } from './converters.js';
import type { SchemaNode } from './node.js';
import { parseSchema } from './parse.js';
import type { SchemaDocument, SchemaFiles } from './references.js';
import { type Converted, isStandardSchema, jsonSchemaOf } from './standard.js';

export interface SchemaAccess {
  readonly files?: SchemaFiles & { open(path: string): SchemaDocument; has(path: string): boolean };
  /** What a schema object's relative references resolve against. Without it, it reads no file. */
  readonly inlineUrl?: string;
  readonly loadPackage?: LoadPackage;
  /** The JSON Schema of a column's TypeScript type. Only codegen has the source to read that from. */
  readonly typeOf?: (column: object) => Converted & { readonly label: string };
}

export interface LoadedSchema {
  readonly root: SchemaNode;
  /** It is a whole JSON Schema, given as an object or a file. */
  readonly isPlain: boolean;
  readonly notices?: readonly string[];
}

const url = 'inline://schema/';

function loadFile(source: string, { files }: SchemaAccess): LoadedSchema {
  if (/^\s*\{|^https?:/.test(source) || !files) {
    throw new JsonAlchemyError(
      '`schema` must be an object or the path of a local file. Parse JSON text first, and save ' +
        'a remote schema to a file.',
      { code: 'invalid-definition' },
    );
  }
  // The path itself may have a `#`.
  const ends = [source.length, ...[...source.matchAll(/#/g)].map(({ index }) => index)];
  const end = ends.find((it) => files.has(source.slice(0, it))) ?? ends.at(-1);
  const fragment = source.slice(end);
  return {
    root: parseSchema(files.open(source.slice(0, end)), files, fragment),
    isPlain: !fragment,
  };
}

function loadConverted({ notices, ...document }: Converted & { label: string }): LoadedSchema {
  return { root: parseSchema({ url, ...document }), isPlain: false, notices };
}

/** Parses a view's `schema` option, from whichever source. */
export function loadSchema(
  viewName: string,
  { schema, column }: { schema?: unknown; column: object },
  access: SchemaAccess,
): LoadedSchema {
  const { files, inlineUrl, loadPackage, typeOf } = access;
  const label = `schema of ${viewName}`;
  if (typeof schema === 'string') return loadFile(schema, access);
  if (isStandardSchema(schema))
    return loadConverted({ label, ...jsonSchemaOf(schema, loadPackage) });
  if (schema !== undefined) {
    const document = { url: inlineUrl ?? url, label, content: schema };
    return {
      root: parseSchema(document, inlineUrl === undefined ? undefined : files),
      isPlain: true,
    };
  }
  if (typeOf) return loadConverted(typeOf(column));
  throw new JsonAlchemyError(
    "`schema` is needed at run time, since only codegen can read a column's $type. Pass a JSON Schema or a Zod schema.",
    { code: 'invalid-definition' },
  );
}
