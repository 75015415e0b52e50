import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { parse } from 'jsonc-parser';

/** The nearest folder with a package.json, or else the root. */
export function packageOf(folder: string): string {
  const parent = dirname(folder);
  return parent === folder || existsSync(join(folder, 'package.json')) ? folder : packageOf(parent);
}

/** The package.json of what `folder` would import. A package's `exports` may hide it from `resolve`. */
export function findManifest(name: string, folder: string): string | undefined {
  const folders = createRequire(join(folder, 'package.json')).resolve.paths(name) ?? [];
  return folders.map((it) => join(it, name, 'package.json')).find(existsSync);
}

/** The installed version of a package that the app asks for itself. */
export function dependencyVersion(name: string, folder: string): string | undefined {
  const own = join(packageOf(folder), 'package.json');
  const asked = existsSync(own) ? parse(readFileSync(own, 'utf8')) : undefined;
  const isAsked = asked?.dependencies?.[name] ?? asked?.devDependencies?.[name];
  const manifest = isAsked && findManifest(name, folder);
  return manifest ? parse(readFileSync(manifest, 'utf8')).version : undefined;
}
