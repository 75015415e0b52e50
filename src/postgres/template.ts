// SQL that a routine writes, as a template with named slots: `DROP VIEW {{name}}`.

import { fixedPath, nameOf, routine } from './routine.js';

/** It takes one pass, so a value that looks like a slot stays text. NULL fills a slot with nothing. */
export const fillSlots = routine(
  `FUNCTION fill_slots_v1(template text, slots jsonb) RETURNS text LANGUAGE sql IMMUTABLE ${fixedPath}`,
  `
  SELECT string_agg(CASE n % 2 WHEN 1 THEN piece ELSE slots ->> piece END, '' ORDER BY n)
  FROM regexp_split_to_table(template, '[{][{]|[}][}]') WITH ORDINALITY p(piece, n)`,
);

type SlotsIn<TText> = TText extends `${string}{{${infer TSlot}}}${infer TRest}`
  ? TSlot | SlotsIn<TRest>
  : never;

/**
 * An SQL expression for the filled template. A slot takes the routine's variable of the same name,
 * unless `values` has an expression for it.
 */
export function template<TText extends string>(
  text: TText,
  values: { readonly [Slot in SlotsIn<TText>]?: string } = {},
): string {
  const given: Record<string, string | undefined> = values;
  const slots = new Set([...text.matchAll(/\{\{(\w+)\}\}/g)].map(([, name]) => String(name)));
  const pairs = [...slots].map((name) => `'${name}', ${given[name] ?? name}`);
  return `${nameOf(fillSlots)}($template$${text}$template$,\n    jsonb_build_object(${pairs.join(', ')}))`;
}
