import { withJsonViews } from 'drizzle-jsonalchemy/kit';

const url = process.env.DATABASE_URL;

export default withJsonViews({
  dialect: 'postgresql',
  schema: ['./example/tables.ts', './example/generated/views.ts'],
  out: './drizzle',
  ...(url ? { dbCredentials: { url } } : { driver: 'pglite', dbCredentials: { url: './.pglite' } }),
});
