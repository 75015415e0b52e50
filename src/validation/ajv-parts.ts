// The parts of ajv that its compiled code calls. They are CommonJS, and loaders disagree on what a
// default export is there.

import equalModule from 'ajv/dist/runtime/equal.js';
import lengthModule from 'ajv/dist/runtime/ucs2length.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';

export const equal: unknown = equalModule.default ?? equalModule;
export const ucs2length: unknown = lengthModule.default ?? lengthModule;
export const ajvFormats: Readonly<Record<string, unknown>> = fullFormats;
