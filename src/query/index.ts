// This entry also runs in browsers and on edge hosts, so nothing below it imports from Node.

export { InvalidRequestError } from '../errors.js';
export { type Page, type PageOptions, selectPage } from '../paging/select-page.js';
export type { AsStored } from './document-types.js';
export { fieldsOf, filterOf } from './fields.js';
export { has } from './has.js';
export {
  addMissing,
  append,
  increment,
  merge,
  remove,
  removeWhere,
  setIfMissing,
  updateAt,
  updateWhere,
} from './patches/changes.js';
export { patch } from './patches/patch.js';
export type {
  Addition,
  Change,
  Default,
  DocumentChanges,
  ElementUpdate,
  Merge,
  Removal,
} from './patches/types.js';
export type { Changes } from './patches/view-types.js';
export { matches } from './patterns/matches.js';
export { every, is, some } from './patterns/operators.js';
export type { Comparison, Pattern, Quantifier } from './patterns/types.js';
export type { Field, FieldExpression, Fields } from './types.js';
export { valueAt } from './value-at.js';
export { type SchemaViolation, violationOf } from './violations.js';
