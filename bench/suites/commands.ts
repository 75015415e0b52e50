// The time of `codegen` by number of views, and the memory of `check` by number of rows.

import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { type Context, inNewDatabase } from '../context.js';
import { copySource, createOurView, createSource, properties } from '../data.js';
import { median, timeOf } from '../measure.js';
import { figure, table } from '../report.js';

const node = (args: string[], cwd?: string): Promise<{ stderr: string }> =>
  promisify(execFile)(process.execPath, args, { cwd, maxBuffer: 2 ** 28 });
const cli = resolve('dist/codegen/cli.js');

async function timeCodegen(views: number, rounds: number): Promise<number> {
  // Inside the checkout, so that the project finds Drizzle.
  mkdirSync('.tmp', { recursive: true });
  const folder = mkdtempSync('.tmp/bench-');
  const write = (name: string, text: string): void => writeFileSync(join(folder, name), text);
  try {
    write(
      'tables.ts',
      `import { integer, jsonb, pgTable } from 'drizzle-orm/pg-core';
      export const docs = pgTable('docs', { id: integer().primaryKey(), kind: integer(), data: jsonb() });`,
    );
    write(
      'jsonalchemy.config.ts',
      `import { eq } from 'drizzle-orm';
      import { docs } from './tables.js';
      export default { out: './out', views: Array.from({ length: ${views} }, (_, at) =>
        ({ name: 'v' + at, options: { column: docs.data, where: eq(docs.kind, at), schema: at + '.json' } })) };`,
    );
    for (let at = 0; at < views; at++) {
      const members = Object.fromEntries(
        Object.entries(properties).map(([key, [it]]) => [key + at, it]),
      );
      const lines = { type: 'array', items: { properties: members } };
      write(
        `${at}.json`,
        JSON.stringify({ properties: { ...members, customer: { properties: members }, lines } }),
      );
    }
    const times: number[] = [];
    for (let round = 0; round < rounds; round++)
      times.push(await timeOf(() => node([cli, 'codegen'], folder)));
    return median(times);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function measureCheck(context: Context, rows: number): Promise<string[]> {
  return inNewDatabase(context, async (session) => {
    await createSource(session, { rows, size: '300 B', isDirty: true });
    await copySource(session, 'plain');
    await createOurView(session, 'plain', { indexes: false });
    const reportPeak =
      "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";
    let peak = Number.NaN;
    const time = await timeOf(async () => {
      const check = [cli, 'check', '--pushed', '--url', session.url];
      const ended = await node(['--import', reportPeak, ...check]).catch((it) => it);
      if (ended.code !== 1) throw new Error(`check should have found bad values: ${ended.stderr}`);
      peak = Number(ended.stderr);
    });
    return [`\`check\`, ${figure(rows)} rows`, figure(time / 1000), figure(peak / 1024)];
  });
}

export async function runCommands(context: Context): Promise<string> {
  const rows: string[][] = [];
  for (const views of context.isQuick ? [1, 10] : [1, 100, 1000]) {
    rows.push([
      `\`codegen\`, views: ${figure(views)}`,
      figure((await timeCodegen(views, context.isQuick ? 1 : 3)) / 1000),
      '',
    ]);
  }
  for (const count of context.isQuick ? [5000] : [100_000, 1_000_000])
    rows.push(await measureCheck(context, count));
  return table(['command', 'seconds', 'peak MB'], rows);
}
