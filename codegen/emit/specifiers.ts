import { relative, sep } from 'node:path';
import { getTsconfig } from 'get-tsconfig';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';

export const runtimeModule = 'drizzle-jsonalchemy/generated';
export const standaloneModule = 'drizzle-jsonalchemy/standalone';

/** Gives the import path from the `out` folder to a file, in the style that its tsconfig needs. */
export function specifiersFrom(out: string): (path: string) => string {
  let options: NonNullable<ReturnType<typeof getTsconfig>>['config']['compilerOptions'];
  try {
    options = getTsconfig(out)?.config.compilerOptions;
  } catch (error) {
    throw new JsonAlchemyError(`Could not read tsconfig.json: ${messageOf(error)}`, {
      code: 'invalid-config',
    });
  }
  // With no tsconfig.json yet, the extension is what suits whichever comes.
  const needsExtension =
    !options || /^node(?!10)(\d\d|next)$/i.test(options.moduleResolution ?? '');
  const keepsTs = options?.allowImportingTsExtensions || options?.rewriteRelativeImportExtensions;
  return (path) => {
    const file = relative(out, path)
      .replaceAll(sep, '/')
      .replace(/^(?!\.\.\/)/, './');
    if (needsExtension && keepsTs) return file;
    const compiled = file.replace(/\.([cm]?)tsx?$/, '.$1js');
    return needsExtension ? compiled : compiled.replace(/\.js$/, '');
  };
}
