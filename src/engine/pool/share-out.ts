/* Shares blocks out among the workers so that each of a file's own blocks is mostly decoded by one worker alone. */
import { groupsOf, rowsOf, type Tiling } from "../../kernels/tiling.ts";

/** A worker takes a row at a time of a file in strips, and otherwise a square, which is larger if there are many. */
export function batchesOf(tiling: Tiling, inStrips: boolean, workers: number): number[][] {
  if (inStrips) return rowsOf(tiling);
  const each = tiling.blocks.length / workers;
  return groupsOf(tiling, each >= 512 ? 8 : each >= 128 ? 4 : 2).groups.map(({ indices }) => indices);
}

/**
 * Calls `call` for every index, with `depth` calls under way in each worker. A worker goes through a batch, and then takes
 * the next. Once there are none it helps the worker that has most left. Failures are as for `inTurns`.
 */
export async function shareOut<T>(
  batches: number[][],
  workers: number,
  depth: number,
  call: (index: number, worker: number) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  const failures: unknown[] = [];
  const queues = Array.from({ length: workers }, (): number[] => []);
  let next = 0;
  function take(worker: number): number | undefined {
    if (queues[worker].length === 0 && next < batches.length) queues[worker] = [...batches[next++]];
    return queues[worker].shift() ?? queues.reduce((a, b) => (b.length > a.length ? b : a)).pop();
  }
  async function work(worker: number): Promise<void> {
    try {
      for (let index = take(worker); index !== undefined && failures.length === 0; index = take(worker))
        results[index] = await call(index, worker);
    } catch (error) {
      failures.push(error);
    }
  }
  await Promise.all(Array.from({ length: workers * depth }, (_, i) => work(i % workers)));
  if (failures.length > 0) throw failures[0];
  return results;
}
