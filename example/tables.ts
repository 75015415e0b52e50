import { integer, jsonb, pgTable, serial } from 'drizzle-orm/pg-core';
import { formsIndexes } from './generated/indexes.js';

export const forms = pgTable(
  'forms',
  {
    id: serial('id').primaryKey(),
    typeId: integer('type_id').notNull(),
    data: jsonb('data'),
  },
  (t) => [...formsIndexes(t)],
);
