import Module, { createRequire } from 'node:module';
import { basename, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sql } from 'drizzle-orm';
import { index } from 'drizzle-orm/pg-core';
import { register } from 'tsx/cjs/api';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import { findAliases } from './aliases.js';
import { generatedNames, isGenerated, readIfPresent, shown } from './generated-files.js';

export interface LoadedModule {
  readonly path: string;
  /** How the project imports it, if it is an installed package. */
  readonly packageSpecifier?: string;
  readonly exports: object;
}

interface Resolver {
  _resolveFilename(request: string, parent: Module): string;
}

const ownPath = fileURLToPath(import.meta.url);

/** Hundreds of files of plain JavaScript, which take twice as long to load through tsx. */
const needsNoTransform = /[\\/]node_modules[\\/]drizzle-(orm|jsonalchemy)[\\/].*\.c?js$/;

/** A stand-in helper declares one index of this name, which shows where it was spread. */
export const standInPrefix = 'jsonalchemy stand-in: ';

function standIn(): object {
  const exports: object = new Proxy(
    {},
    {
      get: (_, name) =>
        name === '__esModule' || (() => [index(standInPrefix + String(name)).on(sql`1`)]),
      // `import * as` copies a module onto its prototype.
      getPrototypeOf: () => exports,
    },
  );
  return exports;
}

function isInstalled(path: string): boolean {
  return path.includes(`${sep}node_modules${sep}`);
}

function resolveAlias(request: string, parent: Module): string {
  const { filename } = parent;
  if (!filename || filename === ownPath || isInstalled(filename) || Module.isBuiltin(request))
    return request;
  for (const candidate of findAliases(filename)?.match(request) ?? []) {
    try {
      return (Module as unknown as Resolver)._resolveFilename(candidate, parent);
    } catch {
      // An alias may list several places.
    }
  }
  return request;
}

/**
 * Loads the user's TypeScript. Their files import generated ones, which may be missing or out of
 * date just when codegen is needed, so those are replaced with stand-ins.
 */
export class ProjectModules {
  /** Each after those it imports, so the first to export a value is the one that defines it. */
  readonly loaded: LoadedModule[] = [];
  /** A file that it loaded imports one that codegen wrote. */
  hasMetGenerated = false;
  readonly #require = createRequire(import.meta.url);
  readonly #onRead: (path: string) => void;
  #unregister = (): void => {};

  constructor(onRead: (path: string) => void = () => {}) {
    this.#onRead = onRead;
  }

  load(path: string): Record<string, unknown> {
    this.#unregister = register();
    // Of the ways into `require`, this is the one that both Node and Bun take.
    const { require } = Module.prototype;
    const intercept = this.#intercept.bind(this);
    Module.prototype.require = function (this: Module, request: string): unknown {
      const target = resolveAlias(request, this);
      return intercept(target, this, () => require.call(this, target));
    };
    try {
      return this.#require(path);
    } catch (error) {
      const place = /^\s+at .*?\(?((?:\/|[A-Z]:\\)(?!.*node_modules).*:\d+):\d+\)?$/m.exec(
        (error as Error).stack ?? '',
      );
      const cause = messageOf(error).replace(/\nRequire stack:\n- ([^\n]*).*/s, ', imported by $1');
      throw new JsonAlchemyError(
        `Could not load ${shown(path)}: ${cause}${place ? `\n  at ${shown(place[1] as string)}` : ''}`,
        { code: 'invalid-config' },
      );
    } finally {
      Module.prototype.require = require;
      this.#unregister();
    }
  }

  #intercept(request: string, parent: Module, load: () => unknown): unknown {
    const importer = parent.filename ?? ownPath;
    if (Module.isBuiltin(request) || (importer !== ownPath && isInstalled(importer))) return load();
    const stem = basename(request).replace(/\.[cm]?[jt]s$/, '');
    const name = generatedNames.find((known) => known === stem);
    let path: string;
    try {
      path = (Module as unknown as Resolver)._resolveFilename(request, parent);
    } catch {
      return name ? standIn() : load();
    }
    if (name && isGenerated(readIfPresent(path) ?? '')) {
      this.hasMetGenerated = true;
      // The user's own views may be built on ours, so those are loaded where they can be.
      try {
        return name === 'indexes' ? standIn() : load();
      } catch {
        return standIn();
      }
    }
    if (!isInstalled(path)) this.#onRead(path);
    const exports = needsNoTransform.test(path) ? this.#withoutTransform(load) : load();
    if (typeof exports === 'object' && exports !== null && !this.#isLoading(path)) {
      this.loaded.push({
        path,
        exports,
        packageSpecifier: isInstalled(path) ? request : undefined,
      });
    }
    return exports;
  }

  #withoutTransform(load: () => unknown): unknown {
    this.#unregister();
    try {
      return load();
    } finally {
      this.#unregister = register();
    }
  }

  #isLoading(path: string): boolean {
    return this.#require.cache[path]?.loaded === false;
  }
}
