// The files that drizzle-kit's `schema` names. A push drops the tables of any file that is missed
// here, so patterns are read by the very release of `glob` that both lines of kit bundle.

import { existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { JsonAlchemyError, messageOf } from '../../src/errors.js';
import { glob } from '../vendor/glob.js';
import { findKit, type KitPackage } from './kit-package.js';
import type { ProjectModules } from './modules.js';

const script = /\.([cm]?[jt]s|[jt]sx)$/;

/** Glob libraries agree on little but `*`. */
const disputedSyntax = /[()[\]{}!?\\]/;

/** As in kit, a link to a folder is not one. */
function isFolder(path: string): boolean {
  return lstatSync(path).isDirectory();
}

function filesMatching(pattern: string, kit: KitPackage | undefined): string[] {
  if (kit && !/^\D?8\./.test(kit.glob ?? '') && disputedSyntax.test(pattern)) {
    throw new JsonAlchemyError(
      `drizzle.config.ts: it is not known how this drizzle-kit reads ${pattern} in \`schema\`. ` +
        'Use plain paths and `*`, or upgrade drizzle-jsonalchemy.',
      { code: 'invalid-config' },
    );
  }
  const files = glob
    .sync(pattern)
    .flatMap((path) => (isFolder(path) ? readdirSync(path).map((it) => join(path, it)) : path))
    // Kit 0.31 loads a file whatever its extension is.
    .filter((path) => !isFolder(path) && (kit?.isNext === false || script.test(path)));
  if (files.length > 0 || !existsSync(pattern)) return files.map((path) => resolve(path));

  // Kit would pass over this path in silence, though the user surely means it.
  const isLink = lstatSync(pattern).isSymbolicLink();
  if (!isLink && !glob.hasMagic(pattern)) return [];
  const fix = isLink
    ? 'It is a link: end it with a slash.'
    : 'It reads the path as a pattern: write `*` in place of each bracket.';
  throw new JsonAlchemyError(
    `drizzle.config.ts: \`schema\` lists ${pattern}, which exists, but drizzle-kit finds no file there. ${fix}`,
    { code: 'invalid-config' },
  );
}

/** In kit's order. */
export function findSchemaFiles(
  patterns: readonly string[],
  kit: KitPackage | undefined = findKit(),
): string[] {
  const files = patterns.flatMap((pattern) => filesMatching(pattern, kit));
  if (files.length > 0) return [...new Set(files)];
  throw new JsonAlchemyError(
    `drizzle.config.ts: \`schema\` (${patterns.join(', ')}) names no file. List your table files.`,
    { code: 'invalid-config' },
  );
}

/** Each file's exports. A README or a declaration file that does not load holds no table, and is left out. */
export function loadSchemaFiles(
  files: readonly string[],
  modules: ProjectModules,
): Map<string, object> {
  const loaded = new Map<string, object>();
  for (const file of files) {
    try {
      loaded.set(file, modules.load(file));
    } catch (error) {
      const isCode = script.test(file) && !file.endsWith('.d.ts');
      if (isCode || !statSync(file, { throwIfNoEntry: false })?.isFile()) throw error;
      console.warn(
        `jsonalchemy: skipping a file in \`schema\`. ${messageOf(error).split('\n')[0]}`,
      );
    }
  }
  return loaded;
}
