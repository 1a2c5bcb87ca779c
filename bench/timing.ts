export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median of each figure that a round measures. */
export async function medians(rounds: number, measure: (round: number) => Promise<number[]>): Promise<number[]> {
  const all: number[][] = [];
  for (let round = 0; round < rounds; round++) all.push(await measure(round));
  return all[0].map((_, i) => median(all.map((figures) => figures[i])));
}

/** The median time of each contender, in seconds. They take turns, so that noise falls on all alike. */
export const race = (contenders: (() => unknown)[], rounds: number): Promise<number[]> =>
  medians(rounds, async () => {
    const times = [];
    for (const run of contenders) {
      const start = performance.now();
      await run();
      times.push((performance.now() - start) / 1000);
    }
    return times;
  });
