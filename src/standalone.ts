// What generated validators import. Apps have no need to. None of it evaluates text as code, and a
// bundler keeps only the parts that are used. Of a column type, they use only `isValid`.

export * from './column-types/all.js';
export { compilePattern } from './schema/patterns.js';
export { ajvFormats, equal, ucs2length } from './validation/ajv-parts.js';
export { findDuplicate, isAmong } from './validation/equality.js';
export { type CompiledSchema, type DocumentValidator, validatorFrom } from './validation/guard.js';
export { isMultiple } from './validation/multiples.js';
export { countVisit } from './validation/work-limit.js';
