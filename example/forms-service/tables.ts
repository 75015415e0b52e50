import { index, integer, jsonb, pgTable, serial } from 'drizzle-orm/pg-core';

export const submissions = pgTable(
  'submissions',
  {
    id: serial('id').primaryKey(),
    tenantId: integer('tenant_id').notNull(),
    answers: jsonb('answers'),
  },
  (t) => [index('submissions_tenant').on(t.tenantId, t.id)],
);
