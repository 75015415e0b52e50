// What a database has once it has run a list of migrations, as far as their manifests can tell.

import { readLegacyOrder, readLegacyRecords, upgradeAfter } from '../legacy/migrations.js';
import { readRecord } from '../legacy/record.js';
import { byAnyName, objectsOf } from '../objects/kinds.js';
import { type DbObject, hasSameDefinition, type Present, unknown } from '../objects/model.js';
import { codegenOwner } from '../objects/owners.js';
import { isView } from '../objects/views.js';
import { displayName, keyOfName } from '../postgres/quote.js';
import { type Entry, migrationFormat, readManifests, readRecordTexts } from './manifest.js';
import type { Schedule } from './scheduler.js';

export class History {
  /** Each names two migrations that changed one view without knowing of each other. */
  readonly conflicts: string[] = [];
  /** The routines that it installs, by name. */
  readonly routines = new Set<string>();
  readonly #objects = new Map<string, Present>();
  readonly #lastChangedIn = new Map<string, string>();
  #lastFormat = migrationFormat;
  /** Migrations were deleted or rewritten, so it may have views that no entry tells of. */
  #isIncomplete = false;

  /** Takes nothing for granted any more, so that the next migration makes every view anew. */
  forget(): void {
    this.#isIncomplete = true;
    this.markUnknown(() => true);
  }

  /** The next migration then also installs the schema, and each routine that it calls. */
  forgetInstallation(): void {
    this.forget();
    this.routines.clear();
  }

  markUnknown(isAffected: (object: Present) => boolean): void {
    for (const [key, object] of this.#objects)
      if (isAffected(object))
        this.#objects.set(key, { ...object, hash: unknown, order: undefined });
  }

  /** What is there, and each of `wanted` that may be. */
  presentBeside(wanted: readonly DbObject[]): Present[] {
    const untold = this.#isIncomplete
      ? wanted.filter((it) => !this.#objects.has(keyOfName(it)))
      : [];
    return [
      ...this.#objects.values(),
      ...untold.map(({ kind, schema, name, plan }) => ({
        kind,
        schema,
        name,
        hash: unknown,
        table: plan.table,
      })),
    ];
  }

  /** Adds what the first migration after those of an older release must also do. */
  addUpgrade(scheduled: Schedule): Schedule {
    const { first, last } = upgradeAfter(this.#lastFormat, this.presentBeside([]));
    return {
      ...scheduled,
      build: [...first, ...scheduled.build],
      change: [...scheduled.change, ...last],
    };
  }

  /** Returns whether the migration lists any object. If not, only its statements can tell what it does. */
  add(file: string, sql: string): boolean {
    const manifests = readManifests(file, sql);
    if (manifests.length === 0) return false;
    const legacy = readLegacyRecords(sql).map((text) => ({ owner: codegenOwner(), text }));
    const records = [...legacy, ...readRecordTexts(sql)].flatMap(({ owner, text }) =>
      objectsOf([readRecord(text, file)], owner),
    );
    const recorded = byAnyName(records);

    for (const { format, routines = [], objects } of manifests) {
      this.#lastFormat = format;
      if (!objects) this.forgetInstallation();
      for (const name of routines) this.routines.add(name);
      for (const entry of objects ?? []) {
        const former = this.#objects.get(keyOfName(entry));
        const object = recorded.get(keyOfName(entry)) ?? former?.recorded;
        const order = orderAfter({ format, sql, entry, object, former });
        this.#enter(file, entry, order);
      }
      if (objects?.some((it) => isView(it) && it.before === unknown)) this.#isIncomplete = false;
    }
    for (const [key, it] of recorded) {
      const object = this.#objects.get(key);
      if (object) this.#objects.set(key, { ...object, recorded: it, table: it.plan.table });
    }
    return manifests.some(({ objects }) => objects?.length);
  }

  #enter(file: string, entry: Entry, order: readonly string[] | undefined): void {
    const { kind, schema, name, before = unknown, after } = entry;
    const key = keyOfName(entry);
    const [former, otherFile] = [this.#objects.get(key), this.#lastChangedIn.get(key)];
    const hash = former?.hash ?? '';
    const isExpected = before === unknown || [unknown, before, after].includes(hash);
    if (!isExpected && !otherFile) this.#isIncomplete = true;
    else if (!isExpected && !this.#isIncomplete)
      this.conflicts.push(`${otherFile} and ${file} both change the ${kind} ${displayName(entry)}`);
    this.#lastChangedIn.set(key, file);
    if (after === '') this.#objects.delete(key);
    else this.#objects.set(key, { ...former, kind, schema, name, hash: after, order });
  }
}

interface Step {
  readonly format: number;
  readonly sql: string;
  readonly entry: Entry;
  readonly object?: DbObject;
  readonly former?: Present;
}

function orderAfter({ format, sql, entry, object, former }: Step): readonly string[] | undefined {
  if (entry.kind !== 'view' || !isView(object)) return undefined;
  if (format < migrationFormat) {
    const isKept = hasSameDefinition({ ...object, hash: entry.after }, former);
    return readLegacyOrder(format, sql, object, former, isKept);
  }
  if (entry.order !== undefined) return entry.order ?? undefined;
  return object.relation.columns.map(({ name }) => name);
}
