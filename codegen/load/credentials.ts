// Which of the fields in a drizzle config say where the database is, by drizzle-kit's rules.

import { JsonAlchemyError } from '../../src/errors.js';
import type { KitConfig } from './configs.js';
import { type DriverModule, findKit, type KitPackage } from './kit-package.js';

/** All that kit hands to a driver. It drops any other field, and so must we. */
const fieldNames = [
  'driver',
  'url',
  'host',
  'port',
  'user',
  'password',
  'database',
  'ssl',
] as const;

export interface Credentials {
  readonly driver?: string;
  readonly url?: string;
  readonly host?: string;
  readonly port?: number | string;
  readonly user?: string;
  readonly password?: string;
  readonly database?: string;
  readonly ssl?: unknown;
  /** The config gives kit 1.0 a client of its own making. */
  readonly hasClient?: boolean;
  /** That config's file. A client cannot pass between processes, so each loads the file for its own. */
  readonly configPath?: string;
}

/** Kit also takes them from the top level of the config. */
function fieldsOf(config: KitConfig | undefined): Record<string, unknown> {
  return { ...config, ...config?.dbCredentials };
}

export function clientOf(config: KitConfig | undefined): DriverModule {
  return fieldsOf(config).client;
}

export function credentialsOf(config: KitConfig | undefined, configPath?: string): Credentials {
  const fields = fieldsOf(config);
  const known = fieldNames.filter((name) => name in fields).map((name) => [name, fields[name]]);
  const client = fields.client === undefined ? {} : { hasClient: true, configPath };
  return { ...Object.fromEntries(known), ...client };
}

function isText(value: unknown): boolean {
  return typeof value === 'string' && value !== '';
}

/** Kit 0.31 falls back on `url` if any of the other fields is not valid. */
function hasValidHostFields({ host, port, user, password, database, ssl }: Credentials): boolean {
  const isSslValid =
    ['undefined', 'boolean'].includes(typeof ssl) ||
    ['require', 'allow', 'prefer', 'verify-full'].includes(ssl as string) ||
    (typeof ssl === 'object' && ssl !== null);
  return (
    [host, database].every(isText) &&
    [user, password].every((it) => it === undefined || isText(it)) &&
    (port === undefined || Number(port) >= 1) &&
    isSslValid
  );
}

/** Leaves either `url` or the host fields. Given both, kit 0.31 takes the fields, and 1.0 takes `url`. */
export function chooseCredentials(
  credentials: Credentials,
  kit: KitPackage | undefined = findKit(),
): Credentials {
  const { driver, url, hasClient, configPath, ...hostFields } = credentials;
  if (driver !== undefined && driver !== 'pglite') {
    throw new JsonAlchemyError(
      `the "${driver}" driver is not supported. Use a Postgres URL, or migrations.`,
      { code: 'unsupported' },
    );
  }
  if (hasClient && kit?.isNext && !url && !hostFields.database)
    return { driver, configPath, hasClient };
  if (hasClient && (kit?.isNext || !(url || hostFields.database))) {
    const problem = kit?.isNext
      ? 'cannot stand beside `url` or `database`. Remove one'
      : 'needs drizzle-kit 1.0. Give a `url` instead';
    throw new JsonAlchemyError(`\`dbCredentials.client\` ${problem}.`, { code: 'invalid-config' });
  }
  // The drivers would fall back on a default server, which nobody asked for.
  if (!url && (driver || !hostFields.database)) {
    throw new JsonAlchemyError('`dbCredentials` has no `url` or `database`. Is DATABASE_URL set?', {
      code: 'invalid-config',
    });
  }
  if (!url) return hostFields;
  if (driver || !hasValidHostFields(hostFields)) return { driver, url };
  if (kit) return kit.isNext ? { url } : hostFields;
  throw new JsonAlchemyError('`dbCredentials` has both `url` and `host`. Remove one.', {
    code: 'invalid-config',
  });
}

/** Whether every driver, and every release of kit, must read them as one and the same database. */
export function namesOneDatabase({ url, host, port, database }: Credentials): boolean {
  // Drivers differ on whether PGPORT stands in for a missing port.
  const hasPort = (given: unknown): boolean => Boolean(given) || !process.env.PGPORT;
  if (!url) return Boolean(host && database) && hasPort(port);
  if (host || !URL.canParse(url)) return false;
  const parts = new URL(url);
  const isOverridden = ['host', 'port', 'dbname', 'database'].some((it) =>
    parts.searchParams.has(it),
  );
  return parts.hostname !== '' && parts.pathname.length > 1 && hasPort(parts.port) && !isOverridden;
}

/** Certificates in `ssl` are often buffers, which JSON would turn into plain objects. */
export function stringifyWithBuffers(data: object): string {
  return JSON.stringify(data, function (this: Record<string, unknown>, key, value) {
    const original = this[key];
    return Buffer.isBuffer(original) ? { base64: original.toString('base64') } : value;
  });
}

export function parseWithBuffers<T>(text: string): T {
  return JSON.parse(text, (_, value) =>
    typeof value?.base64 === 'string' ? Buffer.from(value.base64, 'base64') : value,
  );
}
