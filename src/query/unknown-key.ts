// Says what to write in place of a key that a view does not have.

import { getViewName, getViewSelectedFields, type View } from 'drizzle-orm';
import type { Origin } from '../columns/origin.js';
import { JsonAlchemyError } from '../errors.js';
import { camelCase, suggest } from '../text.js';
import { originOf } from './origins.js';

interface Located {
  readonly path: readonly string[];
}

const startsWith = ({ path }: Located, start: readonly string[]): boolean =>
  start.every((step, at) => path[at] === step);

/** Follows the key in the message. `name` is the view's, quoted. */
function explain(origin: Origin, name: string, key: string, isPatch: boolean): string {
  const { properties, containers = {}, nested = [] } = origin;
  const usable = Object.entries(isPatch ? { ...properties, ...containers } : properties);
  const [spelled] = usable.find(([, it]) => it.path.join('.') === key && !('part' in it)) ?? [];
  if (spelled !== undefined)
    return `is the document's spelling, and ${name} has keys of its own. Write ${JSON.stringify(spelled)}.`;

  const unknown = `is not a property of ${name}`;
  const isMeant = ({ path }: Located): boolean =>
    [path.join('.'), camelCase(path.join('.'))].includes(key);
  const meant = [...Object.values(containers), ...nested].find(isMeant) ?? { path: [key] };
  const [array] =
    Object.entries(containers).find(
      ([, it]) => it.holds === 'array' && it.path.length > 0 && startsWith(meant, it.path),
    ) ?? [];
  if (array !== undefined) {
    return isPatch
      ? `${unknown}, but of the elements of an array. Write { ${array}: updateWhere(…) }.`
      : `${unknown}, but belongs to an array with a view of its own. Select from that view, or use valueAt or matches on the column.`;
  }
  const [part] = usable.find(([, it]) => startsWith(it, meant.path)) ?? [];
  if (part !== undefined)
    return `${unknown} by itself. Use its parts, such as "${part}", or keep it whole with the type 'jsonb' in \`columns\`.`;
  const known = usable.map(([it]) => it);
  return `${unknown}.${suggest(key, known)}`;
}

export function unknownKey(view: object, key: string, caller: string): JsonAlchemyError {
  const name = JSON.stringify(getViewName(view as View));
  const problem = Object.hasOwn(getViewSelectedFields(view as View), key)
    ? `is a column that ${name} carries, and is not in the document. Use the table's own column.`
    : explain(originOf(view, caller), name, key, caller === 'patch');
  return new JsonAlchemyError(`${caller}: ${JSON.stringify(key)} ${problem}`, {
    code: 'invalid-argument',
  });
}
