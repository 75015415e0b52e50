// A value that Postgres supplies: a column, a field or `sql`.

import { type SQL, type SQLWrapper, sql } from 'drizzle-orm';
import { keepingDigits } from '../../columns/floats.js';
import type { Property } from '../../columns/origin.js';
import { JsonAlchemyError } from '../../errors.js';
import { spellSql } from '../../sql/moves.js';
import { readValue } from '../../sql/readers.js';
import { named } from '../documents.js';
import { sqlAsJson } from '../json.js';
import { inside, type Place, subjectOf } from '../places.js';
import { writingOf } from '../property-values.js';
import { container, nearest, wrongKind } from './stored.js';

const givenName = 'ja_given';
export const given = sql.raw(givenName);

/** `body` sees the value as `given`, in JSON. It is computed for each row, as a volatile one must be. */
export function withGiven(value: SQLWrapper, body: SQL): SQL {
  // A subquery that mentions nothing of the row would run once for the whole statement.
  return named(
    given,
    sql`jsonb_build_array(${keepingDigits(value)}, ${nearest} IS NULL) -> 0`,
    body,
  );
}

/** The property's own reader, which its view has installed, on the jsonb called `name`. */
export function readAs(property: Property, name: string): string {
  const { type, version, maxBytes } = property;
  const source = { kind: 'value', level: 0, steps: [], type, version, maxBytes } as const;
  const stored = { jsonb: name, text: `(${name} #>> '{}')` };
  return `(${readValue(source, writingOf(property).type.sqlType, stored)})`;
}

/** `given`, as the property's schema spells it. */
function respelled(property: Property, place: Place): SQL {
  const { type, form } = writingOf(property);
  const read = readAs(property, givenName);
  const text = `(${givenName} #>> '{}')`;
  const byForm = { string: text, boolean: `${text}::boolean`, number: `${text}::numeric` }[
    form as string
  ];
  const spelled = spellSql(property, read) ?? byForm ?? `trim_scale(${text}::numeric)`;
  if (property.spelling && !property.spelling.format)
    throw new JsonAlchemyError(
      `${subjectOf(place)} takes no SQL, since its schema accepts no usual spelling of a time. Give it a string.`,
      { code: 'invalid-argument' },
    );
  const unread = wrongKind(place, 'the new value is', given, ` that is not ${type.reads}`);
  return sql`CASE WHEN ${given} = 'null' THEN ${given} WHEN ${sql.raw(read)} IS NULL THEN to_jsonb(${unread})
    ELSE to_jsonb(${sql.raw(spelled)}) END`;
}

/** As JSON. For a view's property, it is read as that type and spelled as the schema says. */
export function sqlValue(value: SQLWrapper, place: Place): SQL {
  const property = place.outline?.property;
  if (!property?.type) return sqlAsJson(value);
  if (!property.isList) return withGiven(value, respelled(property, place));
  const list = container('array', given, place, 'the new value is');
  const elements = sql`SELECT ${respelled(property, inside(place, null))}
    FROM jsonb_array_elements(${list}) WITH ORDINALITY ${given}(${given}, ja_position) ORDER BY ja_position`;
  return withGiven(
    value,
    sql`CASE WHEN ${given} = 'null' THEN ${given} ELSE to_jsonb(ARRAY(${elements})) END`,
  );
}
