import { scanView } from '../../src/check/scan.js';
import { type PathSummary, Tally } from '../../src/check/tally.js';
import type { Database } from '../../src/database/session.js';
import type { StoredView } from '../../src/objects/records.js';
import { findViews } from '../../src/objects/records.js';
import { identifier, qualified } from '../../src/postgres/quote.js';
import { countOf } from '../../src/text.js';
import { exitCodes } from '../exit.js';
import { type ConnectionOptions, withDatabase } from '../load/connection.js';
import { print } from '../output.js';
import { type ShowProgress, withProgress } from './progress.js';
import { printable, printJson } from './report.js';
import { chooseViews, reportedName } from './stored-views.js';

export interface CheckOptions extends ConnectionOptions {
  readonly json?: boolean;
  readonly samples: number;
}

interface ViewReport {
  readonly view: string;
  readonly rows: number;
  readonly rowsWithProblems: number;
  readonly paths: readonly (PathSummary & { readonly fix?: string })[];
}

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
  view: StoredView,
  name: string,
  samples: number,
  show: ShowProgress,
): Promise<ViewReport> {
  const tally = new Tally(samples);
  let [rows, rowsWithProblems] = [0, 0];
  await scanView(db, view, {
    withUnknownKeys: true,
    onDocument(findings) {
      if (rows++ % 1000 === 0) show(`Checking ${printable(name)}: ${countOf(rows - 1, 'row')}`);
      if (findings.some(({ kind }) => kind !== 'unknown-key')) rowsWithProblems++;
      for (const finding of findings) tally.add(finding);
      return true;
    },
  });
  const paths = tally.summaries.map((it) =>
    it.kind === 'double-encoded' ? { ...it, fix: decodingFix(view) } : it,
  );
  return { view: name, rows, rowsWithProblems, paths };
}

function linesOf({ view, rows, rowsWithProblems, paths }: ViewReport): string[] {
  const verdict =
    rowsWithProblems === 0
      ? 'no problems'
      : `${rowsWithProblems.toLocaleString('en-US')} with problems`;
  return [
    `${view}: ${countOf(rows, 'row')}, ${verdict}`,
    ...paths.flatMap(({ path, reason, count, samples, fix }) => [
      `  ${path || 'the document'} ${reason} (${countOf(count, 'value')})`,
      ...samples.map(({ key, pointer, value }) => {
        const row = Object.entries(key).map(([name, it]) => `${name}=${it}`);
        return `    ${row.join(' ')}${pointer && ` ${pointer}`}${value === undefined ? '' : `: ${value}`}`;
      }),
      ...(fix ? [`    Fix: ${fix}`] : []),
    ]),
  ];
}

export async function check(names: readonly string[], options: CheckOptions): Promise<number> {
  const views = await withDatabase(options, (db) =>
    withProgress(async (show) => {
      const reports: ViewReport[] = [];
      const all = await findViews(db);
      for (const view of chooseViews(all, names))
        reports.push(await checkView(db, view, reportedName(view, all), options.samples, show));
      return reports;
    }),
  );
  if (options.json) printJson({ views });
  else print(views.flatMap(linesOf).map(printable).join('\n'));
  return views.some((view) => view.rowsWithProblems > 0) ? exitCodes.findings : exitCodes.ok;
}
