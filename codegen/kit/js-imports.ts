import Module from 'node:module';
import { findKit } from '../load/kit-package.js';

interface Resolver {
  _resolveFilename(request: string, ...rest: unknown[]): string;
}

/** TypeScript has `./tables.js` stand for `./tables.ts`, as the generated files do. Kit 0.30's loader does not know that. */
export function resolveJsToTs(): void {
  if (findKit()?.isNext) return;
  const resolver = Module as unknown as Resolver;
  const resolve = resolver._resolveFilename;
  resolver._resolveFilename = function (request, ...rest): string {
    try {
      return resolve.call(this, request, ...rest);
    } catch (error) {
      if (!/^\..*\.[cm]?js$/.test(request)) throw error;
      for (const extension of ['ts', 'tsx']) {
        try {
          return resolve.call(this, request.replace(/js$/, extension), ...rest);
        } catch {
          // The first error names the import as it was written.
        }
      }
      throw error;
    }
  };
}
