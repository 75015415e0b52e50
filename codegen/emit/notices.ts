import { columnTypes } from '../../src/column-types/index.js';
import type { ColumnPlan, RelationPlan } from '../../src/plan/model.js';
import type { PlannedView } from '../../src/plan/plan.js';
import type { Reading } from '../../src/plan/reading.js';
import { findAnyTypeHint, type TypeHint } from '../../src/plan/type-hints.js';
import { quoted } from '../../src/text.js';
import { dependencyVersion } from '../load/packages.js';
import type { Project } from '../load/project.js';

function listFirst(names: readonly string[], most: number): string {
  const more = names.length > most ? ` and ${names.length - most} more` : '';
  return names.slice(0, most).join(', ') + more;
}

export function typesLine(
  option: 'columns' | 'formats',
  types: Iterable<readonly [string, TypeHint['type']]>,
): string {
  const entries = [...types].map(([name, type]) => {
    const key = /^[a-z]\w*$/i.test(name) ? name : quoted(name);
    return `${key}: ${option === 'columns' ? `{ type: '${type}' }` : `'${type}'`}`;
  });
  return `${option}: { ${entries.join(', ')} }`;
}

function noticeOf(
  { problem, type, format }: TypeHint,
  paths: ReadonlyMap<string, readonly string[]>,
): string {
  const names = [...paths].flatMap(([view, own]) =>
    own.map((path) => `${JSON.stringify(path)} in "${view}"`),
  );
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
    `These properties ${problem}: ${listFirst(names, 3)}.\n` +
    `  To read them as ${type}, add ${lines.join('\n  and ')}`
  );
}

/** The driver loses the difference before a decoder sees the array. */
function findLostNullHint({ type, isList }: Reading): TypeHint | undefined {
  if (!isList || !type || !['text', 'boolean'].includes(columnTypes[type].sqlType))
    return undefined;
  const problem =
    "are arrays in which postgres.js 3 gives a null or unreadable element as 'NULL' or false. " +
    'postgres 4 reads them right, and so does any version as jsonb';
  return { problem, type: 'jsonb' };
}

/** A notice for each kind of type hint, however many views and properties have it. */
export function typeHintNotices({ views, folder }: Project): string[] {
  const losesNulls = dependencyVersion('postgres', folder)?.startsWith('3.');
  const kinds = new Map<string, { hint: TypeHint; paths: Map<string, string[]> }>();
  for (const { plan, fields } of views) {
    for (const field of fields.filter(({ isSplit }) => !isSplit)) {
      const hint = findAnyTypeHint(field) ?? (losesNulls && findLostNullHint(field.reading));
      if (!hint) continue;
      const kind = kinds.get(hint.problem) ?? { hint, paths: new Map<string, string[]>() };
      const paths = new Set(kind.paths.get(plan.name)).add(field.path.join('.'));
      kind.paths.set(plan.name, [...paths]);
      kinds.set(hint.problem, kind);
    }
  }
  return [...kinds.values()].map(({ hint, paths }) => noticeOf(hint, paths));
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
  const names = [...new Set(found.map(({ name }) => name))];
  return [
    `The indexes on these strings serve equality only: ${listFirst(names, 10)}.\n` +
      `  For ordering and ranges, add columns: { ${quoted(found[0]?.path ?? '')}: { index: 'btree' } }\n` +
      '  With a B-tree, a string over 2,000 bytes reads as NULL.',
  ];
}
