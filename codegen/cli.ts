#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { exitAfter, exitCodes } from './report.js';

const { version } = createRequire(import.meta.url)('../../package.json');

const program = new Command('jsonalchemy')
  .description('Typed, indexed Drizzle views over JSON documents in Postgres.')
  .version(version)
  .showSuggestionAfterError()
  .addHelpText('afterAll', '\nExit codes: 0 success, 1 differences or problems found, 2 failure.')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? exitCodes.ok : exitCodes.failure));

// Each command is imported when it runs, so none pays for another's dependencies.

program
  .command('codegen')
  .description('write views.ts, indexes.ts and documents.ts from the config; needs no database')
  .option('-c, --config <file>', 'the config (default: jsonalchemy.config.ts)')
  .option('--check', 'write nothing; print the difference and exit 1 if there is one')
  .action((options) =>
    exitAfter(async () => (await import('./commands/codegen.js')).codegen(options)),
  );

await program.parseAsync();
