import type { Context } from './context.js';

/** `turn` counts the calls, so that every contender sees the same sequence of parameters. */
export type Operation = (turn: number) => Promise<unknown>;

/** A sample repeats its operation for at least this many milliseconds. */
const shortestSample = 20;
/** An operation that has had this many milliseconds gets no round after its third. */
const longestTotal = 600;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

export async function timeOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Each operation's median in milliseconds. They take turns, in an order that rotates. */
export async function race(
  { isQuick }: Context,
  operations: readonly Operation[],
): Promise<number[]> {
  const runners = operations.map((run) => ({ run, turn: 0, total: 0, samples: [] as number[] }));
  for (let round = 0; round < (isQuick ? 1 : 25); round++) {
    const first = round % runners.length;
    for (const runner of [...runners.slice(first), ...runners.slice(0, first)]) {
      if (round >= 3 && runner.total > longestTotal) continue;
      let [calls, spent] = [0, 0];
      for (; spent < shortestSample; calls++)
        spent += await timeOf(() => runner.run(runner.turn++));
      runner.samples.push(spent / calls);
      runner.total += spent;
    }
  }
  return runners.map(({ samples }) => median(samples));
}
