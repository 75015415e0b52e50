// Lends Drizzle 0.45 the node-postgres of test/next. Installed beside it, drizzle-kit would prefer it
// to postgres.js, which would then go untested there.

import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

const parentURL = new URL('../next/package.json', import.meta.url).href;
if (isMainThread) register(import.meta.url);

export function resolve(specifier, context, next) {
  return next(specifier, specifier === 'pg' ? { ...context, parentURL } : context);
}
