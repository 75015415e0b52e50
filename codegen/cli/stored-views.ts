import { JsonAlchemyError } from '../../src/errors.js';
import type { StoredView } from '../../src/objects/records.js';
import { suggest } from '../../src/text.js';

/** The views that a command line names, or all if it names none. An array view stands for its view. */
export function chooseViews(
  all: readonly StoredView[],
  names: readonly string[],
): readonly StoredView[] {
  if (all.length === 0) {
    throw new JsonAlchemyError(
      'This database has no JSON views. Push them, or name another database.',
    );
  }
  const chosen = names.map((name) => {
    const view = all.find(({ plan }) => [plan, ...plan.relations].some((it) => it.name === name));
    if (view) return view;
    const known = all.map(({ plan }) => plan.name);
    throw new JsonAlchemyError(
      `There is no JSON view ${JSON.stringify(name)} in this database.${suggest(name, known)}`,
    );
  });
  return names.length > 0 ? [...new Set(chosen)] : all;
}
