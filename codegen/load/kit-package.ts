import { existsSync, readFileSync, realpathSync } from 'node:fs';
import Module from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { currentKitRun } from '../../src/kit-guard.js';
import { findManifest, packageOf } from './packages.js';

export interface KitPackage {
  /** The file that `drizzle-kit` runs. */
  readonly script: string;
  /** It is 1.0 or later. */
  readonly isNext: boolean;
  /** The version range of the `glob` that it bundles. */
  readonly glob?: string;
}

/** Tells a step of the wrapper which drizzle-kit started it. */
export const kitScriptVariable = 'JSONALCHEMY_KIT_SCRIPT';

function readKit(manifest: string | undefined): KitPackage | undefined {
  if (!manifest || !existsSync(manifest)) return undefined;
  const { name, version, bin, dependencies, devDependencies } = JSON.parse(
    readFileSync(manifest, 'utf8'),
  );
  if (name !== 'drizzle-kit') return undefined;
  return {
    script: realpathSync(join(dirname(manifest), bin[name])),
    isNext: !version.startsWith('0.'),
    glob: dependencies?.glob ?? devDependencies?.glob,
  };
}

/** The drizzle-kit that is running, or else the one that the app has installed. */
export function findKit(): KitPackage | undefined {
  const running = currentKitRun() ? process.argv[1] : process.env[kitScriptVariable];
  return (
    readKit(running && join(packageOf(dirname(realpathSync(running))), 'package.json')) ??
    readKit(findManifest('drizzle-kit', process.cwd())) ??
    readKit(findManifest('drizzle-kit', dirname(fileURLToPath(import.meta.url))))
  );
}

// biome-ignore lint/suspicious/noExplicitAny: each driver's module has a shape of its own.
export type DriverModule = any;

/** The very module that kit will get, which may not be the one that we would. */
export async function importAsKit(name: string): Promise<DriverModule> {
  const path = findKit()?.script;
  if (path === undefined) return import(name);
  const module = Object.assign(new Module(path), { filename: path }) as Module & {
    _compile(code: string, path: string): void;
  };
  module._compile('module.exports = (name) => import(name);', path);
  return module.exports(name);
}

/** The first of the drivers that we know, in the order in which kit looks for them. */
export async function findKitDriver(): Promise<
  { name: 'pg' | 'postgres'; module: DriverModule } | undefined
> {
  // Both imports start at once, so that each is ahead of kit's own.
  const importing = (['pg', 'postgres'] as const).map((name) =>
    importAsKit(name).then(
      (module) => ({ name, module: module.default }),
      () => undefined,
    ),
  );
  return (await importing[0]) ?? importing[1];
}
