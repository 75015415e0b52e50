// A migration lists the objects that it changes, with the hash that each has before and after. The
// database checks the list when the migration runs, and the next `generate` starts from it.

import { JsonAlchemyError } from '../errors.js';
import type { ObjectIdentity } from '../objects/kinds.js';
import { literal } from '../postgres/quote.js';
import { currentFormat, markPrefix } from '../sql/marks.js';
import { type Changes, unknown } from './diff.js';

/** An empty hash is that of an object that is not there. */
export interface Entry extends Omit<ObjectIdentity, 'hash'> {
  readonly format: number;
  /** Format 1 does not say. */
  readonly before?: string;
  readonly after: string;
}

/** An index or a live table is named for its definition, so it may be there already, or missing. */
export function entriesOf({ put, formers, drop }: Changes): Entry[] {
  const entry = ({ kind, schema, name }: ObjectIdentity, before: string, after: string): Entry => ({
    format: currentFormat,
    kind,
    schema,
    name,
    before: kind.endsWith('view') ? before : unknown,
    after,
  });
  return [
    ...put.flatMap((object) => {
      const former = formers.get(object);
      if (!former || former.name === object.name)
        return entry(object, former?.hash ?? '', object.hash);
      return [entry(former, former.hash, ''), entry(object, '', object.hash)];
    }),
    ...drop.map((object) => entry(object, object.hash, '')),
  ];
}

const heading = `-- jsonalchemy:${currentFormat} changes these objects from one hash to another. The next migration starts from this list.`;

/** Lines of PL/pgSQL that raise unless each object is ours, and as its entry expects. They need `it` and `hash`. */
export function checkLines(entries: readonly Entry[], owner: string): string[] {
  const rows = entries.map(
    ({ kind, schema, name, before = '', after }) =>
      `    (${[kind, schema, name, before, after].map(literal).join(', ')})`,
  );
  const owners = owner === 'codegen' ? owner : `(?:codegen|${owner})`;
  return [
    heading,
    '  FOR it IN SELECT * FROM (VALUES',
    `${rows.join(',\n')}) o(kind, schema, name, before, after), to_regclass(format('%I.%I', schema, name)) made LOOP`,
    `    hash := CASE WHEN it.made IS NULL THEN '' ELSE substring(obj_description(it.made, 'pg_class') FROM '^${markPrefix}[0-9]+ name=[0-9a-f]+ owner=${owners} hash=([-0-9a-f]+)') END;`,
    `    IF hash IS NULL THEN RAISE 'the name % is taken by something that drizzle-jsonalchemy did not create', it.made; END IF;`,
    `    IF it.before <> '${unknown}' AND hash NOT IN (it.before, it.after) THEN RAISE '% is not as the earlier migrations left it. Did another branch change it?', it.name; END IF;`,
    '  END LOOP;',
  ];
}

const text = `E?'[^']*(?:''[^']*)*'`;

function textOf(constant: string): string {
  const inner = constant.replace(/^E?'|'$/g, '').replaceAll("''", "'");
  if (!constant.startsWith('E')) return inner;
  return inner.replace(/\\(?:u([0-9a-f]{4})|\\)/g, (_, code) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : '\\',
  );
}

export function entriesIn(file: string, sql: string): Entry[] {
  return [...sql.matchAll(/^[ \t]*-- jsonalchemy:(\d+) (\w+) (.*)/gm)].flatMap(
    ({ 1: format, 2: action, 3: json = '', index }): Entry[] => {
      const fail = (problem: string): never => {
        throw new JsonAlchemyError(`${file}:${sql.slice(0, index).split('\n').length}: ${problem}`);
      };
      const damage = 'this record was damaged. Restore it from version control.';
      if (Number(format) > currentFormat)
        fail('written by a newer drizzle-jsonalchemy. Upgrade this one.');
      if (format !== '1') {
        const row = String.raw`\s*\(\s*${Array(5).fill(`(${text})`).join(String.raw`\s*,\s*`)}\s*\)\s*(,?)`;
        const rows = new RegExp(row, 'gy');
        rows.lastIndex =
          index + (/\bVALUES\b/i.exec(sql.slice(index))?.index ?? 0) + 'VALUES'.length;
        const found = [...sql.matchAll(rows)];
        if (found.at(-1)?.[6] !== '') fail(damage);
        return found.map((it) => {
          const [kind, schema, name, before, after] = it.slice(1, 6).map(textOf);
          return { format: Number(format), kind, schema, name, before, after } as Entry;
        });
      }
      try {
        const [kind, schema, name, hash] = JSON.parse(json);
        return action === 'setup'
          ? []
          : [{ format: 1, kind, schema, name, after: action === 'put' ? hash : '' }];
      } catch {
        return fail(damage);
      }
    },
  );
}

/** The records of the views that a migration makes. */
export function notesIn(sql: string): { note: string; owner?: string }[] {
  const format1 = [...sql.matchAll(new RegExp(String.raw`\$sql\d*\$, (${text})\)`, 'g'))].map(
    (it) => ({ note: textOf(it[1] as string) }),
  );
  const comments = sql.matchAll(
    new RegExp(
      String.raw`COMMENT ON (?:MATERIALIZED )?VIEW .*? IS (\$record\w*\$)${markPrefix}\d+ name=\w+ owner=(\S+).*\n([^]*?)\1`,
      'g',
    ),
  );
  return [
    ...format1,
    ...[...comments].map(([, , owner, note]) => ({ owner, note: note as string })),
  ];
}
