import { writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { dialectFor } from '../../../src/drizzle-internals.js';
import { JsonAlchemyError } from '../../../src/errors.js';
import { shellWord } from '../../../src/text.js';
import { exitCodes } from '../../exit.js';
import { migrationsFolder } from '../../kit/behaviour.js';
import { listMigrations } from '../../kit/history.js';
import { findConfig, loadKitConfig, locateKitConfig } from '../../load/configs.js';
import { loadEnv } from '../../load/env.js';
import { readIfPresent, shown } from '../../load/generated-files.js';
import { ProjectModules } from '../../load/modules.js';
import { packageOf } from '../../load/packages.js';
import { findSchemaFiles, loadSchemaFiles } from '../../load/schema-files.js';
import { inferCommand } from '../../load/typed-columns.js';
import { print } from '../../output.js';
import { printable } from '../report.js';
import { fileStem } from '../starter.js';
import { chooseColumn, findJsonColumns, labelOf } from './columns.js';
import { configText } from './config-text.js';
import { writeSchemaFile } from './schema-file.js';

export interface InitOptions {
  readonly table?: string;
  readonly column?: string;
  /** The drizzle config. */
  readonly config?: string;
}

/** Kit's paths start from where it is run: here, or else, as in a monorepo's package, beside its config. */
function enterKitFolder(patterns: readonly string[], folder: string): string[] {
  try {
    return findSchemaFiles(patterns);
  } catch {
    process.chdir(folder);
    loadEnv();
    return findSchemaFiles(patterns);
  }
}

export async function init(options: InitOptions): Promise<number> {
  const [start, kitPath] = [process.cwd(), locateKitConfig(options.config)];
  const folder = dirname(kitPath);
  const existing = findConfig(folder, 'jsonalchemy');
  if (existing)
    throw new JsonAlchemyError(`${shown(existing)} exists already. Add your views to it.`, {
      code: 'file-error',
    });
  const modules = new ProjectModules();
  const kit = loadKitConfig(kitPath, modules);
  loadSchemaFiles(enterKitFolder([kit.schema ?? []].flat(), folder), modules);
  const dialect = dialectFor(kit.casing);
  const columns = findJsonColumns(modules, dialect, folder);
  if (columns.length === 0)
    throw new JsonAlchemyError(
      `No table in the \`schema\` of ${shown(kitPath)} has a json or jsonb column. Add one.`,
      { code: 'invalid-config' },
    );
  const chosen = chooseColumn(columns, options);

  const isAlone = columns.filter(({ exportName }) => exportName === chosen.exportName).length === 1;
  const stem = fileStem(isAlone ? chosen.table.name : `${chosen.table.name}_${chosen.name}`);
  const schemaPath = chosen.isTyped ? undefined : `./schemas/${stem}.schema.json`;
  const source = schemaPath
    ? await writeSchemaFile(join(folder, schemaPath), chosen, kit)
    : { report: "Its schema is the column's $type." };
  const configPath = join(folder, 'jsonalchemy.config.ts');
  const { path, packageSpecifier } = chosen.module;
  // Another package of a workspace may not have ours among its dependencies.
  const isElsewhere = packageSpecifier || packageOf(dirname(path)) !== packageOf(folder);
  const out = join(isElsewhere ? folder : dirname(path), 'generated');
  const casing = findConfig(folder, 'drizzle') === kitPath ? undefined : kit.casing;
  writeFileSync(
    configPath,
    configText({ folder, out, chosen, schemaPath, casing, unwrap: source.unwrap }),
    {
      flag: 'wx',
    },
  );

  const flag = (file: string, tool: 'drizzle' | 'jsonalchemy'): string =>
    findConfig('.', tool) === file ? '' : ` --config ${shellWord(shown(file))}`;
  const kitFlag = flag(kitPath, 'drizzle');
  const hasMigrations = listMigrations(migrationsFolder(kit)).length > 0;
  const commands = [
    start !== process.cwd() && `cd ${shellWord(relative(start, process.cwd()))}`,
    !readIfPresent(kitPath)?.includes('withJsonViews') && `npx jsonalchemy wrap${kitFlag}`,
    `npx jsonalchemy codegen${flag(configPath, 'jsonalchemy')}`,
    ...(hasMigrations ? ['generate', 'migrate'] : ['push']).map(
      (it) => `npx drizzle-kit ${it}${kitFlag}`,
    ),
  ].filter(Boolean);
  const listed = columns.map((it) => printable(`  ${labelOf(it)}${it.isTyped ? ' ($type)' : ''}`));
  const describe = `Describe your documents there, or once there are rows:\n  ${inferCommand(chosen.column, dialect, `./${shown(join(folder, schemaPath ?? ''))}`)}`;
  print(
    [
      ['JSON columns:', ...listed].join('\n'),
      `Wrote ${relative(start, configPath)}, with a view of ${printable(labelOf(chosen))}.\n${source.report}`,
      ...(source.isPlaceholder ? [describe] : []),
      ['Now run:', ...commands].join('\n  '),
      `Then select from the view in ${relative(start, join(out, 'views.ts'))}.`,
    ].join('\n\n'),
  );
  return exitCodes.ok;
}
