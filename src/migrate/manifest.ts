// A migration's manifest is JSON. It lists the routines that the migration installs, and the objects
// that it changes, with the hash that each has before and after. The database checks the list when the
// migration runs, and the next `generate` starts from it.

import { type ErrorCode, JsonAlchemyError } from '../errors.js';
import { readLegacyEntries, readLegacyRoutines } from '../legacy/migrations.js';
import { type ObjectIdentity, unknown } from '../objects/model.js';
import { isView } from '../objects/views.js';
import { dollarQuoted, unsplittableJson as json, keyOfName } from '../postgres/quote.js';
import { markPrefix } from '../sql/marks.js';
import type { Changes } from './diff.js';
import type { Schedule } from './scheduler.js';

export const migrationFormat = 3;

/** An empty hash is that of an object that is not there. */
export interface Entry extends Omit<ObjectIdentity, 'hash'> {
  readonly before?: string;
  readonly after: string;
  /** The order of a view's columns, where it is not the record's. Null if it is not known. */
  readonly order?: readonly string[] | null;
}

export interface Manifest {
  /** By name. */
  readonly routines: readonly string[];
  readonly objects: readonly Entry[];
}

/** All but a view is named for its definition, so it may be there already, or missing. */
function entryOf(object: ObjectIdentity, before: string, after: string): Entry {
  const { kind, schema, name } = object;
  return { kind, schema, name, before: isView(object) ? before : unknown, after };
}

export function listEntries({ put, formers, drop }: Changes, { change }: Schedule): Entry[] {
  const orders = new Map(
    change.flatMap(({ object, columns }) => (columns ? [[object, columns]] : [])),
  );
  const made = put.flatMap((object) => {
    const former = formers.get(object);
    const isRenamed = former && keyOfName(former) !== keyOfName(object);
    const entry = entryOf(object, former && !isRenamed ? former.hash : '', object.hash);
    const order = orders.get(object) ?? former?.order ?? null;
    const isImplied =
      !isView(object) ||
      object.kind !== 'view' ||
      object.relation.columns.every(({ name }, at) => order?.[at] === name);
    return [
      ...(isRenamed ? [entryOf(former, former.hash, '')] : []),
      isImplied ? entry : { ...entry, order },
    ];
  });
  return [...made, ...drop.map((object) => entryOf(object, object.hash, ''))];
}

const heading = `-- jsonalchemy:${migrationFormat}`;
export const uninstallHeading = `${heading} uninstall`;

/** Lines of PL/pgSQL that raise unless each object is ours, and as its entry expects. They need `it` and `hash`. */
export function renderManifest({ routines, objects }: Manifest, owner: string): string[] {
  const text = `{"routines":${json(routines)},"objects":[${objects.map((it) => `\n    ${json(it)}`)}]}`;
  const owners = owner === 'codegen' ? owner : `(?:codegen|${owner})`;
  return [
    `${heading} changes these objects from one hash to another. The next migration starts from this list.`,
    `  FOR it IN SELECT * FROM json_to_recordset(${dollarQuoted(text, 'manifest')}::json -> 'objects') o(schema text, name text, before text, after text), to_regclass(format('%I.%I', schema, name)) made LOOP`,
    `    hash := CASE WHEN it.made IS NULL THEN '' ELSE substring(obj_description(it.made, 'pg_class') FROM '^${markPrefix}[0-9]+ name=[0-9a-f]+ owner=${owners} hash=([-0-9a-f]+)') END;`,
    `    IF hash IS NULL THEN RAISE 'the name % is taken by something that drizzle-jsonalchemy did not create', it.made; END IF;`,
    `    IF it.before <> '${unknown}' AND hash NOT IN (it.before, it.after) THEN RAISE '% is not as the earlier migrations left it. Did another branch change it?', it.name; END IF; END LOOP;`,
  ];
}

function parseManifest(text: string): Manifest {
  const [, , found = ''] = /(\$manifest\w*\$)(.*?)\1/s.exec(text) ?? [];
  const { routines, objects }: Manifest = JSON.parse(found);
  const isWhole = ({ kind, schema, name, before, after }: Entry): boolean =>
    [kind, schema, name, before, after].every((it) => typeof it === 'string');
  if (!objects.every(isWhole)) throw new SyntaxError('An entry lacks a field.');
  return { routines: [...routines], objects };
}

/** A file has several if migrations were joined into one. An uninstall counts as one, with no `objects`. */
export function readManifests(
  file: string,
  sql: string,
): (Partial<Manifest> & { format: number })[] {
  const headings = [...sql.matchAll(/^[ \t]*-- jsonalchemy:(\d+) /gm)];
  return headings.map(({ 1: digits, index }, at) => {
    const fail = (code: ErrorCode, problem: string): never => {
      throw new JsonAlchemyError(`${file}:${sql.slice(0, index).split('\n').length}: ${problem}`, {
        code,
      });
    };
    const [format, text] = [Number(digits), sql.slice(index, headings[at + 1]?.index)];
    if (format > migrationFormat)
      fail('newer-format', 'written by a newer drizzle-jsonalchemy. Upgrade this one.');
    if (text.trimStart().startsWith(uninstallHeading)) return { format };
    try {
      if (format === migrationFormat) return { format, ...parseManifest(text) };
      const routines = at === 0 ? readLegacyRoutines(sql) : [];
      return { format, routines, objects: readLegacyEntries(format, text) };
    } catch {
      return fail('damaged-record', 'this record was damaged. Restore it from version control.');
    }
  });
}

/** The records of the views that a migration makes. Each stands once, as its view's comment. */
export function readRecordTexts(sql: string): { owner: string; text: string }[] {
  const records = new RegExp(
    String.raw`(\$record\w*\$)${markPrefix}\d+ name=\w+ owner=(\S+).*\n([^]*?)\1`,
    'g',
  );
  return [...sql.matchAll(records)].map(([, , owner = '', text = '']) => ({ owner, text }));
}
