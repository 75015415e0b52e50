import { currentKitRun } from '../../src/kit-guard.js';
import { loadUtf16Env } from '../load/env.js';

// Kit has read .env by now, unless it is in UTF-16. The config that imports this is about to need it.
if (currentKitRun()) loadUtf16Env();

export type { KitConfig } from '../load/configs.js';
export { type PushSchemaOptions, pushSchemaWithJsonViews } from './push-schema.js';
export { type WrapperOptions, withJsonViews } from './wrapper.js';
