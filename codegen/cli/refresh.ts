import { JsonAlchemyError } from '../../src/errors.js';
import { refreshStored } from '../../src/migrate/stored-views.js';
import { mendInstallation, sweepOrphans } from '../../src/migrate/upkeep.js';
import { findAllViews } from '../../src/objects/records.js';
import { ownSchema } from '../../src/postgres/quote.js';
import { findGuardedOwners } from '../../src/status/hazards.js';
import { exitCodes } from '../exit.js';
import { type ConnectionOptions, changeDatabase } from '../load/connection.js';
import { print } from '../output.js';
import { withProgress } from './progress.js';
import { printable, printJson } from './report.js';
import { chooseViews, reportedName } from './stored-views.js';

export interface RefreshOptions extends ConnectionOptions {
  readonly json?: boolean;
}

interface Outcome {
  readonly view: string;
  readonly done: readonly string[];
  readonly error?: string;
}

/** One view's failure does not keep the others stale. */
export async function refresh(names: readonly string[], options: RefreshOptions): Promise<number> {
  const views = await changeDatabase(options, (db) =>
    withProgress(async (show) => {
      const outcomes: Outcome[] = [];
      const all = await findAllViews(db);
      const mended =
        names.length > 0 ? [] : [...(await mendInstallation(db)), ...(await sweepOrphans(db))];
      for (const stored of all.length === 0 && mended.length > 0 ? [] : chooseViews(all, names)) {
        const view = reportedName(stored, all);
        show(`Refreshing ${printable(view)}`);
        try {
          outcomes.push({ view, done: await refreshStored(db, stored) });
          for (const { message, fix } of await findGuardedOwners(db, [stored]))
            console.warn(printable(`jsonalchemy: ${message} ${fix}`));
        } catch (error) {
          if (!(error instanceof JsonAlchemyError)) throw error;
          outcomes.push({ view, done: [], error: error.message });
        }
      }
      // Once more, as the run-time views no longer need what an older release installed.
      if (names.length === 0) mended.push(...(await mendInstallation(db)));
      return mended.length > 0 ? [{ view: ownSchema, done: mended }, ...outcomes] : outcomes;
    }),
  );
  if (options.json) printJson({ views });
  for (const { view, done, error } of views) {
    if (error) console.error(`jsonalchemy: ${error}`);
    else if (!options.json) print(printable(`${view}: ${done.join(', ') || 'already fresh'}`));
  }
  return views.some(({ error }) => error) ? exitCodes.failure : exitCodes.ok;
}
