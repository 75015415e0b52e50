// A cursor is the position of a page's last row, and a checksum that ties it to one view, filter and order.
// It is no secret, and grants nothing: all that it can do is skip rows.

import { InvalidRequestError } from '../errors.js';
import type { SortKey } from './request.js';
import { readStored } from './values.js';

export interface Position {
  /** The text of each sort key. */
  readonly values: readonly (string | null)[];
  /** How many of the first keys were equal in the whole page. */
  readonly tied: number;
}

function toBase64(bytes: Uint8Array): string {
  const binary = Array.from(bytes, (it) => String.fromCharCode(it)).join('');
  return btoa(binary).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

function fromBase64(text: string): string {
  const binary = atob(text.replaceAll('-', '+').replaceAll('_', '/'));
  return new TextDecoder().decode(Uint8Array.from(binary, (it) => it.charCodeAt(0)));
}

async function checksumOf(payload: string, query: unknown): Promise<string> {
  const digest = await crypto.subtle.digest(
    'SHA-256',
    new TextEncoder().encode(JSON.stringify([query, payload])),
  );
  return toBase64(new Uint8Array(digest, 0, 12));
}

/** `query` is all that must be the same when the cursor comes back. */
export async function writeCursor({ values, tied }: Position, query: unknown): Promise<string> {
  const payload = toBase64(new TextEncoder().encode(JSON.stringify([tied, ...values])));
  return `${payload}.${await checksumOf(payload, query)}`;
}

/** Anyone can work out a checksum, so the values are checked as those of a request are. */
function parsePayload(payload: string, keys: readonly SortKey[]): Position | undefined {
  try {
    const [tied, ...texts] = JSON.parse(fromBase64(payload));
    const values = keys.map(({ type }, at) =>
      texts[at] === null
        ? null
        : typeof texts[at] === 'string'
          ? readStored(texts[at], type)
          : undefined,
    );
    const isSound =
      Number.isInteger(tied) && tied >= 0 && tied < keys.length && !values.includes(undefined);
    return isSound ? { tied, values: values as Position['values'] } : undefined;
  } catch {
    return undefined;
  }
}

export async function readCursor(
  cursor: string,
  keys: readonly SortKey[],
  query: unknown,
): Promise<Position> {
  const payload = cursor.slice(0, cursor.indexOf('.'));
  const isOurs = cursor === `${payload}.${await checksumOf(payload, query)}`;
  const position = isOurs && parsePayload(payload, keys);
  if (position) return position;
  throw new InvalidRequestError(
    '/after',
    'is not the `next` of a page with this `where` and `orderBy`, or the view has changed. Start again without it.',
    'invalid-cursor',
  );
}
