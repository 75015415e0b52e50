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

/** `place` tells apart views of one name in different schemas. */
export function runtimeOwner(viewName: string, place?: string): string {
  return `runtime-${hashOf(viewName, 24)}${place === undefined ? '' : `-${hashOf(place)}`}`;
}
