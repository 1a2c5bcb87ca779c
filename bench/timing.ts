export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median time of each contender, in seconds. They take turns, so that noise falls on all alike. */
export async function race(contenders: (() => unknown)[], rounds: number): Promise<number[]> {
  const times = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, run] of contenders.entries()) {
      const start = performance.now();
      await run();
      times[i].push((performance.now() - start) / 1000);
    }
  }
  return times.map(median);
}
