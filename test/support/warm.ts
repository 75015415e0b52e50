// Most of a command's time goes on loading modules. Where it is only a step on a test's way, it
// runs in a process that has them loaded. A test of the command itself starts its own, by `app.cli`.

import { fork } from 'node:child_process';
import { renameSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const script = fileURLToPath(new URL('./warm-process.js', import.meta.url));

/** By the program that they run, so each Drizzle line has its own. */
const idle = new Map();
let count = 0;

function take(program, env) {
  if (!idle.has(program)) idle.set(program, []);
  const child =
    idle.get(program).pop() ??
    fork(script, [program], { env, execArgv: [], stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
  child.ref();
  child.channel.ref();
  return child;
}

/** It ends by itself once this process has. */
function putBack(program, child) {
  child.unref();
  child.channel.unref();
  idle.get(program).push(child);
}

function ask(child, request) {
  return new Promise((resolve) => {
    const onExit = () => resolve({ code: null });
    child.once('exit', onExit).once('message', (answer) => {
      child.off('exit', onExit);
      resolve(answer);
    });
    child.send(request, (error) => error && onExit());
  });
}

/** Returns what the command printed, or undefined if it failed. */
export async function runWarm(program, args, { cwd, env }) {
  const child = take(program, env);
  // Under a new name the app's files are in none of the caches of Node and tsx.
  const alias = `${cwd}-${++count}`;
  renameSync(cwd, alias);
  const { code, output, stdout } = await ask(child, { cwd: alias, args });
  renameSync(alias, cwd);
  if (code !== 0) {
    child.kill();
    return undefined;
  }
  putBack(program, child);
  return { code, output: output.replaceAll(alias, cwd), stdout: stdout.replaceAll(alias, cwd) };
}
