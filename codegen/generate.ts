import { format, type Options, resolveConfig } from 'prettier';
import { displayName } from '../src/sql/quote.js';
import { helperEdit, wrapperEdit } from './edits.js';
import { emitDocuments } from './emit/documents.js';
import { nameHelpers, nameRelations } from './emit/export-names.js';
import { emitIndexes } from './emit/indexes.js';
import { emitViews } from './emit/views.js';
import {
  type GeneratedFile,
  generatedNames,
  generatedPath,
  header,
  readIfPresent,
} from './files.js';
import { fingerprintOf } from './fingerprint.js';
import { findConfig } from './load/configs.js';
import type { Project } from './load/project.js';

export interface Generated {
  readonly files: readonly GeneratedFile[];
  readonly notices: readonly string[];
}

/** The project's own Prettier style where it has one, so that its formatter changes nothing. */
async function styleFor(path: string): Promise<Options> {
  const own = await resolveConfig(path).catch(() => null);
  const style = own ?? { singleQuote: true, printWidth: 100 };
  return {
    ...style,
    parser: 'babel-ts',
    plugins: [],
    endOfLine: 'lf',
    embeddedLanguageFormatting: 'off',
  };
}

/** The edits to the user's own files that are still to be made. */
function missingEdits(project: Project, helpers: ReadonlyMap<string, string>): string[] {
  const edits = [...project.tables].flatMap(([key, { info, module, helpers: spread }]) => {
    const helper = helpers.get(key) as string;
    if (spread.includes(helper)) return [];
    return `The table ${displayName(info)} does not declare its indexes. ${helperEdit(helper, module.path, project.out)}`;
  });
  const kitConfig = findConfig(project.folder, 'drizzle');
  if (!kitConfig || readIfPresent(kitConfig)?.includes('withJsonViews')) return edits;
  return [...edits, wrapperEdit(kitConfig)];
}

/** The text of the generated files. It writes nothing. */
export async function generate(project: Project): Promise<Generated> {
  const [names, helpers] = [nameRelations(project), nameHelpers(project)];
  const documents = await emitDocuments(project.views, names);
  const sources = {
    views: emitViews(project, names, documents.jsonTypes),
    indexes: emitIndexes(project, helpers),
    documents: documents.text,
  };
  const top = header(fingerprintOf(project));
  const files: GeneratedFile[] = [];
  for (const name of generatedNames) {
    const path = generatedPath(project.out, name);
    files.push({ path, text: `${top}\n${await format(sources[name], await styleFor(path))}` });
  }
  const notices = project.views.flatMap(({ plan, notices }) =>
    notices.map((it) => `View "${plan.name}": ${it}`),
  );
  return { files, notices: [...notices, ...missingEdits(project, helpers)] };
}
