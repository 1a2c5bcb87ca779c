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
import { Ranges } from "./ranges";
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

  /** Per band. The caller fills in each node's own. */
  ranges: Span<Ranges<T>>;
  private bands: i32;
  private parents: Span<i32>;
  /** The roots that the current weight has merged, in order, and the root that each ended under. */
  private merged: Span<i32>;
  private roots: Span<i32>;
  /** Per anchor: the first node of its component. The entry at 0 stands for all that are closed. */
  private firsts: Span<i32>;
  /** Per anchor: the edge by which it last grew, or -1. */
  private growths: Span<i32>;

  constructor(size: i32, bands: i32, anchors: i32) {
    const most = anchors > 0 ? size : 0;
    this.bands = bands;
    this.links = Span.of<i32>(size + 3, anchors);
    this.weights = Span.of<T>(size, anchors).clear(size);
    this.spreads = Span.of<T>(size, anchors).clear(size);
    this.rimFirsts = Span.of<i32>(most);
    this.rimRanges = Span.of<T>(2 * bands * most);
    this.rimEnds = Span.of<i32>(2 * most);
    this.rimWeights = Span.of<T>(most);
    this.ranges = Span.of<Ranges<T>>(bands);
    this.parents = Span.of<i32>(size + 3, anchors);
    this.merged = Span.of<i32>(size + 1);
    this.roots = Span.of<i32>(size);
    this.firsts = Span.of<i32>(1, anchors).clear(1);
    this.growths = Span.of<i32>(0, anchors);
    for (let band = 0; band < bands; band++)
      this.ranges[band] = changetype<Ranges<T>>(Span.of<T>(2 * size, 2 * anchors));
    const links = this.links;
    const parents = this.parents;
    let nodes = i32x4.add(i32x4.splat(-anchors), i32x4(0, 1, 2, 3));
    for (let node = -anchors; node < size; node += 4) {
      links.setVector(node, nodes);
      parents.setVector(node, nodes);
      nodes = i32x4.add(nodes, i32x4.splat(4));
    }
  }

  /** Takes a node as the next one of the rim. */
  open(node: i32): void {
    const anchor = ~this.rimSize;
    this.links[node] = anchor;
    this.parents[node] = anchor;
    this.firsts[anchor] = node;
    this.growths[anchor] = -1;
    for (let band = 0; band < this.bands; band++) {
      const ranges = this.ranges[band];
      ranges.set(anchor, ranges.least(node), ranges.greatest(node));
    }
    this.noteRanges(this.rimSize, node);
    this.rimFirsts[this.rimSize++] = node;
  }

  merge<E extends number>(sorted: Edges<E, T>): void {
    for (let i = 0; i < sorted.count; ) i = this.mergeStretch(sorted, i);
  }

  /** Takes the edges of one weight, and returns where they end. */
  private mergeStretch<E extends number>(sorted: Edges<E, T>, from: i32): i32 {
    const half = u64(4 * sizeof<E>());
    const ends = sorted.ends;
    const parents = this.parents;
    const merged = this.merged;
    const end = sorted.endOfWeight(from);
    let count = 0;
    // No branch depends on whether an edge merges anything.
    for (let i = from; i < end; i++) {
      const pair = u64(ends[i]);
      const one = this.rootOf(parents, i32(pair & ((1 << half) - 1)));
      const other = this.rootOf(parents, i32(pair >> half));
      parents[max(one, other)] = min(one, other);
      merged[count] = max(one, other);
      count += i32(one !== other);
    }
    if (count === 0) return end;
    this.linkStretch(count, sorted.weights[from]);
    for (let band = 0; band < this.bands; band++) this.widenStretch(this.ranges[band], count, sorted.weights[from]);
    return end;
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

  /** The loops are kept short, so that their variables stay in registers. */
  private linkStretch(count: i32, weight: T): void {
    const parents = this.parents;
    const merged = this.merged;
    const roots = this.roots;
    const links = this.links;
    const weights = this.weights;
    // From the last to the first, each one's parent is already a root, or straight under one.
    for (let k = count - 1; k >= 0; k--) {
      const node = merged[k];
      const root = parents[parents[node]];
      parents[node] = root;
      links[node] = root;
      weights[node] = weight;
      roots[k] = root;
    }
    const firsts = this.firsts;
    for (let k = count - 1; k >= 0; k--) {
      const root = roots[k];
      if ((root & (merged[k] - firsts[root & (root >> 31)])) < 0) this.tellRim(root, merged[k], weight);
    }
  }

  private widenStretch(ranges: Ranges<T>, count: i32, weight: T): void {
    const merged = this.merged;
    const roots = this.roots;
    for (let k = 0; k < count; k++) {
      const node = merged[k];
      const root = roots[k];
      // An anchor's own range reaches the outside with that anchor.
      if (ranges.widen(root, node) & ((root & ~node) >>> 31)) this.tellRim(root, node, weight);
    }
    const spreads = this.spreads;
    for (let k = 0; k < count; k++) {
      const node = merged[k];
      const root = roots[k];
      spreads[node] = max(spreads[node], <T>(ranges.greatest(root) - ranges.least(root)));
    }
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
    this.noteRanges(gain, anchor);
  }

  private addRimEdge(one: i32, other: i32, weight: T): void {
    this.rimEnds[2 * this.rimEdges] = one;
    this.rimEnds[2 * this.rimEdges + 1] = other;
    this.rimWeights[this.rimEdges++] = weight;
  }

  private noteRanges(rimNode: i32, node: i32): void {
    const noted = this.rimRanges.from(2 * this.bands * rimNode);
    for (let band = 0; band < this.bands; band++) {
      noted[2 * band] = this.ranges[band].least(node);
      noted[2 * band + 1] = this.ranges[band].greatest(node);
    }
  }
}
