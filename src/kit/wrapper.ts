import { readFileSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import type { Casing } from '../config.js';
import { describeFailure } from '../database/session.js';
import { messageOf } from '../errors.js';
import {
  currentKitRun,
  emptyMigrationArgs,
  hasFlag,
  type KitRun,
  type Outcome,
  optionOf,
  outcomeIn,
  revealMigrateErrors,
  schemaShim,
  withoutAllClear,
  wrapperKey,
} from './behaviour.js';
import {
  freeEnumValues,
  isEmpty,
  listMigrations,
  planMigration,
  weaveMigration,
} from './migration.js';
import type { Prepared, PrepareRequest } from './protocol.js';
import { describeChanges } from './push.js';
import {
  makeScratchFolder,
  removeScratchFolder,
  runKit,
  runStep,
  type StepContext,
} from './steps.js';
import { visibleToKit } from './visible.js';

/** The fields of a drizzle-kit config that the wrapper reads. It passes on all others. */
export interface KitConfig {
  readonly dialect: 'postgresql' | (string & {});
  readonly schema?: string | string[];
  readonly out?: string;
  readonly casing?: Casing;
  readonly driver?: 'pglite' | (string & {});
  readonly dbCredentials?: object;
  readonly tablesFilter?: string | string[];
  readonly schemaFilter?: string | string[];
  readonly breakpoints?: boolean;
  readonly strict?: boolean;
}

export interface WrapperOptions {
  /** The path of jsonalchemy.config.ts. Default: the one in the working folder. */
  readonly config?: string;
}

interface Session extends StepContext {
  readonly run: KitRun;
  readonly config: KitConfig;
  readonly prepared: Prepared;
}

/** Our part once kit has ended. Returns whether the whole command succeeded. */
interface Ending {
  readonly hasChanges: boolean;
  end(outcome: Outcome | undefined): boolean;
}

function say({ isJson }: StepContext, lines: readonly string[]): void {
  (isJson ? console.error : console.log)(lines.join('\n'));
}

function pushEnding(session: Session): Ending {
  const { prepared, run } = session;
  return {
    hasChanges: prepared.hasChanges ?? false,
    end(outcome) {
      if (outcome === 'done') {
        if (!runStep({ step: 'finish', wanted: prepared.wanted }, session)) return false;
        return !prepared.needsSecondPass || runKit([run.command, ...run.args]);
      }
      const isRestored = !prepared.hasSuspended || runStep({ step: 'undo' }, session) !== undefined;
      if (outcome === 'declined') return isRestored;
      const state = isRestored ? ' The JSON views are as they were.' : '';
      console.error(`\njsonalchemy: drizzle-kit did not finish, for the cause above.${state}`);
      return false;
    },
  };
}

function generateEnding(session: Session): Ending {
  const { config, prepared, run } = session;
  const folder = config.out ?? 'drizzle';
  const before = new Set(listMigrations(folder));
  const newFile = (): string | undefined => listMigrations(folder).find((it) => !before.has(it));
  // `--fix-conflicts` deletes migrations, so the plan is made again from those that are left.
  const plan = (): ReturnType<typeof planMigration> =>
    planMigration(
      listMigrations(folder).filter((it) => before.has(it)),
      prepared.wanted,
    );
  return {
    hasChanges: !isEmpty(plan()),
    end(outcome) {
      if (hasFlag(run, 'explain')) {
        if (!isEmpty(plan()))
          say(session, ['JSON views would change:', ...describeChanges(plan())]);
        return true;
      }
      if (outcome !== 'done') {
        console.error(
          '\njsonalchemy: drizzle-kit wrote no migration, for the cause above. If it had to ask ' +
            'about a renamed table or column, run it in a terminal and answer.',
        );
        return false;
      }
      const changes = plan();
      const kitFile = newFile();
      if (!kitFile && isEmpty(changes)) return true;
      const file = kitFile ?? (runKit(emptyMigrationArgs(run), true) ? newFile() : undefined);
      if (!file) throw new Error('`drizzle-kit generate --custom` wrote no migration to fill.');
      const hasBreakpoints = config.breakpoints ?? true;
      const { sql, toRunFirst } = freeEnumValues(
        kitFile ? readFileSync(file, 'utf8') : '',
        changes,
      );
      writeFileSync(file, weaveMigration(sql, changes, hasBreakpoints));
      if (toRunFirst.length > 0) {
        console.warn(
          'jsonalchemy: a view uses a new enum value, which Postgres wants committed first. ' +
            `Before \`migrate\`, run:\n  ${toRunFirst.join('\n  ')}`,
        );
      }
      if (!isEmpty(changes))
        say(session, [`[✓] JSON views in ${file}`, ...describeChanges(changes)]);
      return true;
    },
  };
}

function exportEnding({ prepared }: Session): Ending {
  return {
    hasChanges: false,
    end() {
      console.log(weaveMigration('', planMigration([], prepared.wanted), false));
      return true;
    },
  };
}

/** Watches what kit prints, and runs `ending` when kit exits. */
function endAtExit({ isJson }: Session, ending: Ending): void {
  let outcome: Outcome | undefined = isJson ? 'done' : undefined;
  const write = process.stdout.write.bind(process.stdout) as (...args: unknown[]) => boolean;
  process.stdout.write = (chunk: unknown, ...rest: unknown[]): boolean => {
    if (typeof chunk !== 'string') return write(chunk, ...rest);
    outcome = outcomeIn(chunk) ?? outcome;
    return write(ending.hasChanges ? withoutAllClear(chunk) : chunk, ...rest);
  };
  process.prependOnceListener('exit', (code) => {
    try {
      if (ending.end(code === 0 ? outcome : undefined)) return;
    } catch (error) {
      console.error(`jsonalchemy: ${messageOf(error)}`);
    }
    process.exitCode = code || 1;
  });
}

function prepareRequest(config: KitConfig, run: KitRun, options: WrapperOptions): PrepareRequest {
  const list = (value: string | string[] | undefined): string[] => [value ?? []].flat();
  const mustConfirm = (config.strict || hasFlag(run, 'strict')) && !hasFlag(run, 'force');
  const mode = hasFlag(run, 'explain') ? 'explain' : mustConfirm ? 'confirm' : 'apply';
  const filters = {
    tablesFilter: list(config.tablesFilter),
    schemaFilter: list(config.schemaFilter),
  };
  return {
    step: 'prepare',
    configPath: options.config,
    schema: list(config.schema),
    casing: config.casing,
    push: run.command === 'push' ? { ...filters, mode } : undefined,
  };
}

function takeOver(config: KitConfig, run: KitRun, options: WrapperOptions): Partial<KitConfig> {
  const scratch = makeScratchFolder();
  process.once('exit', () => removeScratchFolder(scratch));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(130));
  const context = {
    scratch,
    credentials: { ...config.dbCredentials, driver: config.driver },
    isJson: optionOf(run, 'output') === 'json',
  };
  const prepared = runStep<Prepared>(prepareRequest(config, run, options), context);
  if (!prepared || prepared.isDeclined) process.exit(prepared ? 0 : 1);

  const session = { ...context, run, config, prepared };
  if (run.command === 'export') endAtExit(session, exportEnding(session));
  else if (run.command === 'push' && !hasFlag(run, 'explain'))
    endAtExit(session, pushEnding(session));
  else if (run.command === 'generate' && !hasFlag(run, 'custom'))
    endAtExit(session, generateEnding(session));

  const loadSchema = (load: (file: string) => object): object =>
    visibleToKit(
      prepared.schemaFiles.flatMap((file) => Object.values(load(file))),
      prepared,
    );
  Object.assign(globalThis, { [wrapperKey]: loadSchema });
  const shim = join(scratch, schemaShim.fileName);
  writeFileSync(shim, schemaShim.source);
  return {
    schema: shim.replaceAll(sep, '/'),
    tablesFilter: prepared.tablesFilter ?? config.tablesFilter,
  };
}

/**
 * Wraps a drizzle-kit config, so that `push` and `generate` keep the JSON views as the source says.
 *
 * Under any other command, and outside drizzle-kit, it returns the config as it is.
 *
 * @example
 * export default withJsonViews({ dialect: 'postgresql', schema: './src/db/tables.ts' });
 */
export function withJsonViews<TConfig extends KitConfig>(
  config: TConfig,
  options: WrapperOptions = {},
): TConfig {
  const run = currentKitRun();
  if (run?.command === 'migrate') {
    void revealMigrateErrors((error) =>
      console.error(`\nThe migration failed: ${describeFailure(error)}`),
    );
  }
  if (!run || !['push', 'generate', 'export'].includes(run.command)) return config;
  try {
    return { ...config, ...takeOver(config, run, options) };
  } catch (error) {
    console.error(`jsonalchemy: ${messageOf(error)}`);
    process.exit(1);
  }
}
