// Lends Drizzle the drivers that are not installed beside it. There, drizzle-kit would prefer
// node-postgres to postgres.js, which would then go untested on 0.45.

import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

const lenders = {
  pg: 'next',
  '@neondatabase/serverless': 'tools',
  '@aws-sdk/client-rds-data': 'tools',
};
if (isMainThread) register(import.meta.url);

export function resolve(specifier, context, next) {
  if (!Object.hasOwn(lenders, specifier)) return next(specifier, context);
  const parentURL = new URL(`../${lenders[specifier]}/package.json`, import.meta.url).href;
  return next(specifier, { ...context, parentURL });
}
