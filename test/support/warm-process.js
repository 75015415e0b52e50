// Runs one `jsonalchemy` command after another, so that the package is loaded once. See warm.ts.

import { pathToFileURL } from 'node:url';

const program = pathToFileURL(process.argv[2]).href;
const environment = { ...process.env };
let run = { output: '', stdout: '' };
let count = 0;

function capture(stream, fields) {
  // Each command adds its own listeners.
  stream.setMaxListeners(0);
  stream.write = (text, ...rest) => {
    for (const field of fields) run[field] += text;
    rest.find((it) => typeof it === 'function')?.();
    return true;
  };
}

function restoreEnvironment() {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, environment);
}

capture(process.stdout, ['output', 'stdout']);
capture(process.stderr, ['output']);

const { exit } = process;
process.on('disconnect', () => exit());
process.exit = (code) => process.send({ ...run, code });

process.on('message', async ({ cwd, args }) => {
  run = { output: '', stdout: '' };
  restoreEnvironment();
  process.chdir(cwd);
  process.argv.splice(2, process.argv.length, ...args);
  // The query makes Node evaluate this one module again.
  await import(`${program}?run=${++count}`);
});
