import { JsonAlchemyError } from '../../src/errors.js';
import { refreshStored } from '../../src/runtime/manage.js';
import { type ConnectionOptions, withDatabase } from '../load/connection.js';
import { chooseViews } from '../load/stored-views.js';
import { withProgress } from '../progress.js';
import { exitCodes, printable, printJson } from '../report.js';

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
  const views = await withDatabase(options, (db) =>
    withProgress(async (show) => {
      const outcomes: Outcome[] = [];
      for (const stored of await chooseViews(db, names)) {
        const view = stored.plan.name;
        show(`Refreshing ${printable(view)}`);
        try {
          outcomes.push({ view, done: await refreshStored(db, stored) });
        } catch (error) {
          if (!(error instanceof JsonAlchemyError)) throw error;
          outcomes.push({ view, done: [], error: error.message });
        }
      }
      return outcomes;
    }),
  );
  if (options.json) printJson({ views });
  for (const { view, done, error } of views) {
    if (error) console.error(`jsonalchemy: ${error}`);
    else if (!options.json)
      console.log(printable(`${view}: ${done.join(', ') || 'already fresh'}`));
  }
  return views.some(({ error }) => error) ? exitCodes.failure : exitCodes.ok;
}
