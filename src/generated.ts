// What generated files import. Apps have no need to.

export {
  float8,
  geopoint,
  instant,
  jsonValue,
  listOf,
  tableColumn,
  typedColumn,
} from './columns/builders.js';
export { type ColumnMetadata, completeColumns, type ViewColumn } from './columns/metadata.js';
export { withFields } from './columns/origin.js';
export { withPaging } from './columns/paging.js';
export { requireKitWrapper } from './kit-guard.js';
