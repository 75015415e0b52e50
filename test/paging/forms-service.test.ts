import { readFileSync } from 'node:fs';
import { pushSchema } from 'drizzle-kit/api';
import { expect, test } from 'vitest';
import { pushSchemaWithJsonViews } from '../../codegen/kit/index.js';
import { formsService } from '../../example/forms-service/service.js';
import * as tables from '../../example/forms-service/tables.js';
import { formatted, int, object, str, testDatabase } from '../support/fixtures.js';
import { root } from '../support/lines.js';

const answer = async (response) => ({
  status: (await response).status,
  ...(await (await response).json()),
});

test('the example forms service', async () => {
  const database = await testDatabase();
  await pushSchemaWithJsonViews(database.db, {
    pushSchema,
    schema: tables,
    config: { out: '.', views: [] },
  });
  const [service, otherProcess] = [formsService(database.db), formsService(database.connect().db)];
  const schema = object(
    { name: str, seats: int, dueAt: formatted('date-time') },
    { required: ['name'] },
  );

  expect(await answer(service.list(1))).toMatchObject({ status: 404, code: 'view-not-found' });
  expect(await answer(service.setSchema(1, '/etc/passwd'))).toMatchObject({ status: 422 });
  expect(await answer(service.setSchema(1, object({ a: { pattern: '(a)\\1' } })))).toMatchObject({
    code: 'unenforceable-schema',
  });
  expect((await answer(service.setSchema(1, schema))).columns[0]).toMatchObject({
    key: 'name',
    required: true,
    indexed: true,
  });
  await service.setSchema(2, object({ serial: { type: 'integer', format: 'int64' } }));

  expect(await answer(service.submit(1, { seats: 'two' }))).toMatchObject({
    status: 422,
    errors: [{ keyword: 'required' }, { instancePath: '/seats' }],
  });
  for (const seats of [3, 1, 4, 2])
    expect((await service.submit(1, { name: `for ${seats}`, seats })).status).toBe(201);
  for (const name of ['a\0', '\ud83d'])
    expect(await answer(service.submit(1, { name }))).toMatchObject({
      status: 422,
      violation: { keyword: 'jsonb' },
    });
  await service.submit(2, { serial: 7 });

  const request = { where: { seats: { gte: 2 } }, orderBy: { seats: 'desc' }, limit: 2 };
  const first = await answer(service.list(1, request));
  const second = await answer(otherProcess.list(1, { ...request, after: first.next }));
  expect([...first.rows, ...second.rows].map((it) => it.seats)).toEqual([4, 3, 2]);
  expect(second.next).toBeNull();
  expect((await answer(service.list(2))).rows).toEqual([{ id: 5, serial: '7' }]);
  expect(await answer(service.list(2, request))).toMatchObject({
    status: 400,
    code: 'invalid-request',
  });

  const withSeats = (minimum) => ({
    ...schema,
    properties: { ...schema.properties, seats: { ...int, minimum } },
  });
  expect((await answer(service.preview(1, withSeats(2)))).problems).toMatchObject([
    { key: { id: 2 }, pointer: '/seats' },
  ]);
  expect(await answer(service.setSchema(1, withSeats(2)))).toMatchObject({
    status: 409,
    code: 'invalid-rows',
  });
  expect((await answer(service.preview(1, withSeats(1)))).problems).toEqual([]);
  expect((await service.setSchema(1, withSeats(1))).status).toBe(200);
  expect(await answer(otherProcess.submit(1, { name: 'none', seats: 0 }))).toMatchObject({
    errors: [{ instancePath: '/seats' }],
  });
  expect((await answer(otherProcess.fields(1))).columns).toHaveLength(3);
});

test('it has no SQL and no cast', () => {
  const source = readFileSync(`${root}example/forms-service/service.ts`, 'utf8').replace(
    /\/\/.*|\/\*.*?\*\//g,
    '',
  );
  expect(source).not.toMatch(/\bsql\b|\.execute\(|\bas\b|\bany\b|\w!\W/);
});
