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

/** Squared, between the means. The bands are added in order, as Orfeo ToolBox adds them. */
function distanceOf(one: Span<f64>, other: Span<f64>, stride: i32): f64 {
  const count = f64x2.splat(one[0]);
  const otherCount = f64x2.splat(other[0]);
  let distance: f64 = 0;
  for (let k = 1; k < stride; k += 2) {
    const steps = f64x2.sub(f64x2.div(one.vector(k), count), f64x2.div(other.vector(k), otherCount));
    const squares = f64x2.mul(steps, steps);
    distance += f64x2.extract_lane(squares, 0);
    if (k + 1 < stride) distance += f64x2.extract_lane(squares, 1);
  }
  return distance;
}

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
    this.invite(size);
    this.nextSize = this.minsize;
    let kept = 0;
    for (let e = 0; e < this.ends; e += 2 * STRETCH)
      kept = this.siftStretch(e, min(e + 2 * STRETCH, this.ends), kept, size);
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
  private siftStretch(from: i32, to: i32, front: i32, size: u32): i32 {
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
    this.weigh(dueCount);
    return kept;
  }

  /**
   * Distances are compared by their bits, which are in the same order. A region that picks starts with the greatest
   * whole number, and any other with −1, which no neighbour beats.
   */
  private invite(size: u32): void {
    const least = changetype<Span<i64>>(this.least);
    const sizes = this.sizes;
    for (let region = 0, end = this.count; region < end; region++)
      least[region] = i64(-1) >>> i64(sizes[region] === size);
  }

  private weigh(dueCount: i32): void {
    const edges = this.edges;
    const due = this.due;
    const sums = this.sums;
    const stride = this.stride;
    const best = this.best;
    const least = changetype<Span<i64>>(this.least);
    for (let i = 0; i < dueCount; i++) {
      const a = edges[due[i]];
      const b = edges[due[i] + 1];
      const distance = distanceOf(sums.from(a * stride), sums.from(b * stride), stride);
      // A region with no valid pixel has no mean, and never merges.
      if (!(distance >= 0)) continue;
      this.offer(best, least, a, b, reinterpret<i64>(distance));
      this.offer(best, least, b, a, reinterpret<i64>(distance));
    }
  }

  @inline
  private offer(best: Span<i32>, least: Span<i64>, region: i32, neighbour: i32, distance: i64): void {
    const rival = best[region];
    const before = least[region];
    if (distance === before && this.labels[neighbour] < this.labels[rival]) best[region] = neighbour;
    else best[region] = select(neighbour, rival, distance < before);
    least[region] = min(distance, before);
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
    const count = this.count;
    this.mergedCount = this.count = 0;
    for (let from = 0; from < count; from += STRETCH) this.packStretch(from, min(from + STRETCH, count));
    for (let from = 0; from < count; from += STRETCH) this.numberStretch(from, min(from + STRETCH, count));
    for (let e = 0; e < this.ends; e += STRETCH)
      renumberStretch(this.edges.from(e), min(STRETCH, this.ends - e), this.pickers);
    for (let i = 0; i < this.count; i++) this.parents[i] = i;
  }

  private numberStretch(from: i32, to: i32): void {
    for (let old = from; old < to; old++) this.pickers[old] = this.pickers[rootOf(this.parents, old)];
  }

  private packStretch(from: i32, to: i32): void {
    const labels = this.labels;
    const sizes = this.sizes;
    const sums = this.sums;
    const stride = this.stride;
    let next = this.count;
    for (let old = from; old < to; old++) {
      if (this.parents[old] !== old) continue;
      labels[next] = labels[old];
      sizes[next] = sizes[old];
      for (let k = 0; k < stride; k++) sums[next * stride + k] = sums[old * stride + k];
      this.pickers[old] = next++;
    }
    this.count = next;
  }
}

function renumberStretch(indices: Span<i32>, count: i32, table: Span<i32>): void {
  for (let i = 0; i < count; i++) indices[i] = table[indices[i]];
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
