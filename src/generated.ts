// What generated files import. Apps have no need to.

export { geopoint, instant, jsonValue, listOf, tableColumn } from './columns/builders.js';
export type { ColumnMetadata } from './columns/metadata.js';
export { requireKitWrapper } from './kit/guard.js';
