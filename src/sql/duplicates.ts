import { doBlock, literal, qualified, regclassLiteral } from '../postgres/quote.js';
import type { ColumnIndex } from './indexes.js';

const mostNamed = 5;

/** Postgres would name one duplicate, by the index's expressions, after stopping writers to find it. */
export function refuseDuplicates(viewName: string, { index, columns }: ColumnIndex): string {
  const keys = index.keys ?? [index.expression];
  const paths = columns.map(({ path, source }) =>
    source.kind === 'table' ? source.column.name : path?.join('.'),
  );
  const values = keys.map((_, at) => `k${at}`).join(', ');
  const problem = `the view "${viewName}" cannot be unique on (${paths.join(', ')}), since rows share `;
  return doBlock(`#variable_conflict use_column
DECLARE shared text; BEGIN IF to_regclass(${regclassLiteral({ ...index.table, name: index.name })}) IS NOT NULL THEN RETURN; END IF;
  SELECT string_agg(format('%s in %s rows', left(ROW(${values})::text, 100), n), ', ') INTO shared FROM (SELECT *, count(*) AS n
    FROM (SELECT ${keys.join(', ')} FROM ${qualified(index.table)}${index.predicate ? ` WHERE ${index.predicate}` : ''}) r(${values})
    WHERE num_nulls(${values}) = 0 GROUP BY ${values} HAVING count(*) > 1 ORDER BY n DESC, ${values} LIMIT ${mostNamed}) d;
  IF shared IS NOT NULL THEN RAISE unique_violation USING MESSAGE = ${literal(problem)} || shared, HINT = 'Change or delete those rows, or remove "unique".'; END IF;
END`);
}
