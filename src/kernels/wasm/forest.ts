/*
 * The hierarchy of α-components (Soille, "Constrained connectivity for hierarchical image partitioning and
 * simplification", IEEE TPAMI 30(7), 2008), by Kruskal's algorithm.
 *
 * Idea: merge in order of weight. All merges of one weight stand or fall together, so once a weight is done, each
 * root that it merged notes the component that it ended in: its root, and the spread of its values. Any α and ω are
 * then one forward pass over those notes.
 *
 * A component is *open* if it holds a node of the rim, for then its spread depends on the outside. Each rim node
 * starts out under an *anchor*, which has a negative index. What happens to anchors goes into the rim's own graph.
 *
 * Invariant: a root is the lowest node of its component. So links point backwards, and an open component's root is an
 * anchor. Cost: O(E log N) at worst, and close to linear in practice.
 */
import { Edges } from "./edges";
import { Span } from "./span";

/** The fields up to `rimEdges` are the result. hierarchy.ts reads them in this order. */
@unmanaged
export class Forest<T extends number> {
  /** Per node: the root or the anchor that it ended under, or else itself; at which weight; and with which spread. */
  links: Span<i32>;
  weights: Span<T>;
  spreads: Span<T>;
  /** The rim's graph. Its nodes are the anchors, and then what made an open component wider, or start earlier. */
  rimSize: i32 = 0;
  rimFirsts: Span<i32>;
  rimRanges: Span<T>;
  rimEnds: Span<i32>;
  rimWeights: Span<T>;
  rimEdges: i32 = 0;

  /** Per node and band: the minimum, then the maximum. The caller fills in each node's own. */
  ranges: Span<T>;
  stride: i32;
  private parents: Span<i32>;
  /** The roots that the current weight has merged, in order. */
  private merged: Span<i32>;
  /** Per anchor: the first node of its component. The entry at 0 stands for all that are closed. */
  private firsts: Span<i32>;
  /** Per anchor: the edge by which it last grew, or -1. */
  private growths: Span<i32>;

  constructor(size: i32, bands: i32, anchors: i32) {
    const most = anchors > 0 ? size : 0;
    this.stride = 2 * bands;
    this.links = Span.of<i32>(size, anchors);
    this.weights = Span.of<T>(size, anchors).clear(size);
    this.spreads = Span.of<T>(size, anchors);
    this.rimFirsts = Span.of<i32>(most);
    this.rimRanges = Span.of<T>(2 * bands * most);
    this.rimEnds = Span.of<i32>(2 * most);
    this.rimWeights = Span.of<T>(most);
    this.ranges = Span.of<T>(2 * bands * size, 2 * bands * anchors);
    this.parents = Span.of<i32>(size, anchors);
    this.merged = Span.of<i32>(size + 1);
    this.firsts = Span.of<i32>(1, anchors).clear(1);
    this.growths = Span.of<i32>(0, anchors);
    const links = this.links;
    const parents = this.parents;
    for (let node = -anchors; node < size; node++) {
      links[node] = node;
      parents[node] = node;
    }
  }

  /** Takes a node as the next one of the rim. */
  open(node: i32): void {
    const anchor = ~this.rimSize;
    this.links[node] = anchor;
    this.parents[node] = anchor;
    this.firsts[anchor] = node;
    this.growths[anchor] = -1;
    this.copyRange(this.ranges, anchor, node);
    this.copyRange(this.rimRanges, this.rimSize, node);
    this.rimFirsts[this.rimSize++] = node;
  }

  merge<E extends number>(sorted: Edges<E, T>): void {
    const half = u64(4 * sizeof<E>());
    const ends = sorted.ends;
    const weights = sorted.weights;
    const parents = this.parents;
    const merged = this.merged;
    for (let i = 0, end = sorted.count; i < end; ) {
      const weight = weights[i];
      let count = 0;
      // No branch depends on whether an edge merges anything.
      do {
        const one = this.rootOf(parents, i32(u64(ends[i]) & ((1 << half) - 1)));
        const other = this.rootOf(parents, i32(u64(ends[i]) >> half));
        parents[max(one, other)] = min(one, other);
        merged[count] = max(one, other);
        count += i32(one !== other);
      } while (++i < end && weights[i] === weight);
      this.settle(count, weight);
    }
  }

  /** Most nodes lie within three steps of their root, so the loop is seldom entered. */
  @inline
  private rootOf(parents: Span<i32>, node: i32): i32 {
    let root = parents[parents[parents[node]]];
    for (let up = parents[root]; up !== root; up = parents[root]) {
      parents[root] = parents[up];
      root = parents[up];
    }
    parents[node] = root;
    return root;
  }

  @inline
  private settle(count: i32, weight: T): void {
    const parents = this.parents;
    const merged = this.merged;
    const firsts = this.firsts;
    const links = this.links;
    const weights = this.weights;
    const spreads = this.spreads;
    const ranges = this.ranges;
    const stride = this.stride;
    // From the last to the first, each one's parent is already a root, or straight under one.
    for (let k = count - 1; k >= 0; k--) {
      const node = merged[k];
      const root = parents[parents[node]];
      parents[node] = root;
      links[node] = root;
      weights[node] = weight;
      const wider = this.widen(ranges.from(root * stride), ranges.from(node * stride), stride);
      if (i32(root < 0) & (wider | i32(node < firsts[min(root, 0)]))) this.tellRim(root, node, weight);
    }
    for (let k = 0; k < count; k++) {
      const range = ranges.from(parents[merged[k]] * stride);
      let spread = <T>(range[1] - range[0]);
      for (let j = 2; j < stride; j += 2) spread = max(spread, <T>(range[j + 1] - range[j]));
      spreads[merged[k]] = spread;
    }
  }

  /** Returns 1 if that changes anything. */
  @inline
  private widen(range: Span<T>, by: Span<T>, stride: i32): i32 {
    let wider = 0;
    let j = 0;
    do {
      wider |= i32(by[j] < range[j]) | i32(by[j + 1] > range[j + 1]);
      range[j] = min(range[j], by[j]);
      range[j + 1] = max(range[j + 1], by[j + 1]);
      j += 2;
    } while (j < stride);
    return wider;
  }

  /** All that a component gains at one weight makes one node of the rim's graph. */
  private tellRim(anchor: i32, node: i32, weight: T): void {
    this.firsts[anchor] = min(this.firsts[anchor], node < 0 ? this.firsts[node] : node);
    if (node < 0) {
      this.addRimEdge(~anchor, ~node, weight);
      return;
    }
    if (this.growths[anchor] < 0 || this.rimWeights[this.growths[anchor]] !== weight) {
      this.growths[anchor] = this.rimEdges;
      this.rimFirsts[this.rimSize] = node;
      this.addRimEdge(~anchor, this.rimSize++, weight);
    }
    const gain = this.rimEnds[2 * this.growths[anchor] + 1];
    this.rimFirsts[gain] = min(this.rimFirsts[gain], node);
    this.copyRange(this.rimRanges, gain, anchor);
  }

  private addRimEdge(one: i32, other: i32, weight: T): void {
    this.rimEnds[2 * this.rimEdges] = one;
    this.rimEnds[2 * this.rimEdges + 1] = other;
    this.rimWeights[this.rimEdges++] = weight;
  }

  private copyRange(target: Span<T>, to: i32, node: i32): void {
    for (let j = 0; j < this.stride; j++) target[to * this.stride + j] = this.ranges[node * this.stride + j];
  }
}
