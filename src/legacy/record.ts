// Opens a view's record, in whichever format it was stored.

import { currentNameOf } from '../column-types/index.js';
import { JsonAlchemyError } from '../errors.js';
import { readFilter } from '../filter/filter.js';
import type { ColumnPlan } from '../plan/model.js';
import { parseRecord, type ViewRecord } from '../plan/record.js';

/** Format 1 is the plan itself, as one line of JSON, with some types under other names. */
function readFormat1(text: string): ViewRecord {
  const { plan, schema }: ViewRecord = JSON.parse(text);
  const renamed = ({ source, ...column }: ColumnPlan): ColumnPlan => ({
    ...column,
    source:
      source.kind === 'value' && source.type
        ? { ...source, type: currentNameOf(source.type) }
        : source,
  });
  const relations = plan.relations.map((it) => ({ ...it, columns: it.columns.map(renamed) }));
  const filter = plan.filter && readFilter(plan.filter, plan.table);
  return { plan: { ...plan, filter, relations }, schema };
}

export function readRecord(text: string, viewName: string): ViewRecord {
  try {
    return text.startsWith('{') ? readFormat1(text) : parseRecord(text);
  } catch (cause) {
    throw new JsonAlchemyError(
      `The comment on the view "${viewName}" was edited. Create it again.`,
      { code: 'damaged-record', cause },
    );
  }
}
