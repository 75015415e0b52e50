import { literal } from '../postgres/quote.js';
import { type Database, run } from './session.js';

/** Each is a value, or SQL for one that only the database can work out. */
export type Settings = Readonly<Record<string, string | { readonly sql: string }>>;

export function settingSql(value: Settings[string]): string {
  return typeof value === 'string' ? literal(value) : value.sql;
}

/** Citus changes a view only in a transaction that has worked on no shards in parallel. Elsewhere it does nothing. */
export const citusSettings: Settings = { 'citus.multi_shard_modify_mode': 'sequential' };

/** A filter's dates must mean the same whoever creates the view. */
export const timeSettings: Settings = {
  TimeZone: 'UTC',
  DateStyle: 'ISO, YMD',
  IntervalStyle: 'postgres',
};

/** Sets these until the transaction ends, and returns what they were. */
export async function setLocal(tx: Database, settings: Settings): Promise<Settings> {
  const columns = Object.entries(settings).map(
    ([name, value], at) =>
      `current_setting('${name}', true) AS was${at}, set_config('${name}', ${settingSql(value)}, true) AS is${at}`,
  );
  const query = `SELECT ${columns.join(', ')}`;
  const [row] = await run<Record<string, string | null>>(tx, query, 'change a setting');
  return Object.fromEntries(Object.keys(settings).map((it, at) => [it, row?.[`was${at}`] ?? '']));
}

/** The transaction may be the caller's, so it gets its own values back. */
export async function withSettings<T>(
  tx: Database,
  settings: Settings | undefined,
  work: () => Promise<T>,
): Promise<T> {
  if (!settings) return work();
  const before = await setLocal(tx, settings);
  const result = await work();
  await setLocal(tx, before);
  return result;
}
