import { type Database, holds } from '../database/session.js';
import { keyOfName, type QualifiedName, regclassLiteral } from '../postgres/quote.js';
import { byAnyName, kinds, objectsOf } from './kinds.js';
import { type DbObject, damaged, type Found, type InstalledObject, type Scope } from './model.js';
import { assertKnownFormat, readRecordOn } from './records.js';

function readRecords(found: readonly Found[]): Map<string, DbObject> {
  const objects = found.flatMap(({ schema, name, record, owner }) => {
    try {
      return record ? objectsOf([readRecordOn({ schema, name }, record)], owner) : [];
    } catch {
      // A view whose record was edited is replaced, as one whose query was.
      return [];
    }
  });
  return byAnyName(objects);
}

/** Postgres ties an object to a table and not to its name, so it follows a table that is renamed away. */
async function hasLostTable(
  db: Database,
  { tables }: Found,
  named: QualifiedName,
): Promise<boolean> {
  if (tables.length === 0 || tables.some((it) => keyOfName(it) === keyOfName(named))) return false;
  return holds(db, `to_regclass(${regclassLiteral(named)}) IS NOT NULL`);
}

/** What we have in a database. It changes nothing. `isQuick` does not look for edits made by hand. */
export async function inspect(
  db: Database,
  scope: Scope & { readonly isQuick?: boolean } = {},
): Promise<InstalledObject[]> {
  const found: (Found & { kind: string })[] = [];
  for (const { name: kind, find } of kinds.toReversed())
    for (const it of await find(db, scope)) found.push({ ...it, kind });
  for (const it of found) assertKnownFormat(it, it.format);

  const records = readRecords(found);
  const objects: InstalledObject[] = [];
  for (const it of found) {
    const recorded = records.get(keyOfName(it));
    const named = recorded?.plan.table;
    const isOnFormerTable = named && (await hasLostTable(db, it, named));
    const table = isOnFormerTable || it.tableIndex ? it.tables[0] : (named ?? it.tables[0]);
    objects.push({
      ...it,
      recorded,
      table,
      ...(isOnFormerTable && { isOnFormerTable, hash: damaged }),
    });
  }

  const edited = new Set<unknown>();
  for (const { name, findEdited } of scope.isQuick ? [] : kinds) {
    const ofKind = objects.filter(({ kind }) => kind === name);
    for (const it of (await findEdited?.(db, ofKind)) ?? []) edited.add(it);
  }
  return objects.map((it) => (edited.has(it) ? { ...it, hash: damaged } : it));
}
