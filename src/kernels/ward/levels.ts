/* Cuts a history of joins at a level, and chooses that level where no scale is given. */
import type { Played } from "./rounds.ts";

/** Joins are counted in bins whose levels rise by a factor of 2 in every `STEPS`. */
const [BINS, STEPS] = [1024, 4];
/** A chosen scale keeps this share of the joins, so that segments have about 100 pixels on average. */
const SHARE = 0.99;

export const noJoins = (): Uint32Array => new Uint32Array(BINS);

export function countJoins(absorbed: Int32Array, levels: Float64Array, counts: Uint32Array): Uint32Array {
  for (let k = 0; k < absorbed.length; k++)
    counts[Math.max(0, Math.min(BINS - 1, Math.ceil(STEPS * Math.log2(levels[absorbed[k]])) + BINS / 2))]++;
  return counts;
}

/** The highest level to keep. */
export function limitFor(scale: number | undefined, counts: Uint32Array, share = SHARE): number {
  if (scale !== undefined) return scale * scale;
  let left = share * counts.reduce((sum, count) => sum + count, 0);
  const bin = counts.findIndex((count) => {
    left -= count;
    return left <= 0;
  });
  return 2 ** ((bin - BINS / 2) / STEPS);
}

/** Each join in order: the region that was absorbed, its parent, and the level. */
export interface History {
  absorbed: Int32Array;
  parents: Int32Array;
  levels: Float64Array;
  firsts: Uint32Array;
  left: Int32Array;
}

export function historyOf({ absorbed, parents, left, levels, firsts }: Played): History {
  const own = { parents: new Int32Array(absorbed.length), levels: new Float64Array(absorbed.length) };
  for (let k = 0; k < absorbed.length; k++) {
    own.parents[k] = parents[absorbed[k]];
    own.levels[k] = levels[absorbed[k]];
  }
  return { ...own, absorbed: absorbed.slice(), firsts: firsts.slice(), left: left.slice() };
}

/** The label of each region. `given` has those of the frozen ones, and `labelOf` makes one, never 0, from a first pixel. */
export function cutHistory(
  { absorbed, parents, levels, firsts, left }: History,
  limit: number,
  given: Uint32Array,
  labelOf: (first: number) => number,
): Uint32Array {
  const labels = new Uint32Array(firsts.length);
  for (let i = 0; i < left.length; i++) labels[left[i]] = given[i];
  for (let k = absorbed.length - 1; k >= 0; k--) {
    const source = levels[k] <= limit ? parents[k] : absorbed[k];
    labels[source] ||= labelOf(firsts[source]);
    labels[absorbed[k]] = labels[source];
  }
  for (let i = 0; i < labels.length; i++) labels[i] ||= labelOf(firsts[i]);
  return labels;
}
