import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getTableColumns, is } from 'drizzle-orm';
import { getTableConfig, PgColumn, type PgDialect, PgTable } from 'drizzle-orm/pg-core';
import type { Casing, JsonAlchemyConfig } from '../../src/config.js';
import { dialectFor, isNamedByKey, tableOf } from '../../src/drizzle-internals.js';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import { objectsOf } from '../../src/objects/kinds.js';
import type { DbObject } from '../../src/objects/model.js';
import { codegenOwner } from '../../src/objects/owners.js';
import type { TableInfo } from '../../src/plan/model.js';
import { type PlannedView, planViews } from '../../src/plan/plan.js';
import { recordOf } from '../../src/plan/record.js';
import { boundToIndexes, keepShortcuts } from '../../src/plan/shortcuts.js';
import { displayName, keyOfName } from '../../src/postgres/quote.js';
import { LocalSchemaFiles } from '../../src/schema/files.js';
import { findConfig, loadConfig, loadKitConfig, locateConfig } from './configs.js';
import { shown } from './generated-files.js';
import { readGeneratedReadings } from './generated-keys.js';
import { type LoadedModule, ProjectModules, standInPrefix } from './modules.js';
import { columnTypeReader } from './typed-columns.js';

/** A table that views read, and where the project defines it. */
export interface ProjectTable {
  readonly info: TableInfo;
  readonly table: PgTable;
  readonly module: LoadedModule;
  readonly exportName: string;
}

export interface Project {
  readonly folder: string;
  readonly out: string;
  readonly modules: ProjectModules;
  readonly dialect: PgDialect;
  readonly views: readonly PlannedView[];
  readonly owner: string;
  readonly requirePrebuild?: boolean;
  /** All that the views need in the database. */
  readonly wanted: readonly DbObject[];
  /** By `keyOfName`. */
  readonly tables: ReadonlyMap<string, ProjectTable>;
  /** The index helpers that any loaded table calls. */
  readonly usedHelpers: readonly string[];
}

export interface LoadOptions {
  readonly configPath?: string;
  /** drizzle-kit's config, where it is already loaded. */
  readonly kit?: { readonly casing?: Casing };
  /** Called with each file that the result depends on. */
  readonly onRead?: (path: string) => void;
}

/** Only a column that takes its name from a key such as `typeId` is open to `casing`. */
function dependsOnCasing({ views }: JsonAlchemyConfig): boolean {
  return views.some(({ options }) => {
    if (!is(options?.column, PgColumn)) return false;
    const columns = Object.values(getTableColumns(tableOf(options.column)));
    return columns.some((column) => isNamedByKey(column) && /[^a-z0-9]/.test(column.name));
  });
}

function findCasing(
  config: JsonAlchemyConfig,
  folder: string,
  modules: ProjectModules,
  { kit }: LoadOptions,
): Casing | undefined {
  if (!dependsOnCasing(config)) return config.casing ?? kit?.casing;
  let casing = config.casing;
  const kitConfigPath = findConfig(folder, 'drizzle');
  if (casing === undefined && kitConfigPath) {
    try {
      casing = loadKitConfig(kitConfigPath, modules).casing;
    } catch (error) {
      throw new JsonAlchemyError(
        `${messageOf(error)}\nCodegen reads it only for \`casing\`. Set that in ` +
          "jsonalchemy.config.ts instead: 'snake_case', or 'camelCase' to keep the keys.",
        { code: 'invalid-config' },
      );
    }
  }
  if (kit && (kit.casing === 'snake_case') !== (casing === 'snake_case')) {
    throw new JsonAlchemyError(
      `drizzle-kit has casing ${kit.casing ?? 'unset'} and codegen has ${casing ?? 'unset'}. ` +
        'Give jsonalchemy.config.ts the same `casing`.',
      { code: 'invalid-config' },
    );
  }
  return casing;
}

function helpersIn(table: PgTable): string[] {
  return getTableConfig(table).indexes.flatMap(({ config: { name } }) =>
    name?.startsWith(standInPrefix) ? name.slice(standInPrefix.length) : [],
  );
}

export function exportedTables(
  modules: ProjectModules,
): Map<PgTable, Pick<ProjectTable, 'module' | 'exportName'>> {
  const found = new Map<PgTable, Pick<ProjectTable, 'module' | 'exportName'>>();
  for (const module of modules.loaded) {
    if (module.packageSpecifier?.startsWith('drizzle-')) continue;
    for (const [exportName, value] of Object.entries(module.exports)) {
      // Drizzle's `is` throws for an object with no prototype, which any module may export.
      if (!Object.getPrototypeOf(Object(value))) continue;
      if (is(value, PgTable) && !found.has(value)) found.set(value, { module, exportName });
    }
  }
  return found;
}

function assertNoTableRivals(views: readonly PlannedView[], tables: readonly PgTable[]): void {
  const taken = new Set(
    tables.map(getTableConfig).map(({ schema = 'public', name }) => keyOfName({ schema, name })),
  );
  const rival = views.flatMap(({ plan }) => plan.relations).find((it) => taken.has(keyOfName(it)));
  if (!rival) return;
  throw new JsonAlchemyError(
    `The view ${displayName(rival)} has the name of one of your tables. Give it another.`,
    { code: 'name-taken' },
  );
}

/** A view that is new to the generated files may be one of those that have left the config, renamed. */
function keepGeneratedShortcuts(views: readonly PlannedView[], out: string): PlannedView[] {
  if (!views.some(({ plan }) => boundToIndexes(plan).length > 0)) return [...views];
  const generated = readGeneratedReadings(out);
  const names = new Set(views.map(({ plan }) => plan.name));
  const left = [...generated].flatMap(([name, readings]) => (names.has(name) ? [] : readings));
  return views.map((it) => ({
    ...it,
    plan: keepShortcuts(it.plan, generated.get(it.plan.name) ?? left),
  }));
}

/** Loads the config and all it names, and plans every view. It needs no database. */
export function loadProject(options: LoadOptions = {}): Project {
  const configPath = locateConfig(options.configPath);
  const folder = dirname(configPath);
  const modules = new ProjectModules(options.onRead);
  const config = loadConfig(configPath, modules);
  const exported = exportedTables(modules);
  const dialect = dialectFor(findCasing(config, folder, modules, options));
  const files = new LocalSchemaFiles(folder, config.refs, options.onRead);
  const planned = planViews(config.views, dialect, {
    files,
    inlineUrl: pathToFileURL(configPath).href,
    loadPackage: createRequire(configPath),
    typeOf: columnTypeReader(config.views, { exported, dialect, folder, onRead: options.onRead }),
  });
  const out = resolve(folder, config.out);
  const views = keepGeneratedShortcuts(planned, out);
  const tables = new Map<string, ProjectTable>();
  for (const { definition, plan } of views) {
    if (tables.has(keyOfName(plan.table))) continue;
    const table = tableOf(definition.options.column);
    const origin = exported.get(table);
    if (!origin) {
      throw new JsonAlchemyError(
        `${shown(configPath)}: no file exports the table ${displayName(plan.table)}. ` +
          'Export it by name from your table file, as drizzle-kit needs too.',
        { code: 'invalid-config' },
      );
    }
    tables.set(keyOfName(plan.table), {
      ...origin,
      table,
      info: plan.table,
    });
  }
  assertNoTableRivals(views, [...exported.keys()]);
  const usedHelpers = [...exported.keys()].flatMap(helpersIn);
  const owner = codegenOwner(config.owner);
  const wanted = objectsOf(views.map(recordOf), owner);
  return {
    owner,
    requirePrebuild: config.requirePrebuild,
    wanted,
    folder,
    out,
    modules,
    dialect,
    views,
    tables,
    usedHelpers,
  };
}
