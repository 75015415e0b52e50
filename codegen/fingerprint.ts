import { JsonAlchemyError } from '../src/errors.js';
import { objectsOf } from '../src/sql/objects.js';
import { hashOf } from '../src/text.js';
import { generatedNames, generatedPath, header, readIfPresent, shown } from './files.js';
import type { Project } from './load/project.js';

/** Changes with anything that changes the generated views, indexes or validators. */
export function fingerprintOf({ views }: Project): string {
  return hashOf(
    objectsOf(views).map(({ hash }) => hash),
    16,
  );
}

export function findStaleFiles(project: Project): string[] {
  const expected = header(fingerprintOf(project));
  return generatedNames
    .map((name) => generatedPath(project.out, name))
    .filter((path) => !readIfPresent(path)?.includes(expected))
    .map(shown);
}

/** Otherwise the database would follow the config while the app's types said something else. */
export function assertGeneratedIsCurrent(project: Project): void {
  const stale = findStaleFiles(project);
  if (stale.length === 0) return;
  throw new JsonAlchemyError(
    `The generated files are missing or out of date: ${stale.join(', ')}. ` +
      'Run `jsonalchemy codegen`, then this command again.',
  );
}
