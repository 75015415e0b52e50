// Stand-ins for the HTTP and WebSocket endpoints of hosts, on loopback and in front of a real Postgres.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { connect as connectTcp } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { lineFolders, tool } from './lines.js';

const require = createRequire(import.meta.url);

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `127.0.0.1:${server.address().port}`;
}

/** `answer` gets a request's JSON and a new session, whose values are Postgres's text. */
async function serve(url, answer) {
  const { Client } = require(`${lineFolders.next}/node_modules/pg`);
  const server = createServer(async (request, response) => {
    const client = new Client({ connectionString: url, types: { getTypeParser: () => String } });
    await client.connect();
    const query = (sql, values) =>
      client.query({ text: sql, values, rowMode: 'array', queryMode: 'extended' });
    const [status, body] = await answer(JSON.parse(await text(request)), query).then(
      (it) => [200, it],
      ({ message, code, hint }) => [400, { message, code, hint }],
    );
    await client.end();
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  return `http://${await listen(server)}`;
}

/** Neon's SQL over HTTP: a session for each request, and a transaction for a list of queries. */
export function serveNeonHttp(url) {
  return serve(url, async (body, query) => {
    if (!body.queries) return query(body.query, body.params);
    await query('BEGIN');
    const results = [];
    for (const it of body.queries) results.push(await query(it.query, it.params));
    await query('COMMIT');
    return { results };
  });
}

/** Neon's WebSocket proxy, which passes Postgres's protocol on. It gives its host and port. */
export function serveNeonSockets(url) {
  const { WebSocketServer, createWebSocketStream } = require(tool('ws'));
  const { hostname, port } = new URL(url);
  const server = createServer();
  new WebSocketServer({ server }).on('connection', (socket) => {
    const ends = [createWebSocketStream(socket), connectTcp(Number(port || 5432), hostname)];
    ends[0].pipe(ends[1]).pipe(ends[0]);
    for (const end of ends) end.on('error', () => ends.map((it) => it.destroy()));
  });
  return listen(server);
}

const typesByHint = {
  TIMESTAMP: 'timestamp',
  DATE: 'date',
  DECIMAL: 'numeric',
  UUID: 'uuid',
  JSON: 'json',
};
const typesByKind = {
  stringValue: 'varchar',
  longValue: 'bigint',
  doubleValue: 'float8',
  booleanValue: 'boolean',
};

/** The AWS Data API, which binds a string with no hint as varchar. It gives every value as a string. */
export function serveDataApi(url) {
  return serve(url, async ({ sql, parameters = [] }, query) => {
    const entries = parameters.map(({ value }) => Object.entries(value)[0]);
    const typed = sql.replace(/(?<![:\w]):(\d+)/g, (_, number) => {
      const type =
        typesByHint[parameters[number - 1].typeHint] ?? typesByKind[entries[number - 1][0]];
      return type ? `($${number}::${type})` : `$${number}`;
    });
    const { rows } = await query(
      typed,
      entries.map(([kind, it]) => (kind === 'isNull' ? null : it)),
    );
    return {
      records: rows.map((row) =>
        row.map((it) => (it === null ? { isNull: true } : { stringValue: it })),
      ),
    };
  });
}
