// A view and an index take no parameters, so each becomes a constant.

import { is, Param, Placeholder } from 'drizzle-orm';
import { JsonAlchemyError } from '../errors.js';
import { literal } from '../postgres/quote.js';
import { isStorable } from '../text.js';
import type { Constant } from './tree.js';

function arrayText(values: readonly unknown[]): string {
  const element = (value: unknown): string => {
    if (value === null) return 'NULL';
    return Array.isArray(value) ? arrayText(value) : `"${textOf(value).replace(/["\\]/g, '\\$&')}"`;
  };
  return `{${values.map(element).join(',')}}`;
}

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (Array.isArray(value)) return arrayText(value);
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function constantOf(value: unknown): Constant {
  if (is(value, Placeholder) || is(value, Param)) {
    throw new JsonAlchemyError('`where` has a placeholder, but a view takes none. Give a value.', {
      code: 'invalid-definition',
    });
  }
  if (value === undefined) {
    throw new JsonAlchemyError('`where` compares with undefined. Give a value, or use isNull().', {
      code: 'invalid-definition',
    });
  }
  if (value === null || typeof value === 'boolean') return { kind: 'constant', sql: String(value) };
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value))) {
    return { kind: 'constant', sql: value < 0 ? `(${value})` : String(value) };
  }
  const text = textOf(value);
  if (isStorable(text)) return { kind: 'constant', sql: literal(text), text };
  throw new JsonAlchemyError(
    `\`where\` has the text ${JSON.stringify(text)}, which Postgres cannot hold. ` +
      'Remove the NUL or the lone surrogate.',
    { code: 'invalid-definition' },
  );
}
