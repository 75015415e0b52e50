// Which views `check` looks at: the database's, with the config's in their place where those differ.

import { type Database, holds } from '../../src/database/session.js';
import { codeOf, JsonAlchemyError, messageOf } from '../../src/errors.js';
import { findViews, nameOfView, type StoredView } from '../../src/objects/records.js';
import { recordOf, writeRecord } from '../../src/plan/record.js';
import { displayName, keyOfName, regclassLiteral } from '../../src/postgres/quote.js';
import { compareText } from '../../src/text.js';
import { findConfig } from '../load/configs.js';
import type { ConnectionOptions } from '../load/connection.js';
import { loadProject, type Project } from '../load/project.js';
import { printable } from './report.js';

export interface CheckedView extends StoredView {
  readonly isDraft?: boolean;
}

/** With `--url` alone the command may be run far from the app's source, so it goes on without that. */
export function configToCheck({
  config,
  url,
  pushed,
}: ConnectionOptions & { pushed?: boolean }): Project | undefined {
  const configPath = pushed ? undefined : (config ?? findConfig('.', 'jsonalchemy'));
  try {
    return configPath === undefined ? undefined : loadProject({ configPath });
  } catch (cause) {
    if (url === undefined || config !== undefined) {
      const fix = 'To check the views as the database has them, pass --pushed.';
      throw new JsonAlchemyError(`${messageOf(cause)}\n${fix}`, { code: codeOf(cause), cause });
    }
    console.warn(
      `jsonalchemy: the views are checked as the database has them, since the config fails: ${messageOf(cause)}`,
    );
    return undefined;
  }
}

export async function viewsToCheck(
  db: Database,
  project: Project | undefined,
): Promise<CheckedView[]> {
  const stored = await findViews(db);
  const views = new Map<string, CheckedView>(stored.map((it) => [keyOfName(nameOfView(it)), it]));
  for (const planned of project?.views ?? []) {
    const record = recordOf(planned);
    const { name, table } = record.plan;
    const pushed = views.get(keyOfName(nameOfView(record)));
    if (pushed && writeRecord(pushed) === writeRecord(record)) continue;
    if (await holds(db, `to_regclass(${regclassLiteral(table)}) IS NOT NULL`))
      views.set(keyOfName(nameOfView(record)), {
        ...record,
        owner: project?.owner as string,
        isDraft: true,
      });
    else
      console.warn(
        printable(
          `notice: "${name}" is not checked, since this database has no table ${displayName(table)}.`,
        ),
      );
  }
  return [...views.values()].sort((a, b) => compareText(a.plan.name, b.plan.name));
}
