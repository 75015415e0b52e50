// Has json-schema-to-typescript write a type's declaration.

import type { JSONSchema } from 'json-schema-to-typescript';
import { compile } from '../vendor/json-schema-to-typescript.js';
import { escapeLineSeparators } from './syntax.js';

/** The library calls this method on `properties`, so no key may hide it. `declareType` undoes this. */
export function escapeKey(key: string): string {
  return key.replace(/^hasOwnProperty_*$/, '$&_');
}

export async function declareType(name: string, schema: JSONSchema): Promise<string> {
  // It would respell the name, so the real one goes in afterwards.
  const source = await compile(schema, 'T', { bannerComment: '', format: false });
  // No line starts with users' text but for a key: strings are escaped, and comments have a margin.
  return escapeLineSeparators(source)
    .replace(/(?<=^export (?:interface|type) )T/m, () => name)
    .replace(/^(hasOwnProperty_*)_(?=\??:)/gm, '$1')
    .replace(/^\/\*\*\n \* (.*)\n \*\/$/gm, '/** $1 */');
}
