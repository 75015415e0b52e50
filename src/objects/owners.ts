// The names by which a mark says who made an object.

import { hashOf } from '../hash.js';

const defaultOwner = 'codegen';

/** Codegen's objects have one owner for each app. Each run-time view has its own. */
export function codegenOwner(app?: string): string {
  return app === undefined ? defaultOwner : `${defaultOwner}-${app}`;
}

export function isFromCodegen(owner: string): boolean {
  return owner.startsWith(defaultOwner);
}

/** With no `schema`, the plain form, which only one view of that name can have. */
export function runtimeOwner(viewName: string, schema?: string): string {
  return `runtime-${hashOf(viewName, 24)}${schema === undefined ? '' : `-${hashOf(schema)}`}`;
}
