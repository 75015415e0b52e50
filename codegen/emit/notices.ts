import { columnTypes, type TypeOption } from '../../src/column-types/index.js';
import { anyDoubtAbout, type Doubt } from '../../src/plan/doubts.js';
import type { ColumnPlan, RelationPlan } from '../../src/plan/model.js';
import type { PlannedView } from '../../src/plan/plan.js';
import type { Reading } from '../../src/plan/reading.js';
import { quoted } from '../../src/text.js';
import { dependencyVersion } from '../load/packages.js';
import type { Project } from '../load/project.js';

const mostNamed = 3;

export function typesLine(
  option: 'columns' | 'formats',
  types: Iterable<readonly [string, TypeOption]>,
): string {
  const entries = [...types].map(([name, type]) => {
    const key = /^[a-z]\w*$/i.test(name) ? name : quoted(name);
    return `${key}: ${option === 'columns' ? `{ type: '${type}' }` : `'${type}'`}`;
  });
  return `${option}: { ${entries.join(', ')} }`;
}

function noticeOf(
  { problem, type, format }: Doubt,
  paths: ReadonlyMap<string, readonly string[]>,
): string {
  const names = [...paths].flatMap(([view, own]) =>
    own.map((path) => `${JSON.stringify(path)} in "${view}"`),
  );
  const more = names.length > mostNamed ? ` and ${names.length - mostNamed} more` : '';
  const lines =
    format === undefined
      ? [...paths].map(
          ([view, own]) =>
            `to "${view}": ${typesLine(
              'columns',
              own.map((path) => [path, type]),
            )}`,
        )
      : [`to the view or to \`defaults\`: ${typesLine('formats', [[format, type]])}`];
  return (
    `These properties ${problem}: ${names.slice(0, mostNamed).join(', ')}${more}.\n` +
    `  To read them as ${type}, add ${lines.join('\n  and ')}`
  );
}

/** The driver loses the difference before a decoder sees the array. */
function lostNullDoubt({ type, isList }: Reading): Doubt | undefined {
  if (!isList || !type || !['text', 'boolean'].includes(columnTypes[type].sqlType))
    return undefined;
  const problem =
    "are arrays in which postgres.js 3 gives a null or unreadable element as 'NULL' or false. " +
    'postgres 4 reads them right, and so does any version as jsonb';
  return { problem, type: 'jsonb' };
}

/** A notice for each kind of doubt, however many views and properties have it. */
export function doubtNotices({ views, folder }: Project): string[] {
  const losesNulls = dependencyVersion('postgres', folder)?.startsWith('3.');
  const kinds = new Map<string, { doubt: Doubt; paths: Map<string, string[]> }>();
  for (const { plan, fields } of views) {
    for (const field of fields) {
      const doubt = anyDoubtAbout(field) ?? (losesNulls && lostNullDoubt(field.reading));
      if (!doubt) continue;
      const kind = kinds.get(doubt.problem) ?? { doubt, paths: new Map<string, string[]>() };
      kind.paths.set(plan.name, [...(kind.paths.get(plan.name) ?? []), field.path.join('.')]);
      kinds.set(doubt.problem, kind);
    }
  }
  return [...kinds.values()].map(({ doubt, paths }) => noticeOf(doubt, paths));
}

/** Names the strings that get a hash index unasked. `isKnown` leaves out those that it has named before. */
export function equalityOnlyNotices(
  views: readonly PlannedView[],
  isKnown: (relation: RelationPlan, column: ColumnPlan) => boolean,
): string[] {
  const found = views.flatMap(({ plan, definition }) =>
    plan.relations.flatMap((relation) =>
      relation.columns.flatMap((column) => {
        const path = column.path?.join('.') ?? '';
        const isAsked = definition.options.columns?.[path]?.index === 'hash';
        const isNews =
          column.index === 'hash' && column.name !== 'parent_id' && !isKnown(relation, column);
        return isNews && !isAsked
          ? { path, name: `${JSON.stringify(path)} in "${plan.name}"` }
          : [];
      }),
    ),
  );
  if (found.length === 0) return [];
  const most = 10;
  const names = found
    .slice(0, most)
    .map(({ name }) => name)
    .join(', ');
  return [
    `The indexes on these strings serve equality only: ${names}${found.length > most ? ` and ${found.length - most} more` : ''}.\n` +
      `  For ordering and ranges, give one a maxLength, or add columns: { ${quoted(found[0]?.path ?? '')}: { index: 'btree' } }`,
  ];
}
