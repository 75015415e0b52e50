import { currentKitRun, wrapperKey } from './behaviour.js';

export const wrapperFix = `  import { withJsonViews } from 'drizzle-jsonalchemy/kit';
  export default withJsonViews({ /* your config */ });`;

/** Stops a `drizzle-kit push` or `generate` whose config lacks `withJsonViews`. Else does nothing. */
export function requireKitWrapper(): void {
  const command = currentKitRun()?.command ?? '';
  if (command === 'mcp') {
    throw new Error('JSON views need the drizzle-kit command line. Run push or generate there.');
  }
  if (!['push', 'generate'].includes(command)) return;
  // Later, since the config may import the schema before it calls the wrapper.
  queueMicrotask(() => {
    if (wrapperKey in globalThis) return;
    console.error(
      `\njsonalchemy: drizzle-kit cannot ${command} JSON views alone. ` +
        `In drizzle.config.ts, wrap the config:\n${wrapperFix}`,
    );
    process.exit(1);
  });
}
