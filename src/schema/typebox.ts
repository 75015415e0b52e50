// TypeBox gives JavaScript's own types a `type` too. Each stands for what JSON.stringify makes of it.

import { bigintSchema } from './json.js';

type Keywords = Record<string, unknown>;

// TypeBox 1 has the last two in lower case.
const leftOutOfJson = [
  'undefined',
  'void',
  'symbol',
  'Function',
  'Constructor',
  'function',
  'constructor',
];
const withNoUsualSpelling = ['Uint8Array', 'Promise', 'Iterator', 'AsyncIterator'];

/** JSON has no such value: a property is left out, and an element is null. */
export function isLeftOutOfJson({ type }: Keywords): boolean {
  return leftOutOfJson.includes(type as string);
}

/** The keywords in JSON Schema's own terms. */
export function withJsonType(schema: Keywords): Keywords {
  const { type, title, description, source, flags } = schema;
  const described = { title, description };
  if (type === 'Date') return { ...described, type: 'string', format: 'date-time' };
  if (type === 'bigint') return { ...described, ...bigintSchema };
  if (type === 'RegExp')
    return {
      ...schema,
      type: 'string',
      pattern: /[imsv]/.test(String(flags)) ? undefined : source,
    };
  if (isLeftOutOfJson(schema)) return { ...described, type: [] };
  return withNoUsualSpelling.includes(type as string) ? described : schema;
}
