#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { exitAfter, exitCodes } from './report.js';

const { version } = createRequire(import.meta.url)('../../package.json');

const configOption = new Option(
  '-c, --config <file>',
  'the config (default: jsonalchemy.config.ts)',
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

const program = new Command('jsonalchemy')
  .description('Typed, indexed Drizzle views over JSON documents in Postgres.')
  .version(version)
  .showSuggestionAfterError()
  .addHelpText('afterAll', '\nExit codes: 0 success, 1 differences or problems found, 2 failure.')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? exitCodes.ok : exitCodes.failure));

// Each command is imported when it runs, so none pays for another's dependencies.

program
  .command('init')
  .description('write a starter config in a Drizzle app, and print the two edits to make')
  .option('--table <name>', 'the table to start with (default: the first with a JSON column)')
  .action((options) => exitAfter(async () => (await import('./commands/init.js')).init(options)));

program
  .command('codegen')
  .description('write views.ts, indexes.ts and documents.ts from the config; needs no database')
  .addOption(configOption)
  .option('--check', 'write nothing; print the difference and exit 1 if there is one')
  .addOption(new Option('--watch', 'run again whenever an input changes').conflicts('check'))
  .action((options) =>
    exitAfter(async () =>
      options.watch
        ? (await import('./commands/watch.js')).watch(options)
        : (await import('./commands/codegen.js')).codegen(options),
    ),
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
    exitAfter(async () => (await import('./commands/infer.js')).infer(files, options)),
  );

program
  .command('check')
  .description('count the stored values that read as NULL or break the schema; exit 1 if any do')
  .argument('[views...]', 'the views to check (default: all)')
  .option('--samples <count>', 'rows to show for each problem', parseCount, 3)
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((views, options) =>
    exitAfter(async () => (await import('./commands/check.js')).check(views, options)),
  );

program
  .command('refresh')
  .description('refresh materialized views and repair live tables, without blocking readers')
  .argument('[views...]', 'the views to refresh (default: all)')
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((views, options) =>
    exitAfter(async () => (await import('./commands/refresh.js')).refresh(views, options)),
  );

program
  .command('status')
  .description('compare the database with the source, and advise on indexes; exit 1 on a problem')
  .addOption(configOption)
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((options) =>
    exitAfter(async () => (await import('./commands/status.js')).status(options)),
  );

program
  .command('prebuild')
  .description("build the next push or migration's indexes and live tables without blocking writes")
  .addOption(configOption)
  .addOption(urlOption)
  .addOption(jsonOption)
  .action((options) =>
    exitAfter(async () => (await import('./commands/prebuild.js')).prebuild(options)),
  );

await program.parseAsync();
