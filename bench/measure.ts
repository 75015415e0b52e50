import type { Context } from './context.js';

/** `turn` counts the calls, so that every contender sees the same sequence of parameters. */
export type Operation = (turn: number) => Promise<unknown>;

/** A sample repeats its operation for at least this many milliseconds. */
const shortestSample = 20;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

export async function timeOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/**
 * Each operation's milliseconds in each round. They take turns, in an order that rotates. One that has
 * had `longestTotal` milliseconds gets no round after its third.
 */
async function sample(
  { isQuick }: Context,
  operations: readonly Operation[],
  longestTotal: number,
): Promise<number[][]> {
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
  return runners.map(({ samples }) => samples);
}

/** Each operation's median in milliseconds. */
export async function race(context: Context, operations: readonly Operation[]): Promise<number[]> {
  return (await sample(context, operations, 3000)).map(median);
}

/**
 * For a ratio that is near its target. A shared machine changes its speed between rounds, which two
 * medians would show as a difference. So the first figure is the second times the rounds' median ratio.
 */
export async function duel(context: Context, pair: readonly Operation[]): Promise<number[]> {
  const [ours = [], theirs = []] = await sample(context, pair, Number.POSITIVE_INFINITY);
  const base = median(theirs);
  return [base * median(ours.map((it, round) => it / (theirs[round] as number))), base];
}

/** As `duel`, for the milliseconds that each of two operations takes more than a third. */
export async function added(context: Context, trio: readonly Operation[]): Promise<number[]> {
  const [ours = [], theirs = [], bare = []] = await sample(context, trio, Number.POSITIVE_INFINITY);
  const over = (times: readonly number[]): number[] =>
    times.map((it, round) => it - (bare[round] as number));
  const [own, other] = [over(ours), over(theirs)];
  const base = median(other);
  return [base * median(own.map((it, round) => it / (other[round] as number))), base];
}
