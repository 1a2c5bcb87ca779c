/**
 * Edges grouped by weight. A level is the rank of a weight: level `k` weighs `weights[k]`, and its
 * edges are the pairs `ends[i], ends[i + 1]` for `i` from `starts[k]` up to `starts[k + 1]`.
 */
export interface SortedEdges {
  ends: Int32Array;
  starts: Int32Array;
  weights: Float64Array;
}

/** Whole weights up to this are their own level, and need no comparing. */
const LARGEST_COUNTED = 0xffff;
const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;

/** A reusable list of weighted edges that sorts in linear time. */
export class EdgeList {
  count = 0;
  readonly ends: Int32Array;
  readonly weights: Float64Array;
  readonly #sorted: Int32Array;

  constructor(readonly capacity: number) {
    // One spare slot lets a caller write an edge first and decide after whether it counts.
    this.ends = new Int32Array(2 * capacity + 2);
    this.weights = new Float64Array(capacity + 1);
    this.#sorted = new Int32Array(2 * capacity);
  }

  add(a: number, b: number, weight: number): void {
    const i = this.count++;
    this.ends[2 * i] = a;
    this.ends[2 * i + 1] = b;
    this.weights[i] = weight;
  }

  /** `largest` bounds the weights. The result is valid until the next call. */
  sort(whole: boolean, largest: number): SortedEdges {
    if (whole && largest > 4095) largest = this.#largestWeight();
    return whole && largest <= LARGEST_COUNTED ? this.#countingSort(Math.floor(largest)) : this.#radixSort();
  }

  #largestWeight(): number {
    const { weights, count } = this;
    let largest = 0;
    for (let i = 0; i < count; i++) if (weights[i] > largest) largest = weights[i];
    return largest;
  }

  #countingSort(largest: number): SortedEdges {
    const { ends, weights, count } = this;
    const sorted = this.#sorted;
    const starts = new Int32Array(largest + 3);
    for (let i = 0; i < count; i++) starts[(weights[i] | 0) + 2] += 2;
    for (let k = 2; k < starts.length; k++) starts[k] += starts[k - 1];
    for (let i = 0; i < count; i++) {
      const k = (weights[i] | 0) + 1;
      const at = starts[k];
      starts[k] = at + 2;
      sorted[at] = ends[2 * i];
      sorted[at + 1] = ends[2 * i + 1];
    }
    const levels = new Float64Array(largest + 1);
    for (let k = 0; k <= largest; k++) levels[k] = k;
    return { ends: sorted, starts, weights: levels };
  }

  #radixSort(): SortedEdges {
    const { ends, weights, count } = this;
    const sorted = this.#sorted;
    const order = orderOfDoubles(weights, count);
    const starts = new Int32Array(count + 1);
    const levels = new Float64Array(count);
    let level = 0;
    let last = -1;
    for (let i = 0; i < count; i++) {
      const edge = order[i];
      if (weights[edge] !== last) {
        last = weights[edge];
        starts[level] = 2 * i;
        levels[level++] = last;
      }
      sorted[2 * i] = ends[2 * edge];
      sorted[2 * i + 1] = ends[2 * edge + 1];
    }
    starts[level] = 2 * count;
    return { ends: sorted, starts, weights: levels.subarray(0, level) };
  }
}

/** Non-negative doubles order as their bit patterns do. Bits on which all agree are skipped. */
function orderOfDoubles(values: Float64Array, count: number): Int32Array {
  const words = new Int32Array(values.buffer, 0, 2 * count);
  const starts = new Int32Array(DIGITS + 1);
  let order = new Int32Array(count);
  let next = new Int32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  for (let word = 0; word < 2; word++) {
    let differing = 0;
    for (let i = 0; i < count; i++) differing |= words[2 * i + word] ^ words[word];
    for (let shift = 0; shift < 32 && differing >>> shift !== 0; shift += DIGIT_BITS) {
      while (((differing >>> shift) & 1) === 0) shift++;
      starts.fill(0);
      for (let i = 0; i < count; i++) starts[((words[2 * i + word] >>> shift) & (DIGITS - 1)) + 1]++;
      for (let k = 1; k < DIGITS; k++) starts[k] += starts[k - 1];
      for (let i = 0; i < count; i++) {
        const edge = order[i];
        next[starts[(words[2 * edge + word] >>> shift) & (DIGITS - 1)]++] = edge;
      }
      [order, next] = [next, order];
    }
  }
  return order;
}
