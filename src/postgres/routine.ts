import { ownSchema } from './quote.js';

export interface Routine {
  /** As `to_regprocedure` takes it. */
  readonly signature: string;
  readonly sql: string;
  /** The routines that it calls. */
  readonly needs?: readonly Routine[];
}

/** `head` starts with FUNCTION or PROCEDURE, and a name that is put in our schema. */
export function routine(head: string, body: string, needs: readonly Routine[] = []): Routine {
  const [, name, parameters = ''] = /^\w+ (\w+)\((.*?)\)/s.exec(head) ?? [];
  const types = parameters.split(',').map((it) => it.trim().split(' ')[1] ?? '');
  return {
    signature: `${ownSchema}.${name}(${types.join(', ')})`,
    sql: `CREATE OR REPLACE ${head.replace(' ', ` ${ownSchema}.`)} AS $body$${body}\n$body$`,
    needs,
  };
}

// A filter's dates must mean the same whoever creates the view.
export const fixedSettings =
  "SET TimeZone = 'UTC' SET DateStyle = 'ISO, YMD' SET IntervalStyle = 'postgres'";

/** Names then print with their schema, and no user's object can stand in for a built-in. */
export const fixedPath = 'SET search_path = pg_catalog, pg_temp';

/** These routines and all that they call, each once and after those that it calls. */
export function withNeeds(routines: readonly Routine[]): Routine[] {
  const all = routines.flatMap((it) => [...withNeeds(it.needs ?? []), it]);
  return [...new Map(all.map((it) => [it.signature, it])).values()];
}

export function nameOf({ signature }: Routine): string {
  return signature.slice(0, signature.indexOf('('));
}

export function callOf(procedure: Routine, ...args: string[]): string {
  return `CALL ${nameOf(procedure)}(${args.join(', ')})`;
}
