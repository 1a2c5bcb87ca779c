/* Shares blocks out among the workers so that each of a file's own blocks is mostly decoded by one worker alone. */
import { groupsOf, type Rect, rowsOf, type Tiling } from "../../kernels/tiling.ts";
import { Batch } from "./batch.ts";
import { type RunOptions, SLOTS } from "./pool.ts";

/** A worker takes a row at a time of a file in strips, and otherwise a square, which is larger if there are many. */
export function patchesOf(tiling: Tiling, inStrips: boolean, workers: number): number[][] {
  if (inStrips) return rowsOf(tiling);
  const each = tiling.blocks.length / workers;
  return groupsOf(tiling, each >= 512 ? 8 : each >= 128 ? 4 : 2).groups.map(({ indices }) => indices);
}

/** The same for scattered blocks. A square has so many pixels a side. */
export function patchesAmong(blocks: Rect[], inStrips: boolean, side = 1024): number[][] {
  const patches = new Map<string, number[]>();
  for (const [index, { x, y }] of blocks.entries()) {
    const key = inStrips ? `${y >> 8}` : `${Math.floor(y / side)} ${Math.floor(x / side)}`;
    (patches.get(key) ?? patches.set(key, []).get(key))?.push(index);
  }
  return [...patches.values()];
}

/**
 * Calls `call` for every index, in batches of `most` at most. Each worker has a run of patches that follow one another.
 * After those it takes the later half from the worker that has most left. Failures are as for `inTurns`.
 */
export async function shareOut<T>(
  patches: number[][],
  workers: number,
  most: number,
  call: (index: number, run: Pick<RunOptions, "worker" | "batch">) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  const failures: unknown[] = [];
  let left = patches.reduce((sum, { length }) => sum + length, 0);
  const ends = Array.from({ length: workers + 1 }, (_, i) => Math.round((i * patches.length) / workers));
  /** Each is last first. */
  const queues = ends.slice(1).map((end, i) => patches.slice(ends[i], end).flat().reverse());
  function take(worker: number): number {
    if (queues[worker].length === 0) {
      const longest = queues.reduce((a, b) => (b.length > a.length ? b : a));
      queues[worker] = longest.splice(0, Math.ceil(longest.length / 2));
    }
    left--;
    return queues[worker].pop() as number;
  }
  async function work(worker: number): Promise<void> {
    while (left > 0 && failures.length === 0) {
      // Batches shrink towards the end, so that all workers finish together.
      const length = Math.min(most, Math.ceil(left / (workers * SLOTS)));
      const batch = length > 1 ? new Batch() : undefined;
      const calls = Array.from({ length }, () => take(worker)).map(async (index) => {
        results[index] = await call(index, { worker, batch });
      });
      await Promise.all(calls.map((one) => one.catch((error) => failures.push(error))));
    }
  }
  await Promise.all(Array.from({ length: workers * SLOTS }, (_, i) => work(i % workers)));
  if (failures.length > 0) throw failures[0];
  return results;
}
