import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { getTableColumns, getTableName } from 'drizzle-orm';
import { JsonAlchemyError } from '../../src/errors.js';
import { describeTable, dialectFor } from '../../src/plan/table.js';
import { helperEdit, wrapperEdit } from '../edits.js';
import { helperNameOf } from '../emit/export-names.js';
import { specifiersFrom } from '../emit/specifiers.js';
import { isBindingName } from '../emit/syntax.js';
import { shown } from '../files.js';
import { findConfig, findSchemaFiles, loadKitConfig } from '../load/configs.js';
import { ProjectModules } from '../load/modules.js';
import { exportedTables } from '../load/project.js';
import { exitCodes } from '../report.js';
import { fileStem, starterSchema } from '../starter.js';

export interface InitOptions {
  readonly table?: string;
}

function quoted(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

function writeNew(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { flag: 'wx' });
}

export async function init(options: InitOptions): Promise<number> {
  const existing = findConfig('.', 'jsonalchemy');
  if (existing)
    throw new JsonAlchemyError(`${shown(existing)} exists already. Add your views to it.`);
  const kitPath = findConfig('.', 'drizzle');
  if (!kitPath) {
    throw new JsonAlchemyError(
      `There is no drizzle.config.ts in ${process.cwd()}. Run this in a Drizzle app's folder.`,
    );
  }
  const modules = new ProjectModules();
  const kit = loadKitConfig(kitPath, modules);
  for (const file of findSchemaFiles([kit.schema ?? []].flat())) modules.load(file);
  const candidates = [...exportedTables(modules)].flatMap(([table, origin]) => {
    const [key] =
      Object.entries(getTableColumns(table)).find(([, it]) => /^jsonb?$/.test(it.getSQLType())) ??
      [];
    return key === undefined || !isBindingName(origin.exportName) ? [] : { table, key, ...origin };
  });
  const names = candidates.map(({ table }) => getTableName(table));
  const chosen = candidates.find((it, at) =>
    [names[at], it.exportName, undefined].includes(options.table),
  );
  if (!chosen) {
    throw new JsonAlchemyError(
      names.length > 0
        ? `--table must name a table with a JSON column: ${names.join(', ')}.`
        : `No table in the \`schema\` of ${shown(kitPath)} has a json or jsonb column. Add one.`,
    );
  }

  const { exportName, key, module } = chosen;
  const table = describeTable(chosen.table, dialectFor(kit.casing));
  const out = join(dirname(module.path), 'generated');
  const schemaPath = `./schemas/${fileStem(table.name)}.schema.json`;
  const member = isBindingName(key) ? `.${key}` : `[${quoted(key)}]`;
  const config = `import { defineConfig, jsonView } from 'drizzle-jsonalchemy';
import { ${exportName} } from ${quoted(specifiersFrom(resolve('.'))(module.path))};

export default defineConfig({
  out: ${quoted(`./${shown(out).replaceAll(sep, '/')}`)},
  views: [
    jsonView(${quoted(`${table.name}_view`)}, {
      column: ${exportName}${member},
      schema: ${quoted(schemaPath)},
      // If the table holds several kinds of document, add \`where: eq(…)\` and a view for each.
    }),
  ],
});
`;
  const hasSchema = existsSync(schemaPath);
  if (!hasSchema) writeNew(schemaPath, starterSchema);
  writeNew('jsonalchemy.config.ts', config);
  const tableArgument = table.schema === 'public' ? table.name : `${table.schema}.${table.name}`;
  const column = table.columns.find((it) => it.key === key)?.name;
  console.log(
    [
      `Wrote jsonalchemy.config.ts${hasSchema ? '' : ` and ${schemaPath}`}. Make two edits.`,
      `1. ${helperEdit(helperNameOf(table), module.path, out)}`,
      `2. ${wrapperEdit(kitPath)}`,
      `Describe your documents in ${schemaPath}, or infer that from the rows:\n` +
        `  npx jsonalchemy infer --table ${tableArgument} --column ${column} --out ${schemaPath}`,
      'Then run:\n  npx jsonalchemy codegen\n  npx drizzle-kit push',
    ].join('\n\n'),
  );
  return exitCodes.ok;
}
