// Tells whether drizzle-kit is running, and stops it where its config lacks the wrapper.
// Generated files import this one, so it imports nothing from Node.

import { JsonAlchemyError } from './errors.js';

export interface KitRun {
  readonly command: string;
  readonly args: readonly string[];
}

/** Kit gives a config no word of the command that loads it, so this reads the command line as kit does. */
export function currentKitRun(): KitRun | undefined {
  const [, script = '', ...words] = globalThis.process?.argv ?? [];
  if (!/drizzle-kit[^\\/]*([\\/]bin\.c?js)?$/.test(script)) return undefined;
  // A flag without `=` takes the next word, whatever that is.
  let at = 0;
  while (words[at]?.startsWith('-')) at += words[at]?.includes('=') ? 1 : 2;
  return { command: words[at] ?? '', args: words.toSpliced(at, 1) };
}

export function optionOf({ args }: KitRun, name: string): string | undefined {
  const at = args.findIndex((arg) => arg === `--${name}` || arg.startsWith(`--${name}=`));
  if (at < 0) return undefined;
  const [, inline] = (args[at] as string).split(/=(.*)/s);
  const next = args[at + 1];
  return inline ?? (next === undefined || next.startsWith('--') ? 'true' : next);
}

/** The commands that read the schema and change nothing, or that do not read it. */
export const harmlessCommands = [
  'studio',
  'pull',
  'introspect',
  'migrate',
  'check',
  'up',
  'drop',
  'export',
];

/** Whether kit's own code is among the callers, however it was started. */
export function isCalledByKit(): boolean {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 100;
  const { stack = '' } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return /[\\/]drizzle-kit[\\/](bin\.c?js|cli\.[cm]?js|chunks[\\/])/.test(stack);
}

export const commandLineOnly =
  'jsonalchemy: JSON views need the drizzle-kit command line, since the wrapper must know what kit is about ' +
  'to do. Run `drizzle-kit push` or `generate`, or in tests call pushSchemaWithJsonViews.';

/** Loaders give the config and the schema files separate copies of this package, so: a global. */
export const wrapperKey = Symbol.for('drizzle-jsonalchemy.kit');

export const wrapperFix = `  import { withJsonViews } from 'drizzle-jsonalchemy/kit';
  export default withJsonViews({ /* your config */ });`;

/** Stops a `drizzle-kit push` or `generate` whose config lacks `withJsonViews`. Else does nothing. */
export function requireKitWrapper(): void {
  const run = currentKitRun();
  if (run && harmlessCommands.includes(run.command)) return;
  if (!run || !['push', 'generate'].includes(run.command)) {
    if (run || isCalledByKit())
      throw new JsonAlchemyError(commandLineOnly, { code: 'unsupported' });
    return;
  }
  // Later, since the config may import the schema before it calls the wrapper.
  queueMicrotask(() => {
    if (wrapperKey in globalThis) return;
    console.error(
      `\njsonalchemy: drizzle-kit cannot ${run.command} JSON views alone. ` +
        `In ${optionOf(run, 'config') ?? 'drizzle.config.ts'}, wrap the config:\n${wrapperFix}`,
    );
    process.exit(1);
  });
}
