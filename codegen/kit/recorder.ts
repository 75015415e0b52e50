// Stands between drizzle-kit and its database driver. Kit's reads go through, less the rows that list
// our objects. In a push, its changes are only noted. They run once kit has asked all its questions and
// ended, together with ours. If kit has a driver that is not known here, it runs them itself.

import { keyOfName } from '../../src/postgres/quote.js';
import type { KitConfig } from '../load/configs.js';
import { clientOf, credentialsOf } from '../load/credentials.js';
import { type DriverModule, findKit, findKitDriver, importAsKit } from '../load/kit-package.js';
import { relationInRow } from './behaviour.js';

type Rows = Record<string, unknown>[];

/** Runs a query of ours on the client that kit is using. Drizzle's own driver gives each row as an array. */
export type Ask = (sql: string) => Promise<Rows>;

export interface Hidden {
  /** Views and tables, by `keyOfName`. */
  readonly relations: readonly string[];
  readonly indexes: readonly string[];
}

export class Recorder {
  readonly statements: string[] = [];
  /** Kit has listed the database's relations through this. */
  isInUse = false;
  /** Called when kit first lists them. Kit gets its rows once this is done. */
  onFirstUse?: (ask: Ask) => Promise<void>;
  readonly #relations: ReadonlySet<string>;
  readonly #indexes: ReadonlySet<unknown>;
  readonly #holdsChanges: boolean;

  constructor({ relations, indexes }: Hidden, holdsChanges: boolean) {
    this.#relations = new Set(relations);
    this.#indexes = new Set(indexes);
    this.#holdsChanges = holdsChanges;
  }

  /** `send` gives the rows, or an object that has them. */
  async query<T extends Rows | { rows: Rows }>(
    sql: string,
    send: () => Promise<T>,
    ask?: Ask,
  ): Promise<T> {
    // Kit reads nothing once it has begun to change things, and some of its changes are a SELECT.
    const isChange =
      this.statements.length > 0 ||
      /^\s*(alter|comment|create|delete|do|drop|grant|insert|revoke|select setval|truncate|update)\b/i.test(
        sql,
      );
    if (isChange && this.#holdsChanges && this.isInUse) {
      this.statements.push(sql);
      return Object.assign([], { rows: [] }) as unknown as T;
    }
    const result = await send();
    const rows = Array.isArray(result) ? result : result.rows;
    if (!Array.isArray(rows)) return result;
    if (!this.isInUse && /pg_catalog\.pg_(class|namespace)/.test(sql)) {
      this.isInUse = true;
      if (ask) await this.onFirstUse?.(ask);
    }
    const visible = rows.filter((row) => !this.#isHidden(row));
    if (visible.length < rows.length) rows.splice(0, rows.length, ...visible);
    return result;
  }

  #isHidden(row: Rows[number]): boolean {
    const listed = typeof row === 'object' && row !== null ? relationInRow(row) : undefined;
    if (!listed) return false;
    return listed.isIndex
      ? this.#indexes.has(listed.name)
      : this.#relations.has(keyOfName(listed as never));
  }
}

type Method = (this: object, ...args: unknown[]) => Promise<Rows>;
type Prototype = Record<string, Method>;

/** `prototype` may also be one client. */
function interceptQuery(prototype: Prototype, recorder: Recorder): void {
  const query = prototype.query as Method;
  prototype.query = function (...args): Promise<Rows> {
    const [first] = args as [string | { text?: string }];
    const send = (): Promise<Rows> => query.apply(this, args);
    const ask: Ask = async (sql) => ((await query.call(this, sql)) as DriverModule).rows;
    return typeof args.at(-1) === 'function'
      ? send()
      : recorder.query(typeof first === 'string' ? first : (first.text ?? ''), send, ask);
  };
}

/** A query of postgres.js is a promise that is sent when it is first awaited. Making one opens no connection. */
function interceptPostgresJs(postgres: DriverModule, recorder: Recorder): void {
  const prototype: Prototype = Object.getPrototypeOf(postgres({ database: 'unused' }).unsafe(''));
  const then = prototype.then as Method;
  const results = new WeakMap<object, Promise<Rows>>();
  const sendQuery = (query: object): Promise<Rows> =>
    new Promise((resolve, reject) => void then.call(query, resolve, reject));
  for (const method of ['then', 'catch', 'finally'] as const) {
    prototype[method] = function (this: DriverModule, ...args): Promise<Rows> {
      // A query's handler stands for its client. The options are fourth in 4.x, and fifth in 3.x.
      const ask: Ask = (sql) =>
        sendQuery(new this.constructor([sql], [], this.handler, this.options, this.options));
      if (!results.has(this))
        results.set(
          this,
          recorder.query(String(this.strings?.[0]), () => sendQuery(this), ask),
        );
      return (results.get(this) as DriverModule)[method](...args);
    };
  }
}

/** Kit loads its driver after this has, and so finds it changed. */
export async function interceptDriver(config: KitConfig, recorder: Recorder): Promise<void> {
  const client = clientOf(config);
  if (client && findKit()?.isNext) return interceptQuery(client, recorder);
  if (credentialsOf(config).driver === 'pglite')
    return interceptQuery((await importAsKit('@electric-sql/pglite')).PGlite.prototype, recorder);
  const found = await findKitDriver();
  if (!found) return;
  const { name, module } = found;
  if (name === 'postgres') return interceptPostgresJs(module.default, recorder);
  const Pool = name === 'pg' ? module.default.Pool : (module.VercelPool ?? module.Pool);
  interceptQuery(Pool.prototype, recorder);
}
