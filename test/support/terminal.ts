import { start } from './app.js';
import { until } from './database.js';

/** Runs a script on a pseudo-terminal, by util-linux's `script`, and answers each prompt in turn. */
export async function onTerminal(app, args, answers = []) {
  const command = [process.execPath, ...args].map((it) => `'${it}'`).join(' ');
  const run = start('script', ['-qec', `stty cols 120 rows 40; ${command}`, '/dev/null'], {
    cwd: app.folder,
  });
  for (const [prompt, keys] of answers) {
    await until(() => run.output.includes(prompt) || run.code !== null);
    run.child.stdin.write(keys);
  }
  return run.done;
}
