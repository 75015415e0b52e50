import { relative, sep } from 'node:path';
import { advisedFormats } from '../../../src/plan/type-hints.js';
import { quoted } from '../../../src/text.js';
import { specifiersFrom } from '../../emit/specifiers.js';
import { isBindingName } from '../../emit/syntax.js';
import type { JsonColumn } from './columns.js';

interface Starter {
  readonly folder: string;
  readonly out: string;
  readonly chosen: JsonColumn;
  readonly schemaPath?: string;
  /** Where codegen would not find it in a drizzle config. */
  readonly casing?: string;
  readonly unwrap?: string;
}

export function configText({ folder, out, chosen, schemaPath, casing, unwrap }: Starter): string {
  const { exportName, key, module, table } = chosen;
  const formats = Object.entries(advisedFormats).map(
    ([format, type]) => `      ${isBindingName(format) ? format : quoted(format)}: '${type}',`,
  );
  const outPath = relative(folder, out).replaceAll(sep, '/');
  return `import { defineConfig, jsonView } from 'drizzle-jsonalchemy';
import { ${exportName} } from ${quoted(module.packageSpecifier ?? specifiersFrom(folder)(module.path))};

export default defineConfig({
  out: ${quoted(outPath.startsWith('../') ? outPath : `./${outPath}`)},${casing ? `\n  casing: ${quoted(casing)},` : ''}
  defaults: {
    // A view carries only the table's key. Name any other column in the view's own \`include\`.
    include: false,
    narrow: true,
    formats: {
${formats.join('\n')}
    },
  },
  views: [
    jsonView(${quoted(`${table.name}_view`)}, {
      column: ${exportName}${isBindingName(key) ? `.${key}` : `[${quoted(key)}]`},
      ${schemaPath ? `schema: ${quoted(schemaPath)},` : "// With no `schema`, the column's $type says what the documents hold."}${unwrap ? `\n      unwrap: '${unwrap}',` : ''}
      // If the table holds several kinds of document, add \`where: eq(…)\` and a view for each.
    }),
  ],
});
`;
}
