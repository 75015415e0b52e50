import { findSlowIndexes, rebuildIndex } from '../../src/migrate/reindex.js';
import { findViews } from '../../src/objects/records.js';
import { exitCodes } from '../exit.js';
import { type ConnectionOptions, changeDatabase } from '../load/connection.js';
import { print } from '../output.js';
import { withProgress } from './progress.js';
import { printable, printJson } from './report.js';
import { chooseViews, reportedName } from './stored-views.js';

export interface ReindexOptions extends ConnectionOptions {
  readonly json?: boolean;
}

export async function reindex(names: readonly string[], options: ReindexOptions): Promise<number> {
  const rebuilt: { view: string; index: string }[] = [];
  await changeDatabase(options, (db) =>
    withProgress(async (show) => {
      const all = await findViews(db);
      for (const view of chooseViews(all, names)) {
        for (const slow of await findSlowIndexes(db, view)) {
          show(`Rebuilding ${printable(slow.index.name)}`);
          await rebuildIndex(db, view, slow);
          rebuilt.push({ view: reportedName(view, all), index: slow.index.name });
        }
      }
    }),
  );
  const lines = rebuilt.map(({ view, index }) => printable(`${view}: rebuilt ${index}`));
  if (options.json) printJson({ rebuilt });
  else print(lines.join('\n') || 'No index is slowed by repeated values.');
  return exitCodes.ok;
}
