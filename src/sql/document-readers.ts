import { reader, returning } from '../column-types/shared/reader.js';
import { nameOf, type Routine } from '../postgres/routine.js';

// A `json` column takes what jsonb and every JSON operator refuse: \u0000, half a surrogate pair,
// a number beyond `numeric`, great depth or size. Such a string or number becomes null, and the
// rest of the document stays readable. Once \\ and \" are respelled, quotes only delimit strings.
export const jsonToJsonb = reader(
  'to_jsonb_v1',
  'document json',
  'jsonb',
  String.raw`
DECLARE
  raw pg_catalog.text COLLATE pg_catalog."C" := document::text;
  pieces pg_catalog.text[] COLLATE pg_catalog."C";
BEGIN
  IF octet_length(raw) > 32000000 THEN RETURN NULL; END IF;
  IF raw !~ E'\\\\u(0000|[dD][89a-fA-F])|[0-9][eE][+-]?[0-9]{4,}([]}, \t\n\r]|$)'
    AND (octet_length(raw) < 4000 OR (raw !~ '[0-9]{100}'
      AND octet_length(raw) - octet_length(replace(replace(raw, '[', ''), '{', '')) < 2000))
  THEN RETURN raw::jsonb; END IF;

  raw := replace(replace(raw, E'\\\\', E'\\u005c'), E'\\"', E'\\u0022');
  pieces := string_to_array(raw, '"');
  IF 2000 < (
    SELECT max(depth) FROM (
      SELECT sum(CASE WHEN bracket IN ('[', '{') THEN 1 ELSE -1 END) OVER (ORDER BY at) AS depth
      FROM string_to_table((
        SELECT regexp_replace(string_agg(piece, '' ORDER BY at), '[^][{}]+', '', 'g')
        FROM unnest(pieces) WITH ORDINALITY p(piece, at) WHERE at % 2 = 1
      ), NULL) WITH ORDINALITY b(bracket, at)
    ) depths
  ) THEN RETURN NULL; END IF;

  RETURN (
    SELECT string_agg(CASE
      WHEN at % 2 = 1 AND piece !~ '[eE][+-]?[0-9]{4}|[0-9]{100}' THEN piece
      WHEN at % 2 = 1 THEN (
        SELECT string_agg(CASE WHEN token[1] ~ '^-?[0-9]'
          AND (length(token[1]) > 6000 OR token[1] ~ '[eE][+-]?0*[1-9][0-9]{4}')
          THEN 'null' ELSE token[1] END, '' ORDER BY n)
        FROM regexp_matches(piece, '-?[0-9][-+.eE0-9]*|[^-0-9]+', 'g') WITH ORDINALITY t(token, n))
      WHEN strpos(piece, E'\\u') = 0 OR regexp_replace(piece, E'\\\\ud[89ab]..\\\\ud[c-f]..', '', 'gi')
        !~* E'\\\\u(0000|d[89a-f])' THEN '"' || piece || '"'
      WHEN following ~ E'^[ \t\n\r]*:' THEN E'"\\ufffd"'
      ELSE 'null' END, '' ORDER BY at)
    FROM unnest(pieces, pieces[2:]) WITH ORDINALITY p(piece, following, at)
  )::jsonb;
END`,
);

export const arrayOrNull = reader(
  'to_array_v1',
  'value jsonb',
  'jsonb',
  returning("CASE WHEN jsonb_typeof(value) = 'array' THEN value END"),
);

/** `to_jsonb` is not immutable. Beyond the size that is tested for, jsonb may not hold the result. */
function listReader(type: 'json' | 'jsonb'): Routine {
  const element = type === 'json' ? `${nameOf(jsonToJsonb)}(item)` : "item #> '{}'";
  return reader(
    `from_${type}_list_v1`,
    `document ${type}[]`,
    'jsonb',
    `
DECLARE
  items jsonb[] := ARRAY(SELECT ${element} FROM unnest(document) item);
BEGIN
  RETURN CASE WHEN pg_column_size(items) + 8 * cardinality(items)::bigint < 200000000 AND cardinality(items) < 10000000
    THEN to_jsonb(items) END;
END`,
    type === 'json' ? [jsonToJsonb] : [],
  );
}

export const listReaders = { json: listReader('json'), jsonb: listReader('jsonb') };

/** The function that makes jsonb of a column of this type. An array of documents is one that is an array. */
export function documentReaderOf(sqlType: string): Routine | undefined {
  if (sqlType.endsWith(']')) return listReaders[sqlType.startsWith('jsonb') ? 'jsonb' : 'json'];
  return sqlType === 'json' ? jsonToJsonb : undefined;
}
