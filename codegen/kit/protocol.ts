// The wrapper runs inside a config, where nothing can be awaited. So it hands each step to a child
// process (step.ts) and waits. These are their messages. Credentials go through the step's
// standard input, so that they are in no file, process list or environment.

import type { Casing } from '../../src/config.js';
import type { KitRun } from '../../src/kit-guard.js';
import type { ViewRecord } from '../../src/plan/record.js';
import type { Filters } from './behaviour.js';
import type { PushSource } from './preflight.js';
import type { Concealment } from './visible.js';

/** Where migrations are, and how they are written. */
export interface MigrationsSetup {
  readonly folder: string;
  readonly hasBreakpoints?: boolean;
  /** The step first fails if two branches changed one view. */
  readonly mustAgree?: boolean;
}

export interface PrepareRequest {
  readonly step: 'prepare';
  readonly command: string;
  readonly migrations: MigrationsSetup;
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
  readonly requirePrebuild?: boolean;
  readonly push?: PushSource;
  /** Who the preflight's database said it is. Undefined for PGlite, which its folder identifies. */
  readonly identity?: string;
  /** The push is strict, and would change the views. */
  readonly mustConfirm?: boolean;
  /** For `generate`, the migrations from before it. */
  readonly before?: readonly string[];
}

export interface FinishRequest {
  readonly step: 'finish push';
  readonly source: PushSource;
  readonly statements: readonly string[];
  readonly identity?: string;
}

export interface GenerateRequest {
  readonly step: 'finish generate';
  readonly run: KitRun;
  readonly migrations: MigrationsSetup;
  readonly views: Prepared;
  readonly before: readonly string[];
  /** Kit failed, or asked something that may not have been answered. */
  readonly isUnfinished: boolean;
}

export type Request =
  | PrepareRequest
  | FinishRequest
  | GenerateRequest
  | { readonly step: 'export'; readonly views: Prepared }
  | { readonly step: 'check' | 'migrate'; readonly migrations: MigrationsSetup }
  | { readonly step: 'list for pull' | 'confirm' };
