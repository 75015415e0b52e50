// Kit 1.0 takes import aliases from the tsconfig nearest to the file that it loads. Kit 0.31 and tsx
// take them from the working folder's.

import { dirname } from 'node:path';
import { createPathsMatcher, getTsconfig } from 'get-tsconfig';
import { findKit } from './kit-package.js';

export interface Aliases {
  readonly tsconfig: string;
  /** The paths that an import may stand for. */
  readonly match: (specifier: string) => string[];
}

const byFolder = new Map<string, Aliases | undefined>();

function readAliases(folder: string): Aliases | undefined {
  try {
    const nearest = getTsconfig(folder);
    if (!nearest || nearest.path === getTsconfig()?.path || !findKit()?.isNext) return undefined;
    const match = createPathsMatcher(nearest);
    return match ? { tsconfig: nearest.path, match } : undefined;
  } catch {
    // An import that needs this tsconfig fails later, by name.
    return undefined;
  }
}

/** Undefined where the file has no other aliases than the working folder's. */
export function findAliases(file: string): Aliases | undefined {
  const folder = dirname(file);
  if (!byFolder.has(folder)) byFolder.set(folder, readAliases(folder));
  return byFolder.get(folder);
}
