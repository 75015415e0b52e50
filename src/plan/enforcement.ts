// Refuses an `enforce` that the database could not keep to the letter.

import { compileFunctions, unenforceable } from '../enforce/functions.js';
import { JsonAlchemyError, type SchemaLocation } from '../errors.js';
import type { Json } from '../schema/json.js';
import { reachableFrom, type SchemaNode } from '../schema/node.js';
import { serializeSchema } from '../schema/serialize.js';
import type { ViewPlan } from './model.js';

export function assertEnforceable({ name, document, filter }: ViewPlan, root: SchemaNode): void {
  if (filter?.unindexable) {
    throw new JsonAlchemyError(
      `\`where\` uses ${filter.unindexable}, so a row could enter the view with no write for \`enforce\` ` +
        "to check. Move that part into the view's queries.",
      { code: 'invalid-definition' },
    );
  }
  // A view can do without these parts, where `pick` or `omit` leaves them out or they become jsonb.
  for (const { fault, unresolvedRef, location } of reachableFrom(root)) {
    if (fault) throw fault;
    if (unresolvedRef)
      throw unenforceable(
        location,
        `${unresolvedRef} has no local copy. Put it in the schema, or map it with \`refs\``,
      );
  }
  const locations = new Map<Json, SchemaLocation>();
  const schema = serializeSchema(root, locations);
  compileFunctions({ schema, viewName: name, sqlType: document.sqlType, name: 'trial', locations });
}
