import { countDocuments, type Finding, scanView, sendsAll } from '../../src/check/scan.js';
import { type PathSummary, Tally } from '../../src/check/tally.js';
import type { Database } from '../../src/database/session.js';
import type { StoredView } from '../../src/objects/records.js';
import { identifier, qualified } from '../../src/postgres/quote.js';
import { countOf } from '../../src/text.js';
import { exitCodes } from '../exit.js';
import { type ConnectionOptions, withDatabase } from '../load/connection.js';
import { print } from '../output.js';
import { type CheckedView, configToCheck, viewsToCheck } from './checked-views.js';
import { type ShowProgress, withProgress } from './progress.js';
import { printable, printJson, summaryLines } from './report.js';
import { chooseViews, reportedName } from './stored-views.js';

export interface CheckOptions extends ConnectionOptions {
  readonly json?: boolean;
  readonly samples: number;
  readonly only?: readonly Finding['kind'][];
  readonly pushed?: boolean;
}

interface ViewReport {
  readonly view: string;
  /** The config has it otherwise than the database, and it was checked as the config has it. */
  readonly isDraft?: boolean;
  readonly rows: number;
  readonly rowsWithProblems: number;
  readonly paths: readonly (PathSummary & { readonly fix?: string })[];
}

const allKinds = ['unreadable', 'invalid', 'double-encoded', 'unknown-key'] as const;

/** JSON's tokens in brackets, so that "[WARN] late" is left alone. Postgres 15 has no IS JSON. */
const looksLikeJson = String.raw`^\s*[{[]([][{}:,\s\d.eE+-]|"([^"\\]|\\.)*"|true|false|null)*[]}]\s*$`;

function decodingFix({ plan: { table, document, filter } }: StoredView): string {
  const column = identifier(document.name);
  return (
    `Stop passing JSON.stringify(…) to the driver, then run UPDATE ${qualified(table)} ` +
    `SET ${column} = (${column} #>> '{}')::${document.sqlType} ` +
    `WHERE ${document.sqlType}_typeof(${column}) = 'string' AND ${column} #>> '{}' ~ '${looksLikeJson}'` +
    (filter ? ` AND (${filter.predicate})` : '')
  );
}

async function checkView(
  db: Database,
  view: CheckedView,
  name: string,
  { samples, only: kinds = allKinds }: CheckOptions,
  show: ShowProgress,
): Promise<ViewReport> {
  const tally = new Tally(samples);
  let [rows, rowsWithProblems] = [0, 0];
  show(`Checking ${printable(name)}`);
  await scanView(db, view, {
    kinds,
    isDraft: view.isDraft,
    onDocument(findings) {
      if (sendsAll(kinds) && rows++ % 1000 === 0)
        show(`Checking ${printable(name)}: ${countOf(rows - 1, 'row')}`);
      if (findings.some(({ kind }) => kind !== 'unknown-key')) rowsWithProblems++;
      for (const finding of findings) tally.add(finding);
      return true;
    },
  });
  const paths = tally.summaries.map((it) =>
    it.kind === 'double-encoded' ? { ...it, fix: decodingFix(view) } : it,
  );
  if (!sendsAll(kinds)) rows = await countDocuments(db, view.plan);
  return { view: name, isDraft: view.isDraft, rows, rowsWithProblems, paths };
}

function linesOf({ view, isDraft, rows, rowsWithProblems, paths }: ViewReport): string[] {
  const verdict =
    rowsWithProblems === 0
      ? 'no problems'
      : `${rowsWithProblems.toLocaleString('en-US')} with problems`;
  return [
    `${view}${isDraft ? ' (as in the config, and not yet in the database)' : ''}: ${countOf(rows, 'row')}, ${verdict}`,
    ...paths.flatMap((it) => [...summaryLines(it), ...(it.fix ? [`    Fix: ${it.fix}`] : [])]),
  ];
}

export async function check(names: readonly string[], options: CheckOptions): Promise<number> {
  const project = configToCheck(options);
  const views = await withDatabase(options, (db) =>
    withProgress(async (show) => {
      const reports: ViewReport[] = [];
      const all = await viewsToCheck(db, project);
      for (const view of chooseViews(all, names))
        reports.push(await checkView(db, view, reportedName(view, all), options, show));
      return reports;
    }),
  );
  if (options.json) printJson({ views });
  else print(views.flatMap(linesOf).map(printable).join('\n'));
  return views.some((view) => view.rowsWithProblems > 0) ? exitCodes.findings : exitCodes.ok;
}
