// Every contender on every workload, for each dataset.

import assert from 'node:assert/strict';
import { drawChart } from '../chart.js';
import { type Contender, contenders } from '../contenders.js';
import { type Context, inNewDatabase, progress, type Session } from '../context.js';
import {
  copySource,
  createSource,
  type Dataset,
  describeDataset,
  insertSql,
  properties,
} from '../data.js';
import { race, timeOf } from '../measure.js';
import { figure, ratio, table } from '../report.js';
import { type Workload, workloads } from '../workloads.js';

/** By contender's label. One that failed has no entry. */
type Figures = Map<string, number>;
type Results = Map<string, Figures>;

const badValueCodes = ['22P02', '22007'];

/** Bare casts raise on a bad value, and that is a result. Any other error is the benchmark's own. */
function unlessBadValue(error: { code?: string }): undefined {
  if (badValueCodes.includes(error.code ?? '')) return undefined;
  throw error;
}

async function sizeOf({ query }: Session): Promise<number> {
  const [[bytes] = []] = await query('SELECT pg_database_size(current_database())');
  return Number(bytes) / 2 ** 20;
}

async function buildAll(session: Session, results: Results): Promise<Contender[]> {
  const [[version] = []] = await session.query('SHOW server_version_num');
  const [times, sizes]: [Figures, Figures] = [new Map(), new Map()];
  for (const { space, label, build, leastVersion = 0 } of contenders) {
    if (Number(version) < leastVersion * 10_000) {
      progress(`${label} needs Postgres ${leastVersion}, and is left out`);
      continue;
    }
    await copySource(session, space);
    const before = await sizeOf(session);
    const time = await timeOf(() => build(session)).catch(unlessBadValue);
    const readAll = `SELECT count(v.*) FROM (SELECT * FROM ${space}.${space} LIMIT 1000) v`;
    if (time === undefined || !(await session.query(readAll).catch(unlessBadValue))) continue;
    times.set(label, time);
    sizes.set(label, (await sizeOf(session)) - before);
  }
  results.set('build', times).set('size added, MB', sizes);
  await session.query('VACUUM ANALYZE');
  return contenders.filter(({ label }) => times.has(label));
}

async function raceReads(
  context: Context,
  { query }: Session,
  built: readonly Contender[],
  { name, sql }: Workload,
): Promise<Figures> {
  const expected = await query(sql('typed', 1));
  assert.ok(expected.length > 0, `"${name}" finds no row`);
  for (const { space, label } of built) {
    assert.deepEqual(await query(sql(space, 1)), expected, `${label} has other rows in "${name}"`);
  }
  const medians = await race(
    context,
    built.map(
      ({ space }) =>
        (turn) =>
          query(sql(space, turn)),
    ),
  );
  return new Map(built.map(({ label }, at) => [label, medians[at] as number]));
}

/** A typed table takes typed values, and the rows of its array. */
function typedInsertSql(count: number): string {
  const columns = Object.keys(properties).map((key) => `"data.${key}"`);
  return `WITH added AS (INSERT INTO typed.typed SELECT nextval('typed.docs_id_seq'), ${columns}
      FROM typed.typed LIMIT ${count} RETURNING docs_id)
    INSERT INTO typed.typed_lines SELECT docs_id, qty FROM added, generate_series(1, 2) qty`;
}

async function contest(context: Context, dataset: Dataset): Promise<Results> {
  return inNewDatabase(context, async (session) => {
    progress(describeDataset(dataset));
    await createSource(session, dataset);
    const [results, costs]: [Results, Results] = [new Map(), new Map()];
    const built = await buildAll(session, costs);
    for (const workload of workloads)
      results.set(workload.name, await raceReads(context, session, built, workload));
    for (const count of [1, 1000]) {
      const statements = built.map(({ space }) =>
        space === 'typed' ? typedInsertSql(count) : insertSql(space, count),
      );
      const medians = await race(
        context,
        statements.map((statement) => () => session.query(statement)),
      );
      results.set(
        `insert ${figure(count)}`,
        new Map(built.map(({ label }, at) => [label, medians[at] as number])),
      );
    }
    return new Map([...results, ...costs]);
  });
}

function tableOf(results: Results): string {
  const labels = contenders.map(({ label }) => label);
  const comparisons = [
    ['view', 'bare casts'],
    ['plpgsql casts', 'view'],
    ['live', 'typed table'],
  ] as const;
  const rows = [...results].map(([name, figures]) => [
    name,
    ...labels.map((label) => (figures.has(label) ? figure(figures.get(label) as number) : '–')),
    ...comparisons.map((pair) => {
      const [value, base] = pair.map((label) => figures.get(label));
      return value && base ? ratio(value, base) : '–';
    }),
  ]);
  return table(['ms', ...labels, 'view ÷ bare', 'plpgsql ÷ view', 'live ÷ typed'], rows);
}

function chartOf(dataset: Dataset, results: Results): string {
  const panels = ['range of 1%', 'scan, all types'].map((title) => ({
    title,
    bars: contenders
      .filter(({ label }) => title.startsWith('scan') || !['GIN', 'JSON_TABLE'].includes(label))
      .flatMap(({ label, isOurs = false }) => {
        const milliseconds = results.get(title)?.get(label);
        return milliseconds
          ? { label: isOurs ? `ours: ${label}` : label, milliseconds, isOurs }
          : [];
      }),
  }));
  return drawChart(`Median time on ${describeDataset(dataset)}. Shorter is faster.`, panels);
}

export async function runContest(
  context: Context,
  dataset: Dataset,
): Promise<{ text: string; chart: string }> {
  const results = await contest(context, dataset);
  return {
    text: `### ${describeDataset(dataset)}\n\n${tableOf(results)}`,
    chart: chartOf(dataset, results),
  };
}
