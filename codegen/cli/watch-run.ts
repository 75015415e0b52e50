// One run of `codegen --watch`. It tells its parent of each file that it reads.

import { exitAfter } from '../exit.js';
import { loadEnv } from '../load/env.js';
import { codegen } from './codegen.js';

const [config, ...flags] = process.argv.slice(2);
const sent: Promise<unknown>[] = [];
const onRead = (path: string): void => {
  sent.push(new Promise((resolve) => process.send?.(path, resolve)));
};

await exitAfter(() => {
  loadEnv();
  return codegen({ config, allNotices: flags.includes('--all-notices') }, onRead).finally(() =>
    Promise.all(sent),
  );
});
