// The indexes of one live table. `item` is that table's part of a recipe.

import { fixedPath, nameOf, routine } from '../../postgres/routine.js';
import { fillSlots, template } from '../../postgres/template.js';
import { markOf } from '../../sql/marks.js';
import { noRows, percentToReadOf, repeatsTooMuchIn, warnOfEmptyIndex } from '../../sql/repeats.js';
import { liveRelation, partOf, relationOf } from './catalog.js';
import { claim } from './ownership.js';

const indexesOf = `jsonb_to_recordset(item -> 'indexes') i(name text, method text, keys text, companion text)`;

// A table that is yet to be filled is judged by its first rows to come.
const findRepeats = template(repeatsTooMuchIn('SELECT {{keys}} FROM {{sample}}', '{{percent}}'), {
  keys: 'wanted.keys',
  percent: percentToReadOf('live'),
  sample: `CASE pg_relation_size(live) WHEN 0 THEN ${partOf('table_name', 'source')}
      ELSE format('%s TABLESAMPLE BERNOULLI (%s) REPEATABLE (0)', live, ${percentToReadOf('live')}) END`,
});

const createIndex = template(
  'CREATE INDEX {{name}} ON {{live}} USING {{method}} ({{keys}}) {{predicate}}',
  {
    name: 'quote_ident(wanted.name)',
    method: 'wanted.method',
    keys: 'wanted.keys',
    predicate: `CASE WHEN is_too_slow THEN 'WHERE ${noRows}' END`,
  },
);

/** Builds those that are missing. It keeps the caller's search path, which may have to find pg_trgm. */
export const buildIndexes = routine(
  'PROCEDURE build_indexes_v1(item jsonb, owner regrole) LANGUAGE plpgsql',
  `
DECLARE
  table_name text := item ->> 'name';
  live regclass := ${relationOf('table_name')};
  wanted record;
  is_too_slow boolean;
BEGIN
  FOR wanted IN SELECT * FROM ${indexesOf} LOOP
    IF ${relationOf('wanted.name')} IS NULL THEN
      is_too_slow := false;
      IF wanted.companion IS NOT NULL THEN EXECUTE ${findRepeats} INTO is_too_slow; END IF;
      EXECUTE ${createIndex};
      IF is_too_slow THEN ${warnOfEmptyIndex('quote_ident(wanted.name)')}; END IF;
    END IF;
    CALL ${nameOf(claim)}(${relationOf('wanted.name')}, owner);
    CALL ${nameOf(claim)}(${relationOf('wanted.companion')}, owner);
  END LOOP;
END`,
  [liveRelation, claim, fillSlots],
);

/** Drops those of ours that the recipe no longer lists. */
export const trimIndexes = routine(
  `PROCEDURE trim_indexes_v1(item jsonb) LANGUAGE plpgsql ${fixedPath}`,
  `
DECLARE
  unwanted regclass;
BEGIN
  FOR unwanted IN SELECT c.oid FROM pg_index JOIN pg_class c ON c.oid = indexrelid
    WHERE indrelid = ${relationOf("item ->> 'name'")} AND ${markOf('c')} IS NOT NULL
      AND NOT EXISTS (SELECT FROM ${indexesOf} WHERE relname IN (i.name, i.companion))
      AND (item -> 'leaving' ? relname) IS NOT TRUE
  LOOP
    EXECUTE format('DROP INDEX %s', unwanted);
  END LOOP;
END`,
  [liveRelation],
);
