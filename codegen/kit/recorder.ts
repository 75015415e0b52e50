// Stands between drizzle-kit and its database driver. Kit's reads go through, less the rows that list
// our objects. In a push, its changes are only noted. They run once kit has asked all its questions and
// ended, together with ours. If kit has a driver that is not known here, it runs them itself.

import { realpathSync } from 'node:fs';
import Module from 'node:module';
import { keyOfName } from '../../src/postgres/quote.js';
import { relationInRow } from './behaviour.js';

type Rows = Record<string, unknown>[];

export interface Hidden {
  /** Views and tables, by `keyOfName`. */
  readonly relations: readonly string[];
  readonly indexes: readonly string[];
}

export class Recorder {
  readonly statements: string[] = [];
  /** Kit has listed the database's relations through this. */
  isInUse = false;
  readonly #relations: ReadonlySet<string>;
  readonly #indexes: ReadonlySet<unknown>;
  readonly #holdsChanges: boolean;

  constructor({ relations, indexes }: Hidden, holdsChanges: boolean) {
    this.#relations = new Set(relations);
    this.#indexes = new Set(indexes);
    this.#holdsChanges = holdsChanges;
  }

  /** `send` gives the rows, or an object that has them. */
  async query<T extends Rows | { rows: Rows }>(sql: string, send: () => Promise<T>): Promise<T> {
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
    this.isInUse ||= /pg_catalog\.pg_(class|namespace)/.test(sql);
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
// biome-ignore lint/suspicious/noExplicitAny: each driver's module has a shape of its own.
type Driver = any;

function interceptQuery(prototype: Prototype, recorder: Recorder): void {
  const query = prototype.query as Method;
  prototype.query = function (...args): Promise<Rows> {
    const [first] = args as [string | { text?: string }];
    const send = (): Promise<Rows> => query.apply(this, args);
    return typeof args.at(-1) === 'function'
      ? send()
      : recorder.query(typeof first === 'string' ? first : (first.text ?? ''), send);
  };
}

/** A query of postgres.js is a promise that is sent when it is first awaited. Making one opens no connection. */
function interceptPostgresJs(postgres: Driver, recorder: Recorder): void {
  const prototype: Prototype = Object.getPrototypeOf(postgres({ database: 'unused' }).unsafe(''));
  const then = prototype.then as Method;
  const results = new WeakMap<object, Promise<Rows>>();
  for (const method of ['then', 'catch', 'finally'] as const) {
    prototype[method] = function (...args): Promise<Rows> {
      const send = (): Promise<Rows> =>
        new Promise((resolve, reject) => void then.call(this, resolve, reject));
      if (!results.has(this))
        results.set(this, recorder.query(String((this as Driver).strings?.[0]), send));
      return (results.get(this) as Driver)[method](...args);
    };
  }
}

/** In the order in which kit looks for them. */
const drivers: [string, (module: Driver, recorder: Recorder) => void][] = [
  ['pg', (module, recorder) => interceptQuery(module.default.Pool.prototype, recorder)],
  ['postgres', (module, recorder) => interceptPostgresJs(module.default, recorder)],
];

/** The very module that kit will get, which may not be the one that we would. */
function importAsKit(name: string): Promise<Driver> {
  const path = realpathSync(process.argv[1] as string);
  const module = Object.assign(new Module(path), { filename: path }) as Module & {
    _compile(code: string, path: string): void;
  };
  module._compile('module.exports = (name) => import(name);', path);
  return module.exports(name);
}

/** Kit loads its driver after this has, and so finds it changed. */
export async function interceptDriver(
  driver: string | undefined,
  recorder: Recorder,
): Promise<void> {
  if (driver === 'pglite')
    return interceptQuery((await importAsKit('@electric-sql/pglite')).PGlite.prototype, recorder);
  const modules = drivers.map(([name]) => importAsKit(name).catch(() => undefined));
  for (const [at, [, intercept]] of drivers.entries()) {
    const module = await modules[at];
    if (module) return intercept(module, recorder);
  }
}
