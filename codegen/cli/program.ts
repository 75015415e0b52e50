import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { limits } from '../../src/limits.js';
import { exitAfter, exitCodes } from '../exit.js';
import { ignoreClosedPipes } from '../output.js';

const { version } = createRequire(import.meta.url)('../../../package.json');

const configOption = new Option(
  '-c, --config <file>',
  'the config (default: jsonalchemy.config.ts)',
);
const kitConfigOption = new Option(
  '-c, --config <file>',
  'the drizzle config (default: drizzle.config.ts)',
);
const jsonOption = new Option('--json', 'report as JSON');
const urlOption = new Option(
  '--url <url>',
  'the database (default: from drizzle.config.ts, else DATABASE_URL)',
);

function parseCount(text: string): number {
  if (text === 'all') return Infinity;
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1, or "all".');
}

function parseBatchSize(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= limits.batchRows) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${limits.batchRows}.`);
}

const checkKinds = ['unreadable', 'invalid', 'double-encoded', 'unknown-key'];

function parseKinds(text: string, earlier: string[] = []): string[] {
  const kinds = text.split(',').map((it) => it.trim());
  if (kinds.every((it) => checkKinds.includes(it))) return [...earlier, ...kinds];
  throw new InvalidArgumentError(`Give one or more of ${checkKinds.join(', ')}.`);
}

/** The user's files and the drivers read the environment, which kit loads before all else. */
function runCommand(command: () => Promise<number>): Promise<never> {
  return exitAfter(async () => {
    (await import('../load/env.js')).loadEnv();
    return command();
  });
}

const program = new Command('jsonalchemy')
  .description('Typed, indexed Drizzle views over JSON documents in Postgres.')
  .version(version)
  .showSuggestionAfterError()
  .addHelpText('afterAll', '\nExit codes: 0 success, 1 differences or problems found, 2 failure.')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? exitCodes.ok : exitCodes.failure));

// Each command is imported when it runs, so none pays for another's dependencies.

program
  .command('init')
  .description('write a config for a JSON column of a Drizzle app, or add one to the config')
  .option('--table <name>', 'the table to start with')
  .option('--column <name>', 'its JSON column (default: the first with a $type, or else the first)')
  .addOption(kitConfigOption)
  .action((options) => runCommand(async () => (await import('./init/index.js')).init(options)));

program
  .command('wrap')
  .description('put withJsonViews around the default export of the drizzle config')
  .addOption(kitConfigOption)
  .action((options) => runCommand(async () => (await import('./wrap.js')).wrap(options)));

program
  .command('codegen')
  .description('write the views, indexes, types and validators from the config; needs no database')
  .addOption(configOption)
  .option('--check', 'write nothing; print the difference and exit 1 if there is one')
  .option('--all-notices', 'print every notice, and not a summary of many')
  .addOption(new Option('--watch', 'run again whenever an input changes').conflicts('check'))
  .action((options) =>
    // Each run of a watch loads the environment anew.
    options.watch
      ? exitAfter(async () => (await import('./watch.js')).watch(options))
      : runCommand(async () => (await import('./codegen.js')).codegen(options)),
  );

program
  .command('infer')
  .description("infer a JSON Schema from a table's rows, or from JSON and JSON Lines files")
  .argument('[files...]', 'files of documents; "-" is standard input')
  .option('--table <name>', 'read this table in place of files')
  .option('--column <name>', "the table's JSON column (default: its only one)")
  .option('--where <sql>', 'read only the rows that meet this SQL condition')
  .option(
    '--sample <count>',
    'documents for each schema (default: 10000 random rows, or all of a file)',
    parseCount,
  )
  .option('--by <column>', 'one schema for each value of this column, or of this path in a file')
  .option('-o, --out <path>', 'write this file, or with --by this folder (default: print)')
  .option('--force', 'replace files that exist')
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((files, options) =>
    runCommand(async () => (await import('./infer.js')).infer(files, options)),
  );

program
  .command('check')
  .description('count the stored values that read as NULL or break the schema; exit 1 if any do')
  .argument('[views...]', 'the views to check (default: all)')
  .option(
    '--only <kinds>',
    `look only for these, with commas between: ${checkKinds.join(', ')}`,
    parseKinds,
  )
  .addOption(
    new Option(
      '--pushed',
      'check the views as the database has them, and not as the config does',
    ).conflicts('config'),
  )
  .addOption(configOption)
  .option('--samples <count>', 'rows to show for each problem', parseCount, 3)
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((views, options) =>
    runCommand(async () => (await import('./check.js')).check(views, options)),
  );

program
  .command('backfill')
  .description(
    "move stored values from the older paths in a view's `from` to their own; exit 1 if any stay",
  )
  .argument('<view>', 'the view whose rows to change')
  .option('--dry-run', 'count what would move, and change nothing')
  .option('--batch-size <rows>', 'the most rows in one transaction (default: 500)', parseBatchSize)
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((view, options) =>
    runCommand(async () => (await import('./backfill.js')).backfillView(view, options)),
  );

program
  .command('refresh')
  .description('refresh materialized views and repair live tables, without blocking readers')
  .argument('[views...]', 'the views to refresh (default: all)')
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((views, options) =>
    runCommand(async () => (await import('./refresh.js')).refresh(views, options)),
  );

program
  .command('status')
  .description('compare the database with the source, and advise on indexes; exit 1 on a problem')
  .addOption(configOption)
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((options) => runCommand(async () => (await import('./status.js')).status(options)));

program
  .command('prebuild')
  .description("build the next push or migration's indexes and live tables without blocking writes")
  .addOption(configOption)
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((options) => runCommand(async () => (await import('./prebuild.js')).prebuild(options)));

program
  .command('reindex')
  .description(
    'rebuild the hash indexes that repeated values slow, with those values in their definitions',
  )
  .argument('[views...]', 'the views to look at (default: all)')
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((views, options) =>
    runCommand(async () => (await import('./reindex.js')).reindex(views, options)),
  );

program
  .command('restore')
  .description(
    'write a migration that makes every view anew, or put that around a hand-written one',
  )
  .argument(
    '[migration]',
    'the newest migration, if it retypes or drops a column that a view reads',
  )
  .addOption(configOption)
  .action((file, options) =>
    runCommand(async () => (await import('./restore.js')).restore(file, options)),
  );

program
  .command('uninstall')
  .description('print the SQL that removes all views, indexes and functions of drizzle-jsonalchemy')
  .option('--apply', 'run it')
  .addOption(urlOption)
  .action((options) => runCommand(async () => (await import('./uninstall.js')).uninstall(options)));

ignoreClosedPipes();
await program.parseAsync();
