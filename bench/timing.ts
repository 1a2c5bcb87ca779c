export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The time on the clock, and that of all processors together, in seconds. */
export interface Spent {
  seconds: number;
  cpu: number;
}

/** The median of each figure of each thing that a round measures. */
export function mediansOf<T extends object>(rounds: T[][]): T[] {
  return rounds[0].map((first, i) => {
    const names = Object.keys(first) as (keyof T)[];
    return Object.fromEntries(
      names.map((name) => [name, median(rounds.map((round) => round[i][name] as number))]),
    ) as T;
  });
}

export async function medians<T extends object>(
  rounds: number,
  measure: (round: number) => Promise<T[]>,
): Promise<T[]> {
  const all: T[][] = [];
  for (let round = 0; round < rounds; round++) all.push(await measure(round));
  return mediansOf(all);
}

/** What each contender spends. They take turns, so that noise falls on all alike. */
export const race = (contenders: (() => unknown)[], rounds: number): Promise<Spent[]> =>
  medians(rounds, async () => {
    const spent = [];
    for (const run of contenders) {
      const [start, before] = [performance.now(), process.cpuUsage()];
      await run();
      const { user, system } = process.cpuUsage(before);
      spent.push({ seconds: (performance.now() - start) / 1000, cpu: (user + system) / 1e6 });
    }
    return spent;
  });
