// What a database has once it has run a folder's migrations, as far as their text can tell.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { JsonAlchemyError } from '../../src/errors.js';
import { readRecord } from '../../src/legacy/record.js';
import { type Present, unknown } from '../../src/migrate/diff.js';
import { type Entry, entriesIn, notesIn } from '../../src/migrate/manifest.js';
import { type DbObject, isView, objectsOf, type ViewObject } from '../../src/objects/kinds.js';
import { codegenOwner } from '../../src/objects/owners.js';
import {
  displayName,
  identifier,
  keyOfName,
  ownSchema,
  qualified,
} from '../../src/postgres/quote.js';
import { markPrefix } from '../../src/sql/marks.js';
import { describeStatements, splitStatements, targetOf, withoutComments } from './statements.js';

/** The SQL files in order, even those that are gone: stable lists them in a journal, and next has a dated folder for each. */
export function listMigrations(folder: string): string[] {
  const journal = join(folder, 'meta', '_journal.json');
  if (existsSync(journal)) {
    const { entries }: { entries: { tag: string }[] } = JSON.parse(readFileSync(journal, 'utf8'));
    return entries.map(({ tag }) => join(folder, `${tag}.sql`));
  }
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names
    .filter((name) =>
      ['migration.sql', 'snapshot.json'].some((it) => existsSync(join(folder, name, it))),
    )
    .map((name) => join(folder, name, 'migration.sql'));
}

/** Next's snapshots name their parents. Stable's files are numbered from 0. */
function followsOthers(first: string): boolean {
  const snapshot = join(dirname(first), 'snapshot.json');
  if (!existsSync(snapshot)) return /[\\/]0(?!000)\d{3}_[^\\/]*\.sql$/.test(first);
  return /"prevIds":\s*\[\s*"(?![-0]+")/.test(readFileSync(snapshot, 'utf8'));
}

/** Reads it from the statement, since a view that is replaced in place keeps its order. */
function orderIn(text: string, view: ViewObject): string[] | undefined {
  const start = text.indexOf(`VIEW ${qualified(view)}${view.options} AS SELECT`);
  if (start < 0) return undefined;
  const places = view.relation.columns.map(({ name }): [string, number] => [
    name,
    text.indexOf(
      view.plan.relations[0]?.storage === 'live' ? identifier(name) : ` AS ${identifier(name)}`,
      start + qualified(view).length + 5,
    ),
  ]);
  return places.every(([, at]) => at >= 0)
    ? places.sort(([, a], [, b]) => a - b).map(([name]) => name)
    : undefined;
}

/** Format 1 kept the old order for a view with dependants, and only the database knows if it had any. */
function format1Order(view: ViewObject, former: Present | undefined): string[] | undefined {
  const names = view.relation.columns.map(({ name }) => name);
  if (!former) return names;
  const before =
    former.recorded && isView(former.recorded)
      ? former.recorded.relation.columns.map(({ name }) => name)
      : [];
  const couldExtend = before.every((name) => names.includes(name));
  return !couldExtend || (former.order && before.every((name, at) => names[at] === name))
    ? names
    : undefined;
}

const dropsOwnSchema = new RegExp(
  String.raw`DROP\s+SCHEMA\s+(IF\s+EXISTS\s+)?"?${ownSchema}\b`,
  'i',
);

export class History {
  /** Each names two migrations that changed one view without knowing of each other. */
  readonly conflicts: string[] = [];
  /** The routines that it installs, by name. */
  readonly routines = new Set<string>();
  hasSchema = false;
  /** It has migrations of format 1, and none since. */
  endsInFormat1 = false;
  readonly #objects = new Map<string, Present>();
  readonly #lastChangedIn = new Map<string, string>();
  /** Migrations were deleted or rewritten, so it may have views that no entry tells of. */
  #isIncomplete: boolean;

  constructor(files: readonly string[]) {
    this.#isIncomplete = files[0] !== undefined && followsOthers(files[0]);
    for (const file of files) {
      if (existsSync(file)) this.#read(file, readFileSync(file, 'utf8').replaceAll('\r\n', '\n'));
      else this.forget();
    }
  }

  /** Takes nothing for granted any more, so that the next migration makes every view anew. */
  forget(): void {
    this.#isIncomplete = true;
    this.#doubt(() => true);
  }

  /** The next migration then also installs the schema, and each routine that it calls. */
  forgetRoutines(): void {
    this.routines.clear();
    this.hasSchema = false;
  }

  /** What is there, and each of `wanted` that may be. */
  presentBeside(wanted: readonly DbObject[]): Present[] {
    const untold = this.#isIncomplete
      ? wanted.filter((it) => !this.#objects.has(keyOfName(it)))
      : [];
    const doubtful = untold.map(
      ({ kind, schema, name, plan }): Present => ({
        kind,
        schema,
        name,
        hash: unknown,
        table: plan.table,
      }),
    );
    return [...this.#objects.values(), ...doubtful];
  }

  #doubt(isAffected: (object: Present) => boolean): void {
    for (const [key, object] of this.#objects)
      if (isAffected(object))
        this.#objects.set(key, { ...object, hash: unknown, order: undefined });
  }

  #read(file: string, text: string): void {
    const entries = entriesIn(file, text);
    const statements = entries.length > 0 ? text : withoutComments(text);
    if (entries.length === 0 && dropsOwnSchema.test(statements)) {
      this.forget();
      this.forgetRoutines();
    }
    for (const [, name] of statements.matchAll(
      /CREATE (?:OR REPLACE )?(?:FUNCTION|PROCEDURE) jsonalchemy\.(\w+)/g,
    ))
      this.routines.add(name as string);
    this.hasSchema ||= statements.includes(`GRANT USAGE ON SCHEMA ${ownSchema} TO PUBLIC`);
    if (/^-- jsonalchemy:1 /m.test(text)) this.endsInFormat1 = true;
    if (entries.some(({ format }) => format > 1)) this.endsInFormat1 = false;
    if (entries.length === 0) {
      this.#readForeign(text);
      return;
    }

    const notes = notesIn(text).flatMap(({ note, owner = codegenOwner() }) =>
      objectsOf([readRecord(note, file)], owner),
    );
    const recorded = new Map(notes.map((it) => [keyOfName(it), it]));
    for (const entry of entries) this.#enter(entry, file, text, recorded.get(keyOfName(entry)));
    for (const [key, it] of recorded) {
      const object = this.#objects.get(key);
      if (object) this.#objects.set(key, { ...object, recorded: it, table: it.plan.table });
    }
    if (entries.some(({ kind, before }) => kind.endsWith('view') && before === unknown))
      this.#isIncomplete = false;
  }

  #enter(entry: Entry, file: string, text: string, recorded: DbObject | undefined): void {
    const { kind, schema, name, before, after } = entry;
    const key = keyOfName(entry);
    const [former, otherFile] = [this.#objects.get(key), this.#lastChangedIn.get(key)];
    const isExpected =
      before === undefined ||
      [before, former?.hash].includes(unknown) ||
      [before, after].includes(former?.hash ?? '');
    if (!isExpected && !otherFile) this.#isIncomplete = true;
    else if (!isExpected && !this.#isIncomplete)
      this.conflicts.push(`${otherFile} and ${file} both change the ${kind} ${displayName(entry)}`);
    this.#lastChangedIn.set(key, file);
    if (after === '') return void this.#objects.delete(key);
    const view = recorded?.kind === 'view' ? recorded : undefined;
    const isKept = former?.hash.split('-')[0] === after.split('-')[0];
    const order =
      view &&
      (entry.format === 1
        ? isKept
          ? former?.order
          : format1Order(view, former)
        : (orderIn(text, view) ?? (isKept ? former?.order : undefined)));
    this.#objects.set(key, { ...former, kind, schema, name, hash: after, order });
  }

  /** A hand-written migration may take views along, and a dump or a `pull` may have brought them. */
  #readForeign(text: string): void {
    if (
      text.includes(markPrefix) ||
      (/jsonalchemy\.to_\w+_v\d/.test(text) && /CREATE (MATERIALIZED )?VIEW/.test(text))
    ) {
      this.forget();
      return;
    }
    for (const { sql, effects } of describeStatements(splitStatements(text))) {
      const target = /^DROP/i.test(withoutComments(sql)) ? targetOf(sql) : undefined;
      const cascaded = /\bCASCADE\b/i.test(sql)
        ? effects.filter(({ action }) => action.startsWith('drop'))
        : [];
      this.#doubt(
        ({ schema, name, table }) =>
          (target?.schema === schema && (target.name ?? name) === name) ||
          cascaded.some((it) => table && keyOfName(it.table) === keyOfName(table)),
      );
    }
  }
}

export function assertNoConflicts({ conflicts }: History): void {
  if (conflicts.length === 0) return;
  throw new JsonAlchemyError(
    `Two branches changed one view:\n  ${conflicts.join('\n  ')}\n` +
      'Delete the migration that has not been deployed, and run `drizzle-kit generate` again.',
  );
}
