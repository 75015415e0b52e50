import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';

/** Inside the project where it can be, so that kit's loader finds the project's tsconfig paths. */
export function makeScratchFolder(): string {
  try {
    if (!existsSync('node_modules')) return mkdtempSync('.jsonalchemy-');
    mkdirSync(join('node_modules', '.cache'), { recursive: true });
    return mkdtempSync(join('node_modules', '.cache', 'jsonalchemy-'));
  } catch {
    return mkdtempSync(join(tmpdir(), 'jsonalchemy-'));
  }
}

export function removeScratchFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
}

/** Writes a file that kit will load with the aliases of `tsconfig`, and returns its path for kit. */
export function writeForKit(path: string, source: string, tsconfig: string | undefined): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, source);
  if (tsconfig)
    writeFileSync(join(dirname(path), 'tsconfig.json'), JSON.stringify({ extends: tsconfig }));
  return path.replaceAll(sep, '/');
}
