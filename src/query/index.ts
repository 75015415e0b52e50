// This entry also runs in browsers and on edge hosts, so nothing below it imports from Node.

export { append, type Change, increment, merge, remove } from './changes.js';
export { fieldsOf, filterOf } from './fields.js';
export { has } from './has.js';
export { patch } from './patch.js';
export type { Changes, Field, FieldExpression, Fields } from './types.js';
