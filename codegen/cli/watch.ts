// Each run is a process of its own, so no module of the user's is ever stale, and none can end the
// watch. Files are polled, which also works for those that do not exist yet, and on mounted folders.

import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { statSync, watchFile } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { locateConfig } from '../load/configs.js';
import { print } from '../output.js';

const interval = 150;

function stampOf(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return [mtimeMs, size, ino].join();
  } catch {
    return 'missing';
  }
}

/** Runs codegen, and again whenever a file that it read changes. It never returns. */
export async function watch(options: {
  readonly config?: string;
  readonly allNotices?: boolean;
}): Promise<never> {
  const configPath = locateConfig(options.config);
  const flags = options.allNotices ? ['--all-notices'] : [];
  const stamps = new Map<string, string>();
  const changes = new EventEmitter();
  const follow = (path: string): void => {
    if (stamps.has(path)) return;
    stamps.set(path, stampOf(path));
    watchFile(path, { interval }, () => changes.emit('change'));
  };
  const hasChanged = (): boolean => [...stamps].some(([path, stamp]) => stampOf(path) !== stamp);
  follow(configPath);
  for (;;) {
    for (const path of stamps.keys()) stamps.set(path, stampOf(path));
    const run = fork(new URL('./watch-run.js', import.meta.url), [configPath, ...flags]).on(
      'message',
      follow,
    );
    await once(run, 'close');
    print('Watching for changes.');
    while (!hasChanged()) await once(changes, 'change');
    // An editor may save in several steps.
    await setTimeout(interval);
  }
}
