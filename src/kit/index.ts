export { type PushSchemaOptions, pushSchemaWithJsonViews } from './push-schema.js';
export { type KitConfig, type WrapperOptions, withJsonViews } from './wrapper.js';
