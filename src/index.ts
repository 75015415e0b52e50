export type { BackfillOptions, BackfillProgress, BackfillResult } from './backfill/backfill.js';
export type { BackfillProblem } from './backfill/problems.js';
export type { ValueProblem } from './check/scan.js';
export type { ColumnMetadata, ViewColumn } from './columns/metadata.js';
export type { FilterOperator } from './columns/operators.js';
export type {
  ColumnOptions,
  IndexOptions,
  JsonAlchemyConfig,
  JsonViewDefinition,
  JsonViewOptions,
  OlderPathOptions,
} from './config.js';
export { defineConfig, jsonView } from './config.js';
export type { Database } from './database/session.js';
export {
  type ErrorCode,
  InvalidJsonSchemaError,
  InvalidRequestError,
  JsonAlchemyError,
  JsonSchemaConflictError,
} from './errors.js';
export { inferSchema } from './infer/infer.js';
export type { ViewName } from './objects/records.js';
export { type Page, type PageOptions, selectPage } from './paging/select-page.js';
export { type SchemaViolation, violationOf } from './query/violations.js';
export { backfillJsonView } from './runtime/backfill.js';
export { type CheckOptions, checkJsonView } from './runtime/check.js';
export { type CreateOptions, createJsonView } from './runtime/create.js';
export type { JsonViewHandle } from './runtime/handles.js';
export { dropJsonView, listJsonViews, loadJsonView, refreshJsonView } from './runtime/manage.js';
