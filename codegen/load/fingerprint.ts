import { JsonAlchemyError } from '../../src/errors.js';
import { hashOf } from '../../src/hash.js';
import { generatedNames, generatedPath, header, readIfPresent, shown } from './generated-files.js';
import type { Project } from './project.js';

/** Changes with anything that changes the generated views, indexes or validators. */
export function fingerprintOf({ wanted }: Project): string {
  return hashOf(
    wanted.map(({ hash }) => hash),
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
    { code: 'stale-generated-files' },
  );
}
