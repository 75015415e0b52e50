import { type BackfillProgress, backfill, type Report } from '../../src/backfill/backfill.js';
import { movesOf } from '../../src/backfill/move.js';
import { findViews, type StoredView } from '../../src/objects/records.js';
import { countOf } from '../../src/text.js';
import { exitCodes } from '../exit.js';
import { type ConnectionOptions, changeDatabase, withDatabase } from '../load/connection.js';
import { print } from '../output.js';
import { type ShowProgress, withProgress } from './progress.js';
import { printable, printJson, summaryLines } from './report.js';
import { chooseViews, reportedName } from './stored-views.js';

export interface BackfillOptions extends ConnectionOptions {
  readonly json?: boolean;
  readonly dryRun?: boolean;
  readonly batchSize?: number;
}

const secondsBetweenLines = 10;

const nothingToMove = (name: string): string =>
  `notice: in this database "${name}" has no \`from\`, so there is nothing to move. If the config has one, push or migrate first.`;

/** A backfill can take hours, so a log with no terminal gets a line now and then. */
function reporter(
  name: string,
  dryRun: boolean,
  show: ShowProgress,
): (progress: BackfillProgress) => void {
  let lastLine = Date.now();
  return ({ pass, rows, changed }) => {
    const text = `${printable(name)}, pass ${pass}: ${countOf(rows, 'row')} read, ${changed.toLocaleString('en-US')} ${dryRun ? 'to change' : 'changed'}`;
    show(text);
    if (process.stderr.isTTY || Date.now() - lastLine < secondsBetweenLines * 1000) return;
    lastLine = Date.now();
    console.warn(text);
  };
}

function verdictOf({ left, isComplete, tally }: Report, dryRun: boolean): string {
  if (isComplete) return 'No row has an older path any more. You can remove `from`.';
  if (left === 0) {
    return dryRun
      ? 'Every value can be moved. Nothing was changed.'
      : 'Rows with an older path keep turning up. Deploy the code that writes the new paths, and run this again.';
  }
  const count = `${countOf(left, 'row')} ${dryRun ? 'would keep' : left === 1 ? 'keeps' : 'keep'} an older path`;
  return tally.summaries.every(({ kind }) => kind === 'conflict')
    ? `${count}, which the view does not read.`
    : `${count}. Mend those and run this again before you remove \`from\`.`;
}

export async function backfillView(given: string, options: BackfillOptions): Promise<number> {
  const { dryRun = false, batchSize } = options;
  const [view, report, hasFrom] = await (dryRun ? withDatabase : changeDatabase)(
    options,
    async (db) => {
      const all = await findViews(db);
      const [stored] = chooseViews(all, [given]) as [StoredView];
      const name = reportedName(stored, all);
      const hasMoves = movesOf(stored.plan).length > 0;
      if (!hasMoves) console.warn(printable(nothingToMove(name)));
      const work = (show: ShowProgress): Promise<Report> =>
        backfill(db, stored.plan, { dryRun, batchSize, onProgress: reporter(name, dryRun, show) });
      return [name, await withProgress(work), hasMoves] as const;
    },
  );
  const { rows, changed, left, isComplete, tally } = report;
  if (options.json)
    printJson({ view, dryRun, rows, changed, left, isComplete, paths: tally.summaries });
  else if (hasFrom) {
    const lines = [
      `${view}: ${countOf(rows, 'row')}, ${changed.toLocaleString('en-US')} ${dryRun ? 'to change' : 'changed'}`,
      ...tally.summaries.flatMap(summaryLines),
      verdictOf(report, dryRun),
    ];
    print(lines.map(printable).join('\n'));
  }
  return isComplete || (dryRun && left === 0) ? exitCodes.ok : exitCodes.findings;
}
