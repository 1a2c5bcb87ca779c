/*
 * Regions and the edges between them, with one round of small-region merging.
 *
 * A round runs through the list of edges in order and drops those that are spent, and the regions can be packed.
 * Memory is thus read in sequence, which is several times quicker than following each region's neighbours.
 */
import type { Samples } from "../samples.ts";
import { rootOf, singletons } from "./sets.ts";

/** Per region: its label, its size, and in `sums` its count of valid pixels and then its sum in each band. */
export interface Totals {
  labels: Float64Array;
  sizes: Uint32Array;
  sums: Float64Array;
}

export function lookUp<T extends Samples>(result: T, indices: Samples, table: Samples): T {
  for (let i = 0; i < indices.length; i++) result[i] = table[indices[i]];
  return result;
}

/** Edges are swept this many at a call, so that the loop is compiled whole. */
const STRETCH = 2 ** 12;

export class Graph implements Totals {
  readonly labels: Float64Array;
  readonly sizes: Uint32Array;
  readonly sums: Float64Array;
  /** A set's root has its lowest label, and the set's size and sums. */
  parents: Int32Array;
  /** How many sets there are. */
  live: number;
  /** Per region that picks in this round: its nearest neighbour so far or else -1, and their squared distance. */
  readonly best: Int32Array;
  readonly least: Float64Array;
  readonly #pickers: Int32Array;
  #pickerCount = 0;
  /** Where some of the last edges were kept, by a hash of their ends. It catches most repeats. */
  readonly #recent = new Int32Array(2 ** 12);
  /** The least size above the round's at which a region may pick. */
  nextSize = 0;

  constructor(
    totals: Totals,
    public edges: Int32Array,
    readonly stride: number,
    readonly minsize: number,
  ) {
    ({ labels: this.labels, sizes: this.sizes, sums: this.sums } = totals);
    this.live = this.labels.length;
    this.parents = singletons(this.live);
    this.best = new Int32Array(this.live).fill(-1);
    this.least = new Float64Array(this.live);
    this.#pickers = new Int32Array(this.live);
  }

  /** Has each region of this size find its nearest neighbour, and returns those that have one. */
  pick(size: number): Int32Array {
    let kept = 0;
    this.#pickerCount = 0;
    this.nextSize = this.minsize;
    for (let e = 0; e < this.edges.length; e += STRETCH)
      kept = this.#sweep(e, Math.min(e + STRETCH, this.edges.length), kept, size);
    this.edges = this.edges.subarray(0, kept);
    if (this.#pickerCount > 0) this.nextSize = size + 1;
    return this.#pickers.subarray(0, this.#pickerCount);
  }

  /** Offers each end of an edge to the other, and moves the edges that still matter to the front. Returns where those end. */
  #sweep(from: number, to: number, front: number, size: number): number {
    const { edges, sizes, sums, stride, minsize, parents } = this;
    const recent = this.#recent;
    let kept = front;
    let { nextSize } = this;
    for (let e = from; e < to; e += 2) {
      const one = rootOf(parents, edges[e]);
      const other = rootOf(parents, edges[e + 1]);
      if (one === other) continue;
      const a = Math.min(one, other);
      const b = Math.max(one, other);
      const hash = (Math.imul(a, 31) + b) & (recent.length - 1);
      const seen = recent[hash];
      if (seen < kept && edges[seen] === a && edges[seen + 1] === b) continue;
      const smaller = Math.min(sizes[a], sizes[b]);
      if (smaller >= minsize) continue;
      recent[hash] = kept;
      edges[kept++] = a;
      edges[kept++] = b;
      if (smaller > size) {
        nextSize = Math.min(nextSize, smaller);
        continue;
      }
      let distance = 0;
      for (let k = 1, p = a * stride, q = b * stride; k < stride; k++) {
        const step = sums[p + k] / sums[p] - sums[q + k] / sums[q];
        distance += step * step;
      }
      // A region with no valid pixel has no mean, and never merges.
      if (Number.isNaN(distance)) {
        kept -= 2;
        continue;
      }
      if (sizes[a] === size) this.#offer(a, b, distance);
      if (sizes[b] === size) this.#offer(b, a, distance);
    }
    this.nextSize = nextSize;
    return kept;
  }

  #offer(region: number, neighbour: number, distance: number): void {
    const best = this.best[region];
    const least = this.least[region];
    if (best < 0) this.#pickers[this.#pickerCount++] = region;
    else if (distance > least || (distance === least && this.labels[neighbour] >= this.labels[best])) return;
    this.best[region] = neighbour;
    this.least[region] = distance;
  }

  /** Unites each of these regions with its pick. */
  follow(pickers: Int32Array): void {
    for (let i = 0; i < pickers.length; i++) {
      this.unite(pickers[i], this.best[pickers[i]]);
      this.best[pickers[i]] = -1;
    }
  }

  unite(one: number, another: number): void {
    const { labels, sizes, sums, stride, parents } = this;
    const a = rootOf(parents, one);
    const b = rootOf(parents, another);
    if (a === b) return;
    const root = labels[a] < labels[b] ? a : b;
    const other = a + b - root;
    parents[other] = root;
    this.live--;
    sizes[root] += sizes[other];
    for (let k = 0; k < stride; k++) sums[root * stride + k] += sums[other * stride + k];
  }

  /** Numbers the sets afresh, and returns each old region's new number. */
  pack(): Int32Array {
    const numbers = new Int32Array(this.parents.length);
    this.#moveRoots(numbers);
    this.#numberMembers(numbers);
    lookUp(this.edges, this.edges, numbers);
    this.parents = singletons(this.live);
    return numbers;
  }

  #moveRoots(numbers: Int32Array): void {
    const { labels, sizes, sums, stride, parents } = this;
    for (let old = 0, next = 0; old < numbers.length; old++) {
      if (parents[old] !== old) continue;
      labels[next] = labels[old];
      sizes[next] = sizes[old];
      for (let k = 0; k < stride; k++) sums[next * stride + k] = sums[old * stride + k];
      numbers[old] = next++;
    }
  }

  #numberMembers(numbers: Int32Array): void {
    for (let old = 0; old < numbers.length; old++) numbers[old] = numbers[rootOf(this.parents, old)];
  }
}
