// Objects and changes with no database, for the tests of src/migrate.

import { eq } from 'drizzle-orm';
import { parseStatements, spreadRoles } from '../../codegen/kit/statements.js';
import { changesBetween } from '../../src/migrate/diff.js';
import { schedule } from '../../src/migrate/scheduler.js';
import { objectsOf } from '../../src/objects/kinds.js';
import { recordOf } from '../../src/plan/record.js';
import { forms, object, planOf } from './fixtures.js';

/** What a view of these properties needs. It has the rows of `typeId`. */
export function viewObjects(name, properties, { typeId = 1, ...options } = {}) {
  const planned = planOf(object(properties), { where: eq(forms.typeId, typeId), ...options }, name);
  return objectsOf([recordOf(planned)], 'codegen');
}

/** The same objects, as an inspection would find them. */
export const asPresent = (objects) =>
  objects.map((it) => ({
    kind: it.kind,
    schema: it.schema,
    name: it.name,
    hash: it.hash,
    recorded: it,
    table: it.plan.table,
    order: it.kind === 'view' ? it.relation.columns.map(({ name }) => name) : undefined,
  }));

export function scheduleFor(before, after, foreignSql = '') {
  const present = asPresent(before);
  const foreign = spreadRoles(parseStatements([foreignSql]));
  const changes = changesBetween(present, after, foreign);
  return { present, changes, foreign, scheduled: schedule(changes, foreign, present) };
}
