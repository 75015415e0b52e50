import { afterEach, expect, test, vi } from 'vitest';
import {
  chooseCredentials,
  credentialsOf,
  namesOneDatabase,
} from '../../codegen/load/credentials.js';

const [stable, next] = [false, true].map((isNext) => ({ script: '', isNext }));
const url = 'postgres://127.0.0.1:1/by_url';
const fields = { host: '127.0.0.1', port: 1, database: 'by_fields' };
const choose = (dbCredentials, kit, more = {}) =>
  chooseCredentials(credentialsOf({ dialect: 'postgresql', dbCredentials, ...more }), kit);

afterEach(() => vi.unstubAllEnvs());

test('given both forms, kit 0.31 takes valid host fields and 1.0 takes the URL', () => {
  expect(choose({ url, ...fields }, stable)).toEqual(fields);
  expect(choose({ url, ...fields }, next)).toEqual({ url });
  expect(choose({ url: '', ...fields }, next)).toEqual(fields);
  for (const fault of [{ password: '' }, { host: undefined }, { port: Number.NaN }, { ssl: 'on' }])
    expect(choose({ url, ...fields, ...fault }, stable)).toEqual({ url });
  expect(() => choose({ url, ...fields }, null)).toThrow('both `url` and `host`');
});

test('fields are found where kit finds them, and no others reach the driver', () => {
  expect(choose(undefined, stable, { url })).toEqual({ url });
  expect(choose({ ...fields, path: '/elsewhere', connectionString: url }, stable)).toEqual(fields);
  expect(choose({ driver: 'pglite', url: 'data', ...fields }, stable)).toEqual({
    driver: 'pglite',
    url: 'data',
  });
});

test('credentials that we cannot follow are refused', () => {
  expect(() => choose({ client: {} }, stable)).toThrow('needs drizzle-kit 1.0');
  expect(() => choose({ client: {}, url }, next)).toThrow('cannot stand beside');
  expect(() => choose({ database: 'a' }, next, { driver: 'pglite' })).toThrow('has no `url`');
  expect(() => choose({ url }, next, { driver: 'dsql' })).toThrow('"dsql" driver is not');
});

test('credentials name one database only if they leave nothing to the driver', () => {
  vi.stubEnv('PGPORT', '2');
  expect([{ url }, fields].map(namesOneDatabase)).toEqual([true, true]);
  const open = [
    { url, ...fields },
    { database: 'a' },
    { ...fields, port: undefined },
    ...['postgres:///a', 'postgres://h:1', 'postgres://h/a', `${url}?dbname=b`, 'a b'].map(
      (it) => ({ url: it }),
    ),
  ];
  expect(open.filter(namesOneDatabase)).toEqual([]);
});
