// All that the wrapper assumes of drizzle-kit, on 0.31 ("stable") and 1.0 ("next"), with the
// reasons. docs/architecture.md says why the wrapper hides our objects from kit at all.
// Generated files import this one, so it imports nothing from Node.

export interface KitRun {
  readonly command: string;
  readonly args: readonly string[];
}

/** Kit gives a config no word of the command that loads it, so this reads the command line. */
export function currentKitRun(): KitRun | undefined {
  const [, script = '', command = '', ...args] = globalThis.process?.argv ?? [];
  return /drizzle-kit[^\\/]*([\\/]bin\.c?js)?$/.test(script) ? { command, args } : undefined;
}

export function optionOf({ args }: KitRun, name: string): string | undefined {
  const at = args.findIndex((arg) => arg === `--${name}` || arg.startsWith(`--${name}=`));
  if (at < 0) return undefined;
  const [, inline] = (args[at] as string).split(/=(.*)/s);
  const next = args[at + 1];
  return inline ?? (next === undefined || next.startsWith('--') ? 'true' : next);
}

export function hasFlag(run: KitRun, name: string): boolean {
  return !['false', '0', undefined].includes(optionOf(run, name));
}

/** Loaders give the config and the schema files separate copies of this package, so: a global. */
export const wrapperKey = Symbol.for('drizzle-jsonalchemy.kit');

/**
 * The one schema file that kit is given in place of the user's. Its extension makes both lines
 * transpile it, so its `require` is kit's own loader.
 */
export const schemaShim = {
  fileName: 'schema.cts',
  source: `module.exports = globalThis[Symbol.for('${wrapperKey.description}')](require);\n`,
};

/** Holds a table's third argument. Kit calls it to learn the table's indexes. */
export const extraConfigKey = Symbol.for('drizzle:ExtraConfigBuilder');

export type Outcome = 'done' | 'declined';

/** Stable exits 0 after a failure, and both do after a "No". Only what they print tells. */
export function outcomeIn(output: string): Outcome | undefined {
  if (output.includes('All changes were aborted')) return 'declined';
  const done = /Changes applied|No changes detected|Your SQL migration|No schema changes/;
  return done.test(output) ? 'done' : undefined;
}

/** Kit does not see the views, so its "nothing to do" would mislead when they have changed. */
export function withoutAllClear(output: string): string {
  return output.replace(/No changes detected|No schema changes, nothing.*/, 'No changes to tables');
}

/** Without a `schemaFilter`, stable manages `public` alone and next manages every schema. */
export function defaultSchemaFilter(isNext: boolean): string[] {
  return isNext ? [] : ['public'];
}

/**
 * Whether kit's `tablesFilter` or `schemaFilter` lets a name through. A negated pattern that does
 * not reject a name counts as a match, so adding one to the user's list would let in all that the
 * list kept out. The wrapper lists each excluded name instead.
 */
export function passesFilter(
  patterns: readonly string[],
  matches: (pattern: string) => boolean,
): boolean {
  const isRejected = patterns.some((pattern) => pattern.startsWith('!') && !matches(pattern));
  return patterns.length === 0 || (!isRejected && patterns.some(matches));
}

/** A `tablesFilter` pattern that hides one name. Brace expansion would eat some escapes. */
export function excluding(name: string): string {
  return `!${name.replace(/[!#*?[\]()+@|]/g, '\\$&').replace(/[{}]|\\(?![!#*?[\]()+@|])/g, '?')}`;
}

/** Kit starts each statement of a migration on a new line, and drops views before it makes any. */
export const migrationText = {
  breakpoint: '--> statement-breakpoint\n',
  dropView: /^DROP (?:MATERIALIZED )?VIEW .*\n?/gm,
  createView: /^CREATE (?:MATERIALIZED )?VIEW /m,
  /** Groups: all before the value, and the value as SQL. */
  addEnumValue: /^(ALTER TYPE .* ADD VALUE) ('(?:[^']|'')*')[^;]*;/gm,
  /** Groups: schema, table, and the column in the third or the fourth. */
  changeColumn:
    /^ALTER TABLE (?:"(.+?)"\.)?"(.+?)" (?:ALTER COLUMN "(.+?)" SET DATA TYPE|DROP COLUMN "(.+?)")/gim,
};

/** Kit writes no migration when it sees no change. This has it write an empty one for ours. */
export function emptyMigrationArgs(run: KitRun): string[] {
  const config = optionOf(run, 'config');
  const name = optionOf(run, 'name') ?? 'json_views';
  return ['generate', '--custom', `--name=${name}`, ...(config ? [`--config=${config}`] : [])];
}

/** Stable's `migrate` exits 1 and swallows the error. This prints it on its way out of the ORM. */
export async function revealMigrateErrors(show: (error: unknown) => void): Promise<void> {
  const { PgDialect } = await import('drizzle-orm/pg-core');
  const prototype = PgDialect.prototype as { migrate?: (...args: unknown[]) => Promise<void> };
  const { migrate } = prototype;
  if (!migrate) return;
  prototype.migrate = function (...args): Promise<void> {
    return migrate.apply(this, args).catch((error: unknown) => {
      show(error);
      throw error;
    });
  };
}

/** What `pushSchema` takes after the schema and the database. */
export function pushSchemaArguments(
  isNext: boolean,
  schemas: readonly string[],
  tables: readonly string[],
): unknown[] {
  return isNext ? [{ schemas, tables }] : [schemas, tables];
}
