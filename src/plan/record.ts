import { JsonAlchemyError } from '../errors.js';
import type { Json } from '../schema/json.js';
import type { SchemaNode } from '../schema/node.js';
import { serializeSchema } from '../schema/serialize.js';
import type { ViewPlan } from './model.js';

/** What the database keeps of a view, so that any process can load, refresh and check it. */
export interface ViewRecord {
  /** Stored records must stay readable: a change to `ViewPlan` that is not an addition is a new format. */
  readonly format: 1;
  readonly plan: ViewPlan;
  readonly schema: Json;
}

export function writeRecord({ plan, schema }: { plan: ViewPlan; schema: SchemaNode }): string {
  return JSON.stringify({ format: 1, plan, schema: serializeSchema(schema) } satisfies ViewRecord);
}

export function readRecord(text: string, viewName: string): ViewRecord {
  let record: ViewRecord;
  try {
    record = JSON.parse(text);
  } catch {
    throw new JsonAlchemyError(
      `The comment on the view "${viewName}" was edited. Create it again.`,
    );
  }
  if (record.format === 1) return record;
  throw new JsonAlchemyError(
    `"${viewName}" was made by a newer drizzle-jsonalchemy. Upgrade this one.`,
  );
}
