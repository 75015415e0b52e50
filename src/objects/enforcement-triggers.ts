// The statements that put a compiled schema on its table's writes.

import { findPins } from '../filter/pins.js';
import { printOnRow } from '../filter/print.js';
import type { Condition } from '../filter/tree.js';
import { isLive } from '../live/tables.js';
import type { TableColumn, ViewPlan } from '../plan/model.js';
import { identifier, literal, ownSchema, qualified, regclassLiteral } from '../postgres/quote.js';
import { callOf, nameOf, type Routine } from '../postgres/routine.js';
import { compareText } from '../text.js';
import { doNothing, refuseDocument, routeSchema, triggerPrefix } from './routines/enforcement.js';

type Row = 'NEW' | 'OLD';

/** A part of the filter that holds a column, or text inside it, to one value. */
interface Pin {
  readonly column: TableColumn;
  readonly path: string;
  /** SQL for the value, as the column would print it. */
  readonly text: string;
}

function partsOf(condition: Condition): readonly Condition[] {
  return condition.kind === 'AND' ? condition.operands.flatMap(partsOf) : [condition];
}

/** Only where equal values have equal text, in any session. */
function asPin(part: Condition): Pin | undefined {
  const [pin] = findPins(part);
  if (!pin) return undefined;
  const { column, path, value } = pin;
  if (path || /^(text|varchar(\(\d+\))?)$/.test(column.sqlType))
    return { column, path, text: `${value}::text` };
  if (column.sqlType === 'uuid') return { column, path, text: `${value}::uuid::text` };
  const isInteger =
    /^(smallint|integer|bigint)$/.test(column.sqlType) && /^[(']?-?\d+[)']?$/.test(value);
  return isInteger ? { column, path, text: `${value}::numeric::text` } : undefined;
}

function valuesOn(row: Row, pins: readonly Pin[]): string {
  return `ARRAY[${pins.map((it) => `(${row}.${identifier(it.column.name)}${it.path})::text`).join(', ')}]`;
}

/** When a write is checked. An update is not, if the row was in the view and its document stays as it is. */
function conditionsOf(
  { document }: ViewPlan,
  parts: readonly Condition[],
  pins: readonly Pin[],
): Record<'insert' | 'update', string> {
  const filterOn = (row: Row): string =>
    parts.map((it) => `(${printOnRow(it, row)})`).join(' AND ');
  // json has no equality.
  const cast = document.sqlType.startsWith('jsonb') ? '' : '::text';
  const documentOn = (row: Row): string => `${row}.${identifier(document.name)}${cast}`;
  const changes = [
    ...(parts.length > 0 ? [`(${filterOn('OLD')}) IS NOT TRUE`] : []),
    ...(pins.length > 0 ? [`${valuesOn('NEW', pins)} <> ${valuesOn('OLD', pins)}`] : []),
    `${documentOn('NEW')} IS DISTINCT FROM ${documentOn('OLD')}`,
  ].join(' OR ');
  if (parts.length === 0) return { insert: 'true', update: changes };
  return { insert: filterOn('NEW'), update: `${filterOn('NEW')} AND (${changes})` };
}

export interface Attachment {
  readonly statements: readonly string[];
  readonly routines: readonly Routine[];
}

/** `main` is the name of the schema's first function, which ends in `hash`. */
export function attachmentOf(plan: ViewPlan, main: string, hash: string): Attachment {
  const parts = plan.filter ? partsOf(plan.filter.tree) : [];
  const document = `NEW.${identifier(plan.document.name)}`;
  const pins = (isLive(plan) ? parts : [])
    .flatMap((it) => asPin(it) ?? [])
    .sort((a, b) => compareText(a.column.name + a.path, b.column.name + b.path));

  if (pins.length === 0) {
    const check = `${nameOf(refuseDocument)}(${ownSchema}.${main}(${document}))`;
    const statements = Object.entries(conditionsOf(plan, parts, [])).map(
      ([event, condition]) =>
        `CREATE OR REPLACE TRIGGER ${triggerPrefix}${hash}_${event} AFTER ${event.toUpperCase()} ON ${qualified(plan.table)} FOR EACH ROW\n` +
        `  WHEN (CASE WHEN ${condition}\n    THEN ${check} END)\n  EXECUTE FUNCTION ${nameOf(doNothing)}()`,
    );
    return { statements, routines: [refuseDocument, doNothing] };
  }

  const { insert, update } = conditionsOf(
    plan,
    parts.filter((it) => !asPin(it)),
    pins,
  );
  const call = callOf(
    routeSchema,
    regclassLiteral(plan.table),
    literal(main),
    `columns => ARRAY[${pins.map((it) => literal(it.column.name)).join(', ')}]::name[]`,
    `pinned => ARRAY[${pins.map((it) => it.text).join(', ')}]`,
    `\n  row_values => ${literal(valuesOn('NEW', pins))}`,
    `document => ${literal(document)}`,
    `on_insert => ${literal(insert)}`,
    `\n  on_update => ${literal(update)}`,
  );
  return { statements: [call.replaceAll(' \n', '\n')], routines: [routeSchema] };
}
