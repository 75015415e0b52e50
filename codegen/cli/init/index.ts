import { writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import type { JsonAlchemyConfig } from '../../../src/config.js';
import { dialectFor } from '../../../src/drizzle-internals.js';
import { JsonAlchemyError } from '../../../src/errors.js';
import { shellWord } from '../../../src/text.js';
import { exitCodes } from '../../exit.js';
import { migrationsFolder } from '../../kit/behaviour.js';
import { listMigrations } from '../../kit/history.js';
import { findConfig, loadConfig, loadKitConfig, locateKitConfig } from '../../load/configs.js';
import type { LoadedKitConfig } from '../../load/connection.js';
import { loadEnv } from '../../load/env.js';
import { readIfPresent, shown } from '../../load/generated-files.js';
import { ProjectModules } from '../../load/modules.js';
import { packageOf } from '../../load/packages.js';
import { findSchemaFiles, loadSchemaFiles } from '../../load/schema-files.js';
import { inferCommand } from '../../load/typed-columns.js';
import { print } from '../../output.js';
import { printable } from '../report.js';
import { fileStem } from '../starter.js';
import { addView } from './add-view.js';
import { chooseColumn, findJsonColumns, type JsonColumn, labelOf } from './columns.js';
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

function hasView(config: JsonAlchemyConfig | undefined, { column }: JsonColumn): boolean {
  return config?.views.some(({ options }) => options.column === column) ?? false;
}

function listColumns(columns: readonly JsonColumn[], config?: JsonAlchemyConfig): string {
  const lines = columns.map((it) => {
    const marks = `${it.isTyped ? ' ($type)' : ''}${hasView(config, it) ? ' (has a view)' : ''}`;
    return printable(`  ${labelOf(it)}${marks}`);
  });
  return ['JSON columns:', ...lines].join('\n');
}

/** Among the columns that have no view yet. */
function chooseFurther(
  columns: readonly JsonColumn[],
  options: InitOptions,
  config: JsonAlchemyConfig,
  path: string,
): JsonColumn {
  if (options.table === undefined && options.column === undefined) {
    throw new JsonAlchemyError(
      `${shown(path)} exists already. To add a view to it, name a column with --column.\n${listColumns(columns, config)}`,
      { code: 'file-error' },
    );
  }
  const first = chooseColumn(columns, options);
  if (!hasView(config, first)) return first;
  const others = columns.filter((it) => it.exportName === first.exportName && !hasView(config, it));
  if (options.column === undefined && others.length > 0) return chooseColumn(others, {});
  throw new JsonAlchemyError(
    `${shown(path)} has a view of ${labelOf(first)} already. For another, add a jsonView(…) by hand.`,
    { code: 'invalid-argument' },
  );
}

function viewNameFor({ table, name }: JsonColumn, config?: JsonAlchemyConfig): string {
  const taken = new Set(config?.views.map((it) => it.name));
  let candidate = `${table.name}_view`;
  for (let count = 1; taken.has(candidate); count++)
    candidate = `${table.name}_${name}${count > 1 ? count : ''}_view`;
  return candidate;
}

function outFor({ module: { path, packageSpecifier } }: JsonColumn, folder: string): string {
  // Another package of a workspace may not have ours among its dependencies.
  const isElsewhere = packageSpecifier || packageOf(dirname(path)) !== packageOf(folder);
  return join(isElsewhere ? folder : dirname(path), 'generated');
}

/** `start` is the folder that `init` was run in. */
function nextCommands(kit: LoadedKitConfig, configPath: string, start: string): string[] {
  const flag = (file: string, tool: 'drizzle' | 'jsonalchemy'): string =>
    findConfig('.', tool) === file ? '' : ` --config ${shellWord(shown(file))}`;
  const kitFlag = flag(kit.path, 'drizzle');
  const hasMigrations = listMigrations(migrationsFolder(kit.config)).length > 0;
  return [
    start !== process.cwd() && `cd ${shellWord(relative(start, process.cwd()))}`,
    !readIfPresent(kit.path)?.includes('withJsonViews') && `npx jsonalchemy wrap${kitFlag}`,
    `npx jsonalchemy codegen${flag(configPath, 'jsonalchemy')}`,
    ...(hasMigrations ? ['generate', 'migrate'] : ['push']).map(
      (it) => `npx drizzle-kit ${it}${kitFlag}`,
    ),
  ].filter((it) => it !== false);
}

export async function init(options: InitOptions): Promise<number> {
  const [start, kitPath] = [process.cwd(), locateKitConfig(options.config)];
  const folder = dirname(kitPath);
  const modules = new ProjectModules();
  const kit = { path: kitPath, config: loadKitConfig(kitPath, modules) };
  loadSchemaFiles(enterKitFolder([kit.config.schema ?? []].flat(), folder), modules);
  const dialect = dialectFor(kit.config.casing);
  const columns = findJsonColumns(modules, dialect, folder);
  if (columns.length === 0)
    throw new JsonAlchemyError(
      `No table in the \`schema\` of ${shown(kitPath)} has a json or jsonb column. Add one.`,
      { code: 'invalid-config' },
    );
  const existing = findConfig(folder, 'jsonalchemy');
  const configPath = existing ?? join(folder, 'jsonalchemy.config.ts');
  const config = existing === undefined ? undefined : loadConfig(existing, modules);
  const chosen = config
    ? chooseFurther(columns, options, config, configPath)
    : chooseColumn(columns, options);

  const isAlone = columns.filter(({ exportName }) => exportName === chosen.exportName).length === 1;
  const stem = fileStem(isAlone ? chosen.table.name : `${chosen.table.name}_${chosen.name}`);
  const schemaPath = chosen.isTyped && !chosen.isMap ? undefined : `./schemas/${stem}.schema.json`;
  const source = schemaPath
    ? await writeSchemaFile(join(folder, schemaPath), chosen, kit)
    : { report: "Its schema is the column's $type." };
  const view = { name: viewNameFor(chosen, config), chosen, schemaPath, unwrap: source.unwrap };
  const out = config ? resolve(folder, config.out) : outFor(chosen, folder);
  const casing = findConfig(folder, 'drizzle') === kitPath ? undefined : kit.config.casing;
  if (config) addView(configPath, config, view);
  else writeFileSync(configPath, configText({ ...view, folder, out, casing }), { flag: 'wx' });

  const [file, label] = [relative(start, configPath), printable(labelOf(chosen))];
  const done = config
    ? `Added a view of ${label} to ${file}.`
    : `Wrote ${file}, with a view of ${label}.`;
  const describe = `Describe your documents there, or once there are rows:\n  ${inferCommand(chosen.column, dialect, `./${shown(join(folder, schemaPath ?? ''))}`)}`;
  const further =
    'To add a view of another column, run `npx jsonalchemy init --column <table.column>`.';
  print(
    [
      ...(config ? [] : [listColumns(columns)]),
      `${done}\n${source.report}`,
      ...(source.isPlaceholder ? [describe] : []),
      ['Now run:', ...nextCommands(kit, configPath, start)].join('\n  '),
      `Then select from the view in ${relative(start, join(out, 'views.ts'))}.`,
      ...(config
        ? []
        : ["The view has no indexes. To add one, give it `indexes: ['a.path']` in the config."]),
      ...(!config && columns.length > 1 ? [further] : []),
    ].join('\n\n'),
  );
  return exitCodes.ok;
}
