import { writeFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { Argument, program } from 'commander';
import { Server } from '../test/support/server.js';
import { type Context, inNewDatabase, progress } from './context.js';
import type { Dataset } from './data.js';
import { runCommands } from './suites/commands.js';
import { runContest } from './suites/contest.js';
import { runEnforce, runEnforcedTenants } from './suites/enforce.js';
import { runEnforceWaits } from './suites/enforce-waits.js';
import { runEstimates } from './suites/estimates.js';
import { runIndexCosts } from './suites/index-costs.js';
import { runLargeDocuments } from './suites/large-documents.js';
import { runLiveQueries } from './suites/live-queries.js';
import { runLiveTenants } from './suites/live-tenants.js';
import { runLiveWrites } from './suites/live-writes.js';
import { runLockWaits } from './suites/lock-waits.js';
import { runMatches } from './suites/matches.js';
import { runPages } from './suites/pages.js';
import { runPatches } from './suites/patches.js';
import { runScans, runSearchPath, runTimes } from './suites/readers.js';
import { runShapes } from './suites/shapes.js';
import { runStrings } from './suites/strings.js';
import { runTenants } from './suites/tenants.js';
import { runWideViews } from './suites/wide-views.js';

type Suite = (context: Context) => Promise<string | { text: string; chart: string }>;

function contestOn(rows: number, size: Dataset['size'], isDirty: boolean): Suite {
  return (context) => runContest(context, { rows: context.isQuick ? 5000 : rows, size, isDirty });
}

async function describeSetup(context: Context): Promise<string> {
  const [[version] = []] = await inNewDatabase(context, ({ query }) =>
    query('SHOW server_version'),
  );
  const memory = Math.round(totalmem() / 2 ** 30);
  return `Postgres ${version} and Node ${process.versions.node} on ${cpus().length} cores (${cpus()[0]?.model}) with ${memory} GB.`;
}

const suites: Record<string, Suite> = {
  setup: describeSetup,
  times: runTimes,
  scans: runScans,
  'search-path': runSearchPath,
  strings: runStrings,
  'large-documents': runLargeDocuments,
  'index-costs': runIndexCosts,
  matches: runMatches,
  patches: runPatches,
  shapes: runShapes,
  enforce: runEnforce,
  'enforced-tenants': runEnforcedTenants,
  'enforce-waits': runEnforceWaits,
  pages: runPages,
  'lock-waits': runLockWaits,
  '1m-clean': contestOn(1_000_000, '300 B', false),
  '1m-dirty': contestOn(1_000_000, '300 B', true),
  '100k-clean': contestOn(100_000, '300 B', false),
  '100k-dirty': contestOn(100_000, '300 B', true),
  'large-clean': contestOn(100_000, '10 kB', false),
  'live-writes': runLiveWrites,
  'live-queries': runLiveQueries,
  'live-tenants': runLiveTenants,
  tenants: runTenants,
  'wide-views': runWideViews,
  estimates: runEstimates,
  commands: runCommands,
};
const quickSuites = Object.keys(suites).filter((name) => !name.startsWith('1m'));

const settings = [
  'fsync = off',
  'shared_buffers = 4GB',
  'max_wal_size = 8GB',
  'random_page_cost = 1.1',
  'max_locks_per_transaction = 1024',
  'autovacuum = off',
];

program
  .name('npm run bench --')
  .addArgument(new Argument('[suites...]', 'default: all').choices(Object.keys(suites)))
  .option('--quick', 'small data and one round')
  .option('--url <url>', 'use this server, where it creates and drops databases of its own')
  .option('--write', 'draw docs/chart.svg from the suite 1m-clean')
  .parse();
const { quick: isQuick = false, url, write } = program.opts();
if (isQuick && write) program.error('The figures of a quick run are not fit for the docs.');

const server = url ? undefined : await Server.create(isQuick ? undefined : settings);
process.once('exit', () => server?.destroy());
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(130));
const chosen = program.args.length > 0 ? program.args : isQuick ? quickSuites : Object.keys(suites);
for (const name of chosen) {
  progress(name);
  const result = await (suites[name] as Suite)({ serverUrl: url ?? server?.url, isQuick });
  const { text, chart } = typeof result === 'string' ? { text: result, chart: '' } : result;
  console.log(`\n## ${name}\n\n${text}\n`);
  if (write && name === '1m-clean') writeFileSync('docs/chart.svg', chart);
}
