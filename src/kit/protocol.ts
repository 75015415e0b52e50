// The wrapper runs inside a config, where nothing can be awaited. So it hands each step to a child
// process (codegen/kit-step.ts) and waits. These are their messages.

import type { Casing } from '../config.js';
import type { DbObject } from '../sql/objects.js';
import type { Concealment } from './visible.js';

/** Credentials go by environment, so that they are in no file and no process list. */
export const credentialsVariable = 'JSONALCHEMY_KIT_CREDENTIALS';

export interface PrepareRequest {
  readonly step: 'prepare';
  readonly configPath?: string;
  readonly schema: readonly string[];
  readonly casing?: Casing;
  readonly push?: {
    readonly tablesFilter: readonly string[];
    readonly schemaFilter: readonly string[];
    readonly mode: 'apply' | 'confirm' | 'explain';
  };
}

export interface Prepared extends Concealment {
  readonly schemaFiles: readonly string[];
  readonly wanted: readonly DbObject[];
  readonly tablesFilter?: string[];
  readonly hasChanges?: boolean;
  readonly hasSuspended?: boolean;
  readonly needsSecondPass?: boolean;
  readonly isDeclined?: boolean;
}

export type Request =
  | PrepareRequest
  | { readonly step: 'finish'; readonly wanted: readonly DbObject[] }
  | { readonly step: 'undo' };
