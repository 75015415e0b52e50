// Plans a definition that arrives while the app runs.

import type { JsonViewDefinition } from '../config.js';
import type { Database } from '../database/session.js';
import { dialectOf } from '../drizzle-internals.js';
import { findOnPath } from '../objects/lookup.js';
import { moveToSchema } from '../objects/records.js';
import { type PlannedView, planView } from '../plan/plan.js';
import { recordOf, type ViewRecord } from '../plan/record.js';
import { isStandardSchema } from '../schema/standard.js';

async function loadAndPlan(db: Database, definition: JsonViewDefinition): Promise<PlannedView> {
  const schema = definition.options?.schema;
  if (isStandardSchema(schema)) {
    const { createRequire } = await import('node:module');
    return planView(definition, dialectOf(db), { loadPackage: createRequire(`${process.cwd()}/`) });
  }
  // Only a path gets access to files, and only then are the file parsers loaded.
  if (typeof schema !== 'string') return planView(definition, dialectOf(db));
  const { LocalSchemaFiles } = await import('../schema/files.js');
  return planView(definition, dialectOf(db), { files: new LocalSchemaFiles(process.cwd()) });
}

/** Drizzle leaves a table with no schema to the search path, so the view goes where the app's queries do. */
async function followSearchPath(db: Database, record: ViewRecord): Promise<ViewRecord> {
  const { schema, name } = record.plan.table;
  return schema === 'public'
    ? moveToSchema(record, (await findOnPath(db, name)) ?? schema)
    : record;
}

export async function planDefinition(
  db: Database,
  definition: JsonViewDefinition,
): Promise<ViewRecord> {
  return followSearchPath(db, recordOf(await loadAndPlan(db, definition)));
}
