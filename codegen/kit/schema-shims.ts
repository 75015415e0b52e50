// The schema files that kit is given in place of the user's. Their extension makes both lines transpile
// them, so their `require` is kit's own loader. There is one for each tsconfig that gives aliases.

import { join } from 'node:path';
import { wrapperKey } from '../../src/kit-guard.js';
import { findAliases } from '../load/aliases.js';
import { writeForKit } from '../load/scratch.js';

type Loader = (file: string) => object;

/** Returns kit's `schema`. `show` gets all that the files export, in order, and gives what kit sees. */
export function writeSchemaShims(
  scratch: string,
  files: readonly string[],
  show: (exported: unknown[]) => object,
): string[] {
  const tsconfigOf = (file: string): string | undefined => findAliases(file)?.tsconfig;
  const tsconfigs = [...new Set(files.map(tsconfigOf))];
  const loaders: Loader[] = [];
  const load: Loader = (file) => (loaders[tsconfigs.indexOf(tsconfigOf(file))] as Loader)(file);
  const onShimLoad = (at: number, loader: Loader): object => {
    loaders[at] = loader;
    const isLast = at === tsconfigs.length - 1;
    return isLast ? show(files.flatMap((file) => Object.values(load(file)))) : {};
  };
  Object.assign(globalThis, { [wrapperKey]: onShimLoad });
  return tsconfigs.map((tsconfig, at) =>
    writeForKit(
      join(scratch, String(at), 'schema.cts'),
      `module.exports = globalThis[Symbol.for('${wrapperKey.description}')](${at}, require);\n`,
      tsconfig,
    ),
  );
}
