import { inspect } from '../../src/objects/inspect.js';
import { findAllViews } from '../../src/objects/records.js';
import {
  findFormerReaders,
  findFormerTables,
  findLiveDrift,
  findRuntimeDrift,
} from '../../src/status/drift.js';
import type { StatusFinding } from '../../src/status/finding.js';
import { findHazards, findInstallationFaults } from '../../src/status/hazards.js';
import { findIndexFaults } from '../../src/status/indexes.js';
import { countOf } from '../../src/text.js';
import { exitCodes } from '../exit.js';
import { findConfig } from '../load/configs.js';
import { type ConnectionOptions, withDatabase } from '../load/connection.js';
import { findStaleFiles } from '../load/fingerprint.js';
import { loadProject } from '../load/project.js';
import { print } from '../output.js';
import { findDuplicateIndexes } from './duplicate-indexes.js';
import { withProgress } from './progress.js';
import { findProjectDrift } from './project-drift.js';
import { printable, printJson } from './report.js';
import { reportedName } from './stored-views.js';

export interface StatusOptions extends ConnectionOptions {
  readonly config?: string;
  readonly json?: boolean;
}

const mostLinesForOneFix = 20;

function staleFile(name: string): StatusFinding {
  const message = `${name} is missing or out of date.`;
  return {
    level: 'problem',
    kind: 'stale-files',
    name,
    message,
    fix: 'Run `jsonalchemy codegen`.',
  };
}

function linesOf(title: string, findings: readonly StatusFinding[]): string[] {
  const byFix = new Map<string, string[]>();
  for (const { fix, message } of findings)
    byFix
      .set(fix, byFix.get(fix) ?? [])
      .get(fix)
      ?.push(message);
  const lines = [...byFix].flatMap(([fix, messages]) => {
    const rest = messages.length - mostLinesForOneFix;
    const more = rest > 0 ? [`And ${rest} more, which --json lists.`] : [];
    return [...messages.slice(0, mostLinesForOneFix), ...more, `  Fix: ${fix}`];
  });
  return lines.length > 0 ? ['', title, ...lines.map((line) => `  ${line}`)] : [];
}

export async function status(options: StatusOptions): Promise<number> {
  // An app whose views all come at run time has no config.
  const configPath = options.config ?? findConfig('.', 'jsonalchemy');
  const project = configPath === undefined ? undefined : loadProject({ configPath });
  const { views, findings } = await withDatabase(options, (db) =>
    withProgress(async (show) => {
      const [objects, all] = [await inspect(db), await findAllViews(db)];
      const stored = all.filter((it) => !it.isDropped);
      const onStart = (view: string): void => show(`Comparing ${printable(view)} with its table`);
      const found = [
        ...(project
          ? [
              ...findStaleFiles(project).map(staleFile),
              ...findProjectDrift(project, objects, options),
            ]
          : []),
        ...findFormerTables(objects),
        ...findRuntimeDrift(objects, all),
        ...(await findInstallationFaults(db)),
        ...findFormerReaders(stored),
        ...(await findIndexFaults(db, stored)),
        ...(await findDuplicateIndexes(db, stored)),
        ...(await findHazards(db, stored)),
        ...(await findLiveDrift(db, stored, onStart)),
      ];
      return { views: stored.map((it) => reportedName(it, stored)), findings: found };
    }),
  );
  const problems = findings.filter(({ level }) => level === 'problem');
  if (options.json) printJson({ views, comparedWithSource: project !== undefined, findings });
  else {
    const lines = [
      `${countOf(views.length, 'JSON view')} in the database, ${countOf(problems.length, 'problem')}.`,
      ...(project ? [] : ['There is no jsonalchemy.config.ts here to compare them with.']),
      ...linesOf('Problems', problems),
      ...linesOf(
        'Advice',
        findings.filter(({ level }) => level === 'advice'),
      ),
    ];
    print(lines.map(printable).join('\n'));
  }
  return problems.length > 0 ? exitCodes.findings : exitCodes.ok;
}
