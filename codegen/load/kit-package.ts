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

/** In the order in which kit looks for them. Only 1.0 has the last two. */
const driverNames = [
  'pg',
  'postgres',
  '@vercel/postgres',
  '@neondatabase/serverless',
  'bun',
  'drizzle-orm/postgres',
] as const;

export interface KitDriver {
  readonly name: (typeof driverNames)[number];
  readonly module: DriverModule;
}

/** The driver that kit will choose. Undefined for Bun's, whose queries cannot be followed. */
export async function findKitDriver(): Promise<KitDriver | undefined> {
  // This starts before kit's own search, and so stays ahead of it.
  for (const name of driverNames) {
    const module = await importAsKit(name).catch(() => undefined);
    if (module) return name === 'bun' ? undefined : { name, module };
  }
  return undefined;
}
