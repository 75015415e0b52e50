import { assertKeysKeepMeaning, type KeyMeaning } from '../../src/plan/key-changes.js';
import type { ColumnPlan, RelationPlan } from '../../src/plan/model.js';
import { type Notice, noticesOf } from '../../src/plan/notices.js';
import { findConfig } from '../load/configs.js';
import { fingerprintOf } from '../load/fingerprint.js';
import {
  type GeneratedFile,
  generatedNames,
  generatedPath,
  header,
  readIfPresent,
  shown,
} from '../load/generated-files.js';
import { readGeneratedKeys } from '../load/generated-keys.js';
import type { Project } from '../load/project.js';
import { emitDocuments } from './documents.js';
import { wrapperEdit } from './edits.js';
import { nameHelpers, nameRelations } from './export-names.js';
import { formatted, isSameCode } from './formatting.js';
import { emitIndexes } from './indexes.js';
import { equalityOnlyNotices, typeHintNotices } from './notices.js';
import { emitViews } from './views.js';

export interface Generated {
  readonly files: readonly GeneratedFile[];
  readonly notices: readonly Notice[];
}

function missingEdits({ folder }: Project): string[] {
  const kitConfig = findConfig(folder, 'drizzle');
  if (!kitConfig || readIfPresent(kitConfig)?.includes('withJsonViews')) return [];
  return [wrapperEdit(kitConfig)];
}

function assertKeysAsGenerated(
  { out, views }: Project,
  generated: ReadonlyMap<string, KeyMeaning[]>,
): void {
  const startAfresh = `delete ${shown(generatedPath(out, 'views'))} and run codegen again`;
  for (const { plan, definition } of views) {
    for (const relation of plan.relations) {
      assertKeysKeepMeaning(
        generated.get(relation.name) ?? [],
        relation,
        definition.options,
        startAfresh,
      );
    }
  }
}

/** The text of the generated files. It writes nothing, and keeps what a formatter made of a file that is current. */
export async function generate(project: Project): Promise<Generated> {
  const generated = readGeneratedKeys(project.out);
  assertKeysAsGenerated(project, generated);
  const [names, helpers] = [nameRelations(project), nameHelpers(project)];
  const documents = await emitDocuments(project.views, names, project.out);
  const sources = {
    views: emitViews(project, names, documents),
    indexes: emitIndexes(project, helpers),
    documents: documents.text,
    'compiled-validators': documents.validators,
  };
  const top = header(fingerprintOf(project));
  const files: GeneratedFile[] = [];
  for (const name of generatedNames) {
    const path = generatedPath(project.out, name);
    const [source, current] = [sources[name], readIfPresent(path)];
    if (current?.includes(top) && isSameCode(current, `${top}\n${source}`)) {
      files.push({ path, text: current });
      continue;
    }
    const body = name === 'compiled-validators' ? source : await formatted(source, path);
    files.push({ path, text: `${top}\n${body}` });
  }
  const notices = project.views.flatMap(({ plan, notices }) =>
    notices.map((it) => ({ ...it, text: `View "${plan.name}": ${it.text}` })),
  );
  const wasIndexed = (relation: RelationPlan, column: ColumnPlan): boolean =>
    (generated.get(relation.name) ?? []).some(
      ({ name, isIndexed }) => isIndexed && name === column.name,
    );
  return {
    files,
    notices: [
      ...notices,
      ...noticesOf('type-hints', typeHintNotices(project)),
      ...noticesOf('equality-only', equalityOnlyNotices(project.views, wasIndexed)),
      ...noticesOf('setup', missingEdits(project)),
    ],
  };
}
