import { expect, test } from 'vitest';
import { testApp } from '../support/fixtures.js';
import { blocksOf } from '../support/pages.js';

const setup = `import { signUp } from './sign-up.js'; import { takeJob } from './take-job.js';
  import { eventsSince, receive } from './webhooks.js';`;

test('the recipes compile, and do what they say', async () => {
  const { app, database } = await testApp();
  const blocks = blocksOf('docs/recipes.md');
  const files = blocks.filter(({ file }) => file);
  const tables = files.flatMap(({ file }) =>
    file.startsWith('db/') ? `export * from './${file.slice(3, -3)}.js';` : [],
  );
  app.write(Object.fromEntries(files.map(({ file, code }) => [file, code])));
  await app.write({ 'db/tables.ts': tables.join('\n') }).deploy();
  await app.typecheck();
  await database.query(`INSERT INTO jobs (data) SELECT jsonb_build_object('task', 't' || n, 'state', 'waiting',
      'runAt', now() + (n - 5.5) * interval '1 day') FROM generate_series(1, 6) n;
    INSERT INTO customers (profile) VALUES ('{"plan": "pro", "country": "NO", "email": "a@example.com"}')`);

  const result = await app.evaluate(
    `const taken = await Promise.all(Array.from({ length: 8 }, () => takeJob(db)));
    const event = { id: 'evt_1', type: 'paid', created: 1700000000 };
    const schema = { properties: { age: { type: 'integer' } } };
    const refused = await signUp(db, 1, schema, { age: 'old' }).then(() => false, () => true);
    const { view } = await signUp(db, 1, schema, { age: 3 });
    return {
      tasks: taken.flatMap((it) => it?.task ?? []).sort(),
      received: [await receive(db, event), await receive(db, event)],
      created: (await eventsSince(db, new Date(0))).map((it) => it.created),
      refused,
      ages: await db.select({ age: view.age }).from(view),
    };`,
    { setup },
  );
  expect(result).toEqual({
    tasks: ['t1', 't2', 't3', 't4', 't5'],
    received: [true, false],
    created: [new Date(1700000000000)],
    refused: true,
    ages: [{ age: 3 }],
  });

  // Roles belong to the whole server, so the test's own stands in.
  const role = await database.createRole();
  const [grant] = /GRANT.*/.exec(blocks.find(({ language }) => language === 'sql').code);
  await database.query(grant.replace('reporting', role.name));
  const analyst = database.connect({ max: 1 }, role.url);
  expect([...(await analyst.query('SELECT * FROM customer_report'))]).toEqual([
    { customers_id: 1, 'profile.plan': 'pro', 'profile.country': 'NO' },
  ]);
  await expect(analyst.query('SELECT FROM customers')).rejects.toThrow('permission denied');
});
