/*
 * Small-region merging, by the rules of Orfeo ToolBox. For each size from 1 up, every region of that size picks the
 * neighbour with the nearest mean, all picks are united at once, and the lowest label survives.
 *
 * The pixels are read once, into a list of edges. Each round runs through that list in order and drops the edges that
 * are spent, and the regions are packed whenever half have gone. Memory is thus read in sequence, which is several
 * times quicker than following each region's neighbours. After size s about 1/s of the edges are left.
 */
import type { Samples } from "../samples.ts";
import { matchLabels } from "./pieces.ts";
import type { Regions } from "./regions.ts";
import { rootOf, singletons } from "./sets.ts";

/** Per block, the label that each piece ends with. */
export function mergeRegions(blocks: Regions[], bands: number, minsize: number): Float64Array[] {
  const { objects, table } = matchLabels(blocks.map(({ labels }) => labels));
  const edges = new Int32Array(blocks.reduce((sum, { pairs, outward }) => sum + pairs.length + outward.length, 0));
  const graph = new Graph(table.values.subarray(0, table.count), bands + 1, edges, minsize);
  let at = 0;
  for (const [i, { sizes, counts, sums, pairs, outward }] of blocks.entries()) {
    addTo(graph.sizes, 1, 0, objects[i], sizes);
    for (const [k, column] of [counts, ...sums].entries()) addTo(graph.sums, bands + 1, k, objects[i], column);
    lookUp(edges.subarray(at), pairs, objects[i]);
    edges.set(
      outward.map((value, k) => (k % 2 === 0 ? objects[i][value] : table.indexOf(value))),
      at + pairs.length,
    );
    at += pairs.length + outward.length;
  }
  const ends = graph.merge();
  return blocks.map(({ labels }, i) => lookUp(labels, lookUp(objects[i], objects[i], ends), graph.labels));
}

function addTo(totals: Samples, stride: number, column: number, regions: Int32Array, values: Samples): void {
  for (let piece = 0; piece < regions.length; piece++) totals[regions[piece] * stride + column] += values[piece];
}

function lookUp<T extends Samples>(result: T, indices: Samples, table: Samples): T {
  for (let i = 0; i < indices.length; i++) result[i] = table[indices[i]];
  return result;
}

/** Edges are swept this many at a call, so that the loop is compiled whole. */
const STRETCH = 2 ** 12;

class Graph {
  readonly sizes: Uint32Array;
  /** A set's root has its lowest label, and the set's size and sums. */
  #parents: Int32Array;
  #live: number;
  #edgeCount: number;
  /** Per region that picks in this round: its nearest neighbour so far or else -1, and their squared distance. */
  readonly #best: Int32Array;
  readonly #least: Float64Array;
  readonly #pickers: Int32Array;
  #pickerCount = 0;
  /** Where some of the last edges were kept, by a hash of their ends. It catches most repeats. */
  readonly #recent = new Int32Array(2 ** 12);
  /** The least size above the round's that a region with an edge has. */
  #nextSize = 0;
  /** Per region: its count of valid pixels, then its sum in each band. */
  readonly sums: Float64Array;

  constructor(
    readonly labels: Float64Array,
    readonly stride: number,
    readonly edges: Int32Array,
    readonly minsize: number,
  ) {
    this.#live = labels.length;
    this.#edgeCount = edges.length;
    this.sizes = new Uint32Array(labels.length);
    this.sums = new Float64Array(labels.length * stride);
    this.#parents = singletons(labels.length);
    this.#best = new Int32Array(labels.length).fill(-1);
    this.#least = new Float64Array(labels.length);
    this.#pickers = new Int32Array(labels.length);
  }

  /** Returns, for each region, where in `labels` it ends. */
  merge(): Int32Array {
    const packings = [];
    for (let size = 1; size < this.minsize; size = this.#pickerCount > 0 ? size + 1 : this.#nextSize) {
      let kept = 0;
      this.#pickerCount = 0;
      this.#nextSize = Math.min(this.minsize, 2 ** 32);
      for (let e = 0; e < this.#edgeCount; e += STRETCH)
        kept = this.#sweep(e, Math.min(e + STRETCH, this.#edgeCount), kept, size);
      this.#edgeCount = kept;
      if (kept === 0) break;
      for (let i = 0; i < this.#pickerCount; i++) this.#follow(this.#pickers[i]);
      if (2 * this.#live <= this.#parents.length) packings.push(this.#pack());
    }
    return packings.reduceRight((later, earlier) => lookUp(earlier, earlier, later), this.#pack());
  }

  /** Offers each end of an edge to the other, and moves the edges that still matter to the front. Returns where those end. */
  #sweep(from: number, to: number, front: number, size: number): number {
    const { edges, sizes, sums, stride, minsize } = this;
    const parents = this.#parents;
    const recent = this.#recent;
    let kept = front;
    let nextSize = this.#nextSize;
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
    this.#nextSize = nextSize;
    return kept;
  }

  #offer(region: number, neighbour: number, distance: number): void {
    const best = this.#best[region];
    const least = this.#least[region];
    if (best < 0) this.#pickers[this.#pickerCount++] = region;
    else if (distance > least || (distance === least && this.labels[neighbour] >= this.labels[best])) return;
    this.#best[region] = neighbour;
    this.#least[region] = distance;
  }

  /** Unites a region with its pick. */
  #follow(region: number): void {
    const { labels, sizes, sums, stride } = this;
    const a = rootOf(this.#parents, region);
    const b = rootOf(this.#parents, this.#best[region]);
    this.#best[region] = -1;
    if (a === b) return;
    const root = labels[a] < labels[b] ? a : b;
    const other = a + b - root;
    this.#parents[other] = root;
    this.#live--;
    sizes[root] += sizes[other];
    for (let k = 0; k < stride; k++) sums[root * stride + k] += sums[other * stride + k];
  }

  /** Numbers the sets afresh, and returns each old region's new number. */
  #pack(): Int32Array {
    const numbers = new Int32Array(this.#parents.length);
    this.#moveRoots(numbers);
    this.#numberMembers(numbers);
    lookUp(this.edges, this.edges.subarray(0, this.#edgeCount), numbers);
    this.#parents = singletons(this.#live);
    return numbers;
  }

  #moveRoots(numbers: Int32Array): void {
    const { labels, sizes, sums, stride } = this;
    for (let old = 0, next = 0; old < numbers.length; old++) {
      if (this.#parents[old] !== old) continue;
      labels[next] = labels[old];
      sizes[next] = sizes[old];
      for (let k = 0; k < stride; k++) sums[next * stride + k] = sums[old * stride + k];
      numbers[old] = next++;
    }
  }

  #numberMembers(numbers: Int32Array): void {
    for (let old = 0; old < numbers.length; old++) numbers[old] = numbers[rootOf(this.#parents, old)];
  }
}
