// Drizzle takes only columns as the target of an upsert, and prints each as its name in double quotes.
// An index element can begin and end with a quoted name too: our function's schema, and an operator
// class. So a field gives Drizzle what lies between.

import { unescapedName } from '../drizzle-internals.js';
import { ownSchema } from '../postgres/quote.js';

const classStems: Readonly<Record<string, string>> = {
  bigint: 'int8',
  integer: 'int4',
  'double precision': 'float8',
  boolean: 'bool',
  'timestamp with time zone': 'timestamptz',
};

/** `call` is a call of one of our readers, on the bare column. */
export function conflictTarget(call: string, sqlType: string): object {
  const between = `${ownSchema}"${call.slice(ownSchema.length)} "${classStems[sqlType] ?? sqlType}_ops`;
  return unescapedName(between);
}
