// A forms service in which each tenant brings a JSON Schema. Each function takes the tenant and the JSON
// body of a request, and gives the response. Any web framework can put routes in front of it.

import {
  checkJsonView,
  createJsonView,
  type ErrorCode,
  JsonAlchemyError,
  type JsonViewDefinition,
  type JsonViewHandle,
  jsonView,
  loadJsonView,
  selectPage,
  violationOf,
} from 'drizzle-jsonalchemy';
import { eq } from 'drizzle-orm';
import type { PostgresJsDatabase } from 'drizzle-orm/postgres-js';
import { submissions } from './tables.js';

type Route = (tenant: number, body?: unknown) => Promise<Response>;

/** The errors that are the tenant's to correct. Any other is ours, and is thrown. */
const statuses: Partial<Record<ErrorCode, number>> = {
  'invalid-request': 400,
  'invalid-cursor': 400,
  'view-not-found': 404,
  'invalid-rows': 409,
  'key-changed': 409,
  'invalid-definition': 422,
  'invalid-schema': 422,
  'schema-conflict': 422,
  'unenforceable-schema': 422,
};

function route(work: Route): Route {
  return (tenant, body) =>
    work(tenant, body).catch((error: unknown) => {
      const violation = violationOf(error);
      if (violation) return Response.json({ violation }, { status: 422 });
      if (!(error instanceof JsonAlchemyError) || !statuses[error.code]) throw error;
      return Response.json(
        { code: error.code, message: error.message },
        { status: statuses[error.code] },
      );
    });
}

function formOf(tenant: number, schema: unknown): JsonViewDefinition {
  // A string would be taken for the path of a file.
  if (typeof schema !== 'object' || schema === null)
    throw new JsonAlchemyError('The schema must be a JSON object.', { code: 'invalid-schema' });
  return jsonView(`form_${tenant}`, {
    column: submissions.answers,
    where: eq(submissions.tenantId, tenant),
    schema,
    storage: 'live',
    enforce: true,
    include: { id: submissions.id },
    // Rows then have no bigint, which JSON cannot hold.
    formats: { int64: 'decimal' },
  });
}

export function formsService(
  db: PostgresJsDatabase,
): Record<'preview' | 'setSchema' | 'fields' | 'submit' | 'list', Route> {
  const forms = new Map<number, JsonViewHandle>();

  /** Another process may have changed the tenant's schema. */
  async function load(tenant: number): Promise<JsonViewHandle> {
    const known = forms.get(tenant);
    const form =
      known && (await known.isCurrent(db)) ? known : await loadJsonView(db, `form_${tenant}`);
    forms.set(tenant, form);
    return form;
  }

  return {
    preview: route(async (tenant, schema) => {
      const problems = await checkJsonView(db, formOf(tenant, schema), { limit: 100 });
      return Response.json({ problems });
    }),

    setSchema: route(async (tenant, schema) => {
      const { columns } = await createJsonView(db, formOf(tenant, schema), { replace: true });
      return Response.json({ columns });
    }),

    fields: route(async (tenant) => Response.json({ columns: (await load(tenant)).columns })),

    // The validator lists every mistake. The database would refuse the first, also if the schema has just changed.
    submit: route(async (tenant, answers) => {
      const { validate } = await load(tenant);
      if (!validate(answers)) return Response.json({ errors: validate.errors }, { status: 422 });
      const [row] = await db
        .insert(submissions)
        .values({ tenantId: tenant, answers })
        .returning({ id: submissions.id });
      return Response.json(row, { status: 201 });
    }),

    list: route(async (tenant, request) => {
      const { view } = await load(tenant);
      return Response.json(await selectPage(db, view, request, { maxLimit: 100 }));
    }),
  };
}
