// The wrapper runs inside a config, where nothing can be awaited. So it hands each step to a child
// process (step.ts) and waits. These are their messages.

import type { Casing } from '../../src/config.js';
import type { ViewRecord } from '../../src/plan/record.js';
import type { Filters, PushSource } from './preflight.js';
import type { Concealment } from './visible.js';

/** Credentials go by environment, so that they are in no file and no process list. */
export const credentialsVariable = 'JSONALCHEMY_KIT_CREDENTIALS';

export interface PrepareRequest {
  readonly step: 'prepare';
  /** Undefined for an app that has only run-time views. */
  readonly configPath?: string;
  readonly schema: readonly string[];
  readonly casing?: Casing;
  readonly push?: Filters & { readonly mode: 'apply' | 'confirm' | 'explain' };
}

export interface Prepared extends Concealment {
  readonly schemaFiles: readonly string[];
  readonly records: readonly ViewRecord[];
  /** Undefined where there is no config, and so nothing for codegen's views to be compared with. */
  readonly owner?: string;
  readonly push?: PushSource;
  /** Who the preflight's database said it is. Undefined for PGlite, which its folder identifies. */
  readonly identity?: string;
  readonly isDeclined?: boolean;
}

export interface FinishRequest {
  readonly step: 'finish push';
  readonly source: PushSource;
  readonly statements: readonly string[];
  readonly identity?: string;
}

export type Request =
  PrepareRequest | FinishRequest | { readonly step: 'list for pull' | 'clear for migrate' };
