import { relative, sep } from 'node:path';
import { advisedFormats } from '../../../src/plan/type-hints.js';
import { quoted } from '../../../src/text.js';
import { specifiersFrom } from '../../emit/specifiers.js';
import { isBindingName } from '../../emit/syntax.js';
import type { JsonColumn } from './columns.js';

export interface NewView {
  readonly name: string;
  readonly chosen: JsonColumn;
  readonly schemaPath?: string;
  readonly unwrap?: string;
}

interface Starter extends NewView {
  readonly folder: string;
  readonly out: string;
  /** Where codegen would not find it in a drizzle config. */
  readonly casing?: string;
}

/** What a config in that folder imports the column's table from. */
export function specifierOf({ module }: JsonColumn, folder: string): string {
  return module.packageSpecifier ?? specifiersFrom(folder)(module.path);
}

/** `local` is the table's name in the config. */
export function importText(chosen: JsonColumn, folder: string, local = chosen.exportName): string {
  const { exportName } = chosen;
  const from = specifierOf(chosen, folder);
  return `import { ${exportName}${local === exportName ? '' : ` as ${local}`} } from ${quoted(from)};`;
}

/** The lines of a `jsonView(…)`, with `more` at the end of its options. */
export function viewLines(
  { name, chosen: { key }, schemaPath, unwrap }: NewView,
  table: string,
  more: readonly string[],
): string[] {
  const options = [
    `column: ${table}${isBindingName(key) ? `.${key}` : `[${quoted(key)}]`},`,
    schemaPath
      ? `schema: ${quoted(schemaPath)},`
      : "// With no `schema`, the column's $type says what the documents hold.",
    ...(unwrap ? [`unwrap: '${unwrap}',`] : []),
    ...more,
  ];
  return [`jsonView(${quoted(name)}, {`, ...options.map((it) => `  ${it}`), '}),'];
}

export function configText(starter: Starter): string {
  const { folder, out, chosen, casing } = starter;
  const formats = Object.entries(advisedFormats).map(
    ([format, type]) => `      ${isBindingName(format) ? format : quoted(format)}: '${type}',`,
  );
  const outPath = relative(folder, out).replaceAll(sep, '/');
  const view = viewLines(starter, chosen.exportName, [
    "// To index the properties that you search by, list their paths: `indexes: ['customer.id']`.",
    '// If the table holds several kinds of document, add `where: eq(…)` and a view for each.',
  ]);
  return `import { defineConfig, jsonView } from 'drizzle-jsonalchemy';
${importText(chosen, folder)}

export default defineConfig({
  out: ${quoted(outPath.startsWith('../') ? outPath : `./${outPath}`)},${casing ? `\n  casing: ${quoted(casing)},` : ''}
  defaults: {
    // A view has only the table's primary key. Name any other column in the view's own \`include\`.
    include: false,
    // Each index slows writes, so a view has only those that its own \`indexes\` lists.
    indexes: false,
    // If the schema is a union, a view has only the members that its \`where\` allows.
    narrow: true,
    // The types to read these JSON Schema formats as.
    formats: {
${formats.join('\n')}
    },
  },
  views: [
    ${view.join('\n    ')}
  ],
});
`;
}
