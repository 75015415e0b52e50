import { formsTable } from '../support/app.js';

/** Source text for `forms` with a `$type` on its column. */
export const typedForms = (type, from = "'../types.js'") =>
  `import type * as T from ${from};\n${formsTable().replace("jsonb('data')", `jsonb('data').$type<${type}>()`)}`;

/** Source text for a view that gives no schema. */
export const untyped = (name, options = '') =>
  `jsonView('${name}', { column: t.forms.data, ${options} })`;
