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

/** FNV-1a, twice over with different primes. It has only to notice a change, and Web Crypto is slow to call. */
function checksumOf(payload: string, query: unknown): string {
  const text = JSON.stringify([query, payload]);
  const hashes = [0x01000193, 0x5bd1e995].map((prime) => {
    let hash = 0x811c9dc5;
    for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), prime);
    return (hash >>> 0).toString(16).padStart(8, '0');
  });
  return hashes.join('');
}

/** `query` is all that must be the same when the cursor comes back. */
export function writeCursor({ values, tied }: Position, query: unknown): string {
  const payload = toBase64(new TextEncoder().encode(JSON.stringify([tied, ...values])));
  return `${payload}.${checksumOf(payload, query)}`;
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

export function readCursor(cursor: string, keys: readonly SortKey[], query: unknown): Position {
  const payload = cursor.slice(0, cursor.indexOf('.'));
  const isOurs = cursor === `${payload}.${checksumOf(payload, query)}`;
  const position = isOurs && parsePayload(payload, keys);
  if (position) return position;
  throw new InvalidRequestError(
    '/after',
    'is not the `next` of a page with this `where` and `orderBy`, or the view has changed. Start again without it.',
    'invalid-cursor',
  );
}
