/*
 * Regions and the edges between them, with one round of small-region merging.
 *
 * A round runs through the list of edges in order and drops those that are spent, and the regions can be packed.
 * Memory is thus read in sequence, which is several times quicker than following each region's neighbours. What
 * becomes of an edge is hard to predict, so each is written down, and then kept by arithmetic.
 */
import { rootOf } from "./sets";
import { Span } from "./span";

/** So many edges are sifted before their distances are taken. It is also the size of a hash table. */
const STRETCH = 1 << 12;

/** ../objects/graph.ts tells what the fields up to `nextSize` hold, and reads them in this order. */
@unmanaged
export class Graph {
  count: i32 = 0;
  /** Two to an edge. */
  ends: i32 = 0;
  labels: Span<f64>;
  sizes: Span<u32>;
  sums: Span<f64>;
  edges: Span<i32>;
  parents: Span<i32>;
  best: Span<i32>;
  least: Span<f64>;
  pickers: Span<i32>;
  live: i32 = 0;
  pickerCount: i32 = 0;
  nextSize: u32 = 0;
  /** The regions that have lost their place as roots since the last round. */
  private merged: Span<i32>;
  private mergedCount: i32 = 0;
  /** Some of the round's last edges, by a hash of their ends. It catches most repeats. */
  private recent: Span<i64> = Span.of<i64>(STRETCH);
  private due: Span<i32> = Span.of<i32>(STRETCH + 1);
  stride: i32;
  private minsize: u32;

  /** It has room for so many regions and ends. The caller sets the labels, totals and edges, and then calls `start`. */
  constructor(count: i32, ends: i32, stride: i32, minsize: u32) {
    this.stride = stride;
    this.minsize = minsize;
    this.labels = Span.of<f64>(count);
    this.sizes = Span.of<u32>(count);
    this.sums = Span.of<f64>(count * stride);
    this.edges = Span.of<i32>(ends);
    this.parents = Span.of<i32>(count);
    this.best = Span.of<i32>(count);
    this.least = Span.of<f64>(count);
    this.pickers = Span.of<i32>(count + 1);
    this.merged = Span.of<i32>(count);
  }

  start(count: i32, ends: i32): void {
    this.count = this.live = count;
    this.ends = ends;
    memory.fill(this.best.address(0), 255, usize(count) << 2);
    for (let i = 0; i < count; i++) this.parents[i] = i;
  }

  pick(size: u32): void {
    this.flatten();
    this.recent.clear(STRETCH);
    this.nextSize = this.minsize;
    let kept = 0;
    for (let e = 0; e < this.ends; e += 2 * STRETCH) kept = this.sift(e, min(e + 2 * STRETCH, this.ends), kept, size);
    this.ends = kept;
    this.listPickers();
    if (this.pickerCount > 0) this.nextSize = size + 1;
  }

  private listPickers(): void {
    const pickers = this.pickers;
    const best = this.best;
    let count = 0;
    for (let region = 0, end = this.count; region < end; region++) {
      pickers[count] = region;
      count += i32(best[region] >= 0);
    }
    this.pickerCount = count;
  }

  /** Each end of an edge is then a root, or straight under one. */
  private flatten(): void {
    const parents = this.parents;
    for (let k = this.mergedCount - 1; k >= 0; k--) parents[this.merged[k]] = parents[parents[this.merged[k]]];
    this.mergedCount = 0;
  }

  /** Moves the edges that still matter to the front, and returns where those end. */
  private sift(from: i32, to: i32, front: i32, size: u32): i32 {
    const edges = this.edges;
    const parents = this.parents;
    const sizes = this.sizes;
    const recent = this.recent;
    const due = this.due;
    const minsize = this.minsize;
    let nextSize = this.nextSize;
    let kept = front;
    let dueCount = 0;
    for (let e = from; e < to; e += 2) {
      const one = parents[edges[e]];
      const other = parents[edges[e + 1]];
      const a = min(one, other);
      const b = max(one, other);
      const hash = (31 * a + b) & (STRETCH - 1);
      const pair = (i64(a) << 32) | b;
      const smaller = min(sizes[a], sizes[b]);
      const matters = i32(a !== b) & i32(recent[hash] !== pair) & i32(smaller < minsize);
      recent[hash] = pair;
      edges[kept] = a;
      edges[kept + 1] = b;
      due[dueCount] = kept;
      dueCount += matters & i32(smaller <= size);
      kept += 2 * matters;
      nextSize = min(nextSize, select(smaller, minsize, matters & i32(smaller > size)));
    }
    this.nextSize = nextSize;
    for (let i = 0; i < dueCount; i++) this.weigh(edges[due[i]], edges[due[i] + 1], size);
    return kept;
  }

  @inline
  private weigh(a: i32, b: i32, size: u32): void {
    const one = this.sums.from(a * this.stride);
    const other = this.sums.from(b * this.stride);
    const counts = f64x2(one[0], other[0]);
    let distance: f64 = 0;
    for (let k = 1; k < this.stride; k++) {
      const means = f64x2.div(f64x2(one[k], other[k]), counts);
      const step = f64x2.extract_lane(means, 0) - f64x2.extract_lane(means, 1);
      distance += step * step;
    }
    // A region with no valid pixel has no mean, and never merges.
    if (!(distance >= 0)) return;
    this.offer(a, b, distance, i32(this.sizes[a] === size));
    this.offer(b, a, distance, i32(this.sizes[b] === size));
  }

  @inline
  private offer(region: i32, neighbour: i32, distance: f64, picks: i32): void {
    const best = this.best[region];
    const least = this.least[region];
    let better = i32(best < 0) | i32(distance < least);
    if (i32(distance === least) & i32(best >= 0)) better = i32(this.labels[neighbour] < this.labels[best]);
    this.best[region] = select(neighbour, best, picks & better);
    this.least[region] = reinterpret<f64>(select(reinterpret<i64>(distance), reinterpret<i64>(least), picks & better));
  }

  unite(one: i32, another: i32): void {
    const a = rootOf(this.parents, one);
    const b = rootOf(this.parents, another);
    if (a === b) return;
    const root = select(a, b, this.labels[a] < this.labels[b]);
    const other = a + b - root;
    this.parents[other] = root;
    this.merged[this.mergedCount++] = other;
    this.live--;
    this.sizes[root] += this.sizes[other];
    for (let k = 0; k < this.stride; k++) this.sums[root * this.stride + k] += this.sums[other * this.stride + k];
  }

  /** Leaves each old region's new number in `pickers`. */
  pack(): void {
    const numbers = this.pickers;
    const parents = this.parents;
    const stride = this.stride;
    for (let old = 0, next = 0; old < this.count; old++) {
      if (parents[old] !== old) continue;
      this.labels[next] = this.labels[old];
      this.sizes[next] = this.sizes[old];
      for (let k = 0; k < stride; k++) this.sums[next * stride + k] = this.sums[old * stride + k];
      numbers[old] = next++;
    }
    for (let old = 0; old < this.count; old++) numbers[old] = numbers[rootOf(parents, old)];
    for (let e = 0; e < this.ends; e++) this.edges[e] = numbers[this.edges[e]];
    this.count = this.live;
    this.mergedCount = 0;
    for (let i = 0; i < this.count; i++) parents[i] = i;
  }
}

export function newGraph(count: i32, ends: i32, stride: i32, minsize: u32): Graph {
  return new Graph(count, ends, stride, minsize);
}

export function startGraph(graph: Graph, count: i32, ends: i32): void {
  graph.start(count, ends);
}

export function pickNeighbours(graph: Graph, size: u32): void {
  graph.pick(size);
}

/** The first `count` pickers are united with their picks. */
export function followPicks(graph: Graph, count: i32): void {
  for (let i = 0; i < count; i++) {
    const picker = graph.pickers[i];
    graph.unite(picker, graph.best[picker]);
    graph.best[picker] = -1;
  }
}

export function uniteRegions(graph: Graph, one: i32, other: i32): void {
  graph.unite(one, other);
}

export function packGraph(graph: Graph): void {
  graph.pack();
}
