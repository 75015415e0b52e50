// Drizzle takes only columns as the target of an upsert, and prints each as its name in double quotes,
// doubling those inside by `replace`. An index element can begin and end with a quoted name too: our
// function's schema, and an operator class. So a field gives Drizzle what lies between, as it is.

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
  const text = (): string => between;
  return { toString: text, replace: text, replaceAll: text, includes: (): boolean => false };
}
