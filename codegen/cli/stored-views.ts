import { JsonAlchemyError } from '../../src/errors.js';
import { ambiguousName, readingsOf } from '../../src/objects/lookup.js';
import type { StoredView } from '../../src/objects/records.js';
import { suggest } from '../../src/text.js';

/** A view's name in reports. It has the schema in front only where that tells it from another. */
export function reportedName({ plan }: StoredView, all: readonly StoredView[]): string {
  const isShared = all.some(
    (it) => it.plan.name === plan.name && it.plan.table.schema !== plan.table.schema,
  );
  return isShared ? `${plan.table.schema}.${plan.name}` : plan.name;
}

/** The views that a command line names, or all if it names none. An array view stands for its view. */
export function chooseViews<T extends StoredView>(
  all: readonly T[],
  names: readonly string[],
): readonly T[] {
  if (all.length === 0) {
    throw new JsonAlchemyError(
      'This database has no JSON views. Push them, or name another database.',
      { code: 'view-not-found' },
    );
  }
  const chosen = names.map((given) => {
    for (const { schema, name } of readingsOf(given)) {
      const [view, ...others] = all.filter(
        ({ plan }) =>
          (schema ?? plan.table.schema) === plan.table.schema &&
          [plan, ...plan.relations].some((it) => it.name === name),
      );
      if (others.some(({ plan }) => plan.table.schema !== view?.plan.table.schema))
        throw ambiguousName(given);
      if (view) return view;
    }
    const known = all.map((it) => reportedName(it, all));
    throw new JsonAlchemyError(
      `There is no JSON view ${JSON.stringify(given)} in this database.${suggest(given, known)}`,
      { code: 'view-not-found' },
    );
  });
  return names.length > 0 ? [...new Set(chosen)] : all;
}
