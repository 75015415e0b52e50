import { defineConfig, jsonView } from 'drizzle-jsonalchemy';
import { eq } from 'drizzle-orm';
import { forms } from './example/tables.js';

export default defineConfig({
  out: './example/generated',
  views: [
    jsonView('my_view', {
      column: forms.data,
      where: eq(forms.typeId, 1),
      schema: './example/schemas/form.schema.json',
    }),
    jsonView('list_view', {
      column: forms.data,
      where: eq(forms.typeId, 2),
      schema: './example/schemas/list.schema.json',
    }),
  ],
});
