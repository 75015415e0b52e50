import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeFailure } from '../../src/database/session.js';
import { messageOf } from '../../src/errors.js';
import {
  currentKitRun,
  harmlessCommands,
  isCalledByKit,
  type KitRun,
  optionOf,
} from '../../src/kit-guard.js';
import { ownSchemas } from '../../src/postgres/quote.js';
import { findConfig, type KitConfig } from '../load/configs.js';
import { credentialsOf } from '../load/credentials.js';
import { makeScratchFolder, removeScratchFolder } from '../load/scratch.js';
import { filtersOf, hasFlag, migrationsFolder, revealMigrateErrors } from './behaviour.js';
import { resolveJsToTs } from './js-imports.js';
import { KitOutcome } from './kit-outcome.js';
import type { PushSource } from './preflight.js';
import type { MigrationsSetup, Prepared, PrepareRequest, Request } from './protocol.js';
import { type Hidden, interceptDriver, Recorder } from './recorder.js';
import { assertSameDatabase, identityQuery } from './same-database.js';
import { writeSchemaShims } from './schema-shims.js';
import { runStep, type StepContext } from './steps.js';
import { existingOwnSchema, hiddenRows, visibleToKit } from './visible.js';

export interface WrapperOptions {
  /** The path of jsonalchemy.config.ts. Default: the one beside this config, or in the working folder. */
  readonly config?: string;
}

function fail(error: unknown): never {
  console.error(`jsonalchemy: ${messageOf(error)}`);
  process.exit(1);
}

function contextFor(config: KitConfig, run: KitRun): StepContext {
  const scratch = makeScratchFolder();
  process.once('exit', () => removeScratchFolder(scratch));
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
    process.once(signal, () => process.exit(130));
  return {
    scratch,
    credentials: credentialsOf(config, optionOf(run, 'config') ?? findConfig('.', 'drizzle')),
    isJson: optionOf(run, 'output') === 'json',
  };
}

/** `end` returns whether the whole command succeeded. */
function atExit(end: (exitCode: number) => boolean): void {
  process.prependOnceListener('exit', (code) => {
    try {
      if (end(code)) return;
    } catch (error) {
      console.error(`jsonalchemy: ${messageOf(error)}`);
    }
    process.exitCode = code || 1;
  });
}

function succeeds(request: Request, context: StepContext): boolean {
  return runStep(request, context) !== undefined;
}

function record(config: KitConfig, hidden: Hidden, holdsChanges: boolean): Recorder {
  const recorder = new Recorder(hidden, holdsChanges);
  // Without it, kit works as it does with a driver that is not known.
  interceptDriver(config, recorder).catch(() => {});
  return recorder;
}

function watchPush(
  config: KitConfig,
  prepared: Prepared,
  context: StepContext,
  outcome: KitOutcome,
): void {
  const recorder = record(config, hiddenRows(prepared), true);
  const { identity } = prepared;
  if (identity) {
    // Kit 0.31 would swallow an error, so this ends the process.
    recorder.onFirstUse = (ask) =>
      ask(identityQuery)
        .then(([row]) => assertSameDatabase(identity, Object.values(row ?? {})[0], 'drizzle-kit'))
        .catch(fail);
  }
  atExit((code) => {
    if (outcome.hasFailed(code)) {
      const state = recorder.isInUse ? 'Nothing was changed.' : 'The JSON views are as they were.';
      console.error(`\njsonalchemy: drizzle-kit did not finish, for the cause above. ${state}`);
      return false;
    }
    const { statements } = recorder;
    const isDeclined = outcome.hasAsked && recorder.isInUse && statements.length === 0;
    const source = prepared.push as PushSource;
    return isDeclined || succeeds({ step: 'finish push', source, statements, identity }, context);
  });
}

function migrationsOf(config: KitConfig, run: KitRun): MigrationsSetup {
  const mustAgree =
    ['generate', 'migrate', 'check'].includes(run.command) &&
    !['custom', 'ignore-conflicts', 'fix-conflicts'].some((it) => hasFlag(run, it));
  return { folder: migrationsFolder(config), hasBreakpoints: config.breakpoints, mustAgree };
}

function prepareRequest(config: KitConfig, run: KitRun, options: WrapperOptions): PrepareRequest {
  const mustConfirm = (config.strict || hasFlag(run, 'strict')) && !hasFlag(run, 'force');
  const mode = hasFlag(run, 'explain') ? 'explain' : mustConfirm ? 'confirm' : 'apply';
  return {
    step: 'prepare',
    command: hasFlag(run, 'custom') ? 'custom' : run.command,
    migrations: migrationsOf(config, run),
    configPath:
      options.config ??
      findConfig(dirname(optionOf(run, 'config') ?? '.'), 'jsonalchemy') ??
      findConfig('.', 'jsonalchemy'),
    schema: [config.schema ?? []].flat(),
    casing: config.casing,
    push: run.command === 'push' ? { ...filtersOf(config), mode } : undefined,
  };
}

function exitUnlessConfirmed(context: StepContext): void {
  const answer = runStep<{ isConfirmed: boolean }>({ step: 'confirm' }, context);
  if (answer?.isConfirmed) return;
  if (answer) console.log('[x] All changes were aborted');
  process.exit(answer ? 0 : 1);
}

/** For the commands that read the schema. Kit is shown one without our objects. */
function takeOver(config: KitConfig, run: KitRun, options: WrapperOptions): Partial<KitConfig> {
  const context = contextFor(config, run);
  const prepared = runStep<Prepared>(prepareRequest(config, run, options), context);
  if (!prepared) process.exit(1);
  if (prepared.mustConfirm) exitUnlessConfirmed(context);

  const outcome = new KitOutcome();
  if (run.command === 'export') {
    atExit(
      (code) => !outcome.hasFailed(code) && succeeds({ step: 'export', views: prepared }, context),
    );
  } else if (run.command === 'push' && hasFlag(run, 'explain')) {
    record(config, hiddenRows(prepared), true);
  } else if (run.command === 'push') {
    watchPush(config, prepared, context, outcome);
  } else if (run.command === 'generate' && !hasFlag(run, 'custom')) {
    const migrations = { ...migrationsOf(config, run), mustAgree: false };
    const known = { run, migrations, views: prepared, before: prepared.before ?? [] };
    atExit((code) => {
      const isUnfinished =
        outcome.hasFailed(code) || (outcome.hasAsked && !hasFlag(run, 'explain'));
      return succeeds({ step: 'finish generate', ...known, isUnfinished }, context);
    });
  }

  const schema = writeSchemaShims(context.scratch, prepared.schemaFiles, (exported) => {
    const visible = visibleToKit(exported, prepared);
    outcome.sawSchemaLoad();
    return visible;
  });
  return { schema };
}

/** What `pull` writes down must leave out our objects, or the next `generate` would drop them. */
function hideFromPull(config: KitConfig, run: KitRun): Partial<KitConfig> {
  const hidden =
    config.driver && config.driver !== 'pglite'
      ? undefined
      : runStep<Hidden>({ step: 'list for pull' }, contextFor(config, run));
  if (hidden) record(config, hidden, false);
  const managesAll =
    existingOwnSchema() !== undefined && filtersOf(config).schemaFilter.length === 0;
  return managesAll ? { schemaFilter: ownSchemas.map((it) => `!${it}`) } : {};
}

function changesFor(config: KitConfig, run: KitRun, options: WrapperOptions): Partial<KitConfig> {
  const { command } = run;
  // Only next's `check` compares the schema with the migrations.
  const checksSchema = command === 'check' && config.schema && existingOwnSchema();
  if (checksSchema || ['push', 'generate', 'export'].includes(command))
    return takeOver(config, run, options);
  if (['pull', 'introspect'].includes(command)) return hideFromPull(config, run);
  if (command !== 'migrate' && command !== 'check') return {};
  if (!succeeds({ step: command, migrations: migrationsOf(config, run) }, contextFor(config, run)))
    process.exit(1);
  if (command === 'migrate') {
    void revealMigrateErrors((error) =>
      console.error(`\nThe migration failed: ${describeFailure(error)}`),
    );
  }
  return {};
}

/** Kit's programmatic calls do not say what they are about to do. Any that reads the schema then fails. */
function closedToKit<TConfig extends KitConfig>(config: TConfig): TConfig {
  const refusal = fileURLToPath(new URL('./refuse.js', import.meta.url)).replaceAll(sep, '/');
  let { schema } = config;
  return Object.defineProperty({ ...config }, 'schema', {
    enumerable: true,
    get: () => (isCalledByKit() ? refusal : schema),
    set: (value) => {
      schema = value;
    },
  });
}

/**
 * Wraps a drizzle-kit config, so that its commands keep the JSON views as the source says, and keep
 * those that were made at run time. Outside drizzle-kit, the config reads as it was given.
 *
 * @example
 * export default withJsonViews({ dialect: 'postgresql', schema: './src/db/tables.ts' });
 */
export function withJsonViews<TConfig extends KitConfig>(
  config: TConfig,
  options: WrapperOptions = {},
): TConfig {
  const run = currentKitRun();
  if (!run || !['push', 'generate', ...harmlessCommands].includes(run.command))
    return closedToKit(config);
  resolveJsToTs();
  try {
    return { ...config, ...changesFor(config, run, options) };
  } catch (error) {
    return fail(error);
  }
}
