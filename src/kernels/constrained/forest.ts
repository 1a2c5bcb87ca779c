/*
 * Constrained connectivity (Soille, "Constrained connectivity for hierarchical image partitioning
 * and simplification", IEEE TPAMI 30(7), 2008) as Kruskal's algorithm.
 *
 * Idea: call a node's *limit* the lowest level at which its component's range exceeds ω. Two
 * neighbours share a segment exactly when the edge between them lies below their limit. So merge in
 * order of weight, note where each component fails, and afterwards undo the merges made at that very
 * level: all merges of one weight stand or fall together.
 *
 * A component is *open* if it holds a node of the block's rim, for then its limit depends on the
 * outside. What happens to open components goes to a `Rim`, and is decided when blocks are joined.
 *
 * Invariant: a root is the lowest node of its component, so links point backwards and one forward
 * pass reads the result. Cost: O(E log N) at worst, and close to linear in practice.
 */
import type { SortedEdges } from "./edges.ts";

/** The limit of a component that never fails. */
export const NEVER = 0x7fffffff;
/** The anchor of a component that never meets the rim. */
export const CLOSED = -1;

/** Hears what happens to open components. Each is known by an anchor: one of its rim nodes. */
export interface Rim {
  fail(anchor: number, weight: number): void;
  merge(anchor: number, other: number, weight: number): void;
  /** The closed component at `root` joins an open one, and widens its range or precedes its first node. */
  grow(anchor: number, root: number, weight: number): void;
}

export class Forest {
  /** Per node and band: the minimum, then the maximum. The caller fills in each node's own. */
  readonly ranges: Float64Array;
  /** Per part: its first node, its limit, and the anchor that it hangs from at that level, or CLOSED. */
  readonly firsts: Int32Array;
  readonly limits: Int32Array;
  readonly anchors: Int32Array;
  /** A node's parent; at a root, `-2 - anchor`. Failed components hang from one more node, the sink. */
  readonly #parent: Int32Array;
  /** How a node ceased to be a closed root: the root that it merged into, or `-2 - anchor`. */
  readonly #link: Int32Array;
  readonly #linkLevel: Int32Array;
  #size = 0;

  constructor(
    readonly capacity: number,
    readonly bands: number,
  ) {
    this.ranges = new Float64Array(2 * bands * capacity);
    this.firsts = new Int32Array(capacity);
    this.limits = new Int32Array(capacity);
    this.anchors = new Int32Array(capacity);
    this.#parent = new Int32Array(capacity + 1);
    this.#link = new Int32Array(capacity);
    this.#linkLevel = new Int32Array(capacity);
  }

  /** Makes `size` closed nodes. An edge to the node numbered `size`, the sink, fails its other end. */
  reset(size: number): void {
    this.#size = size;
    this.#parent.fill(-2 - CLOSED, 0, size + 1);
    this.#link.fill(-2 - CLOSED, 0, size);
    this.#linkLevel.fill(NEVER, 0, size);
  }

  open(node: number, anchor: number): void {
    this.#parent[node] = -2 - anchor;
    this.#link[node] = -2 - anchor;
    this.#linkLevel[node] = -1;
  }

  merge({ ends, starts, weights }: SortedEdges, omega: number, rim?: Rim): void {
    const parent = this.#parent;
    const link = this.#link;
    const linkLevel = this.#linkLevel;
    const sink = this.#size;
    const ranges = this.ranges;
    const stride = 2 * this.bands;

    for (let level = 0; level < weights.length; level++) {
      for (let i = starts[level], end = starts[level + 1]; i < end; i += 2) {
        const one = rootOf(parent, ends[i]);
        const other = rootOf(parent, ends[i + 1]);
        if (one === other) continue;
        const gap = (other - one) & ((other - one) >> 31); // min and max without a branch
        const a = one + gap;
        const b = other - gap;

        if (b === sink) {
          this.#fail(a, level, weights[level], rim);
          continue;
        }
        if ((parent[a] & parent[b]) !== -2 - CLOSED) {
          this.#mergeOpen(a, b, level, weights[level], omega, rim as Rim);
          continue;
        }
        if (widen(ranges, a * stride, b * stride, stride) > omega) {
          this.#fail(a, level, weights[level], rim);
          this.#fail(b, level, weights[level], rim);
        } else {
          parent[b] = a;
          link[b] = a;
          linkLevel[b] = level;
        }
      }
    }
  }

  /**
   * Numbers the parts in order of first node, and returns their count. A part is a whole segment,
   * unless it has an anchor: then it joins the anchor's segment if its limit is below the anchor's.
   */
  cut(partOf: Uint16Array | Int32Array, mask: Uint8Array | null): number {
    const link = this.#link;
    const linkLevel = this.#linkLevel;
    const { firsts, limits, anchors } = this;
    let count = 0;
    for (let node = 0, size = this.#size; node < size; node++) {
      const to = link[node];
      if (to >= 0) {
        const part = partOf[to];
        if (linkLevel[node] < limits[part]) {
          partOf[node] = part;
          continue;
        }
        limits[count] = limits[part];
        anchors[count] = anchors[part];
      } else {
        if (mask !== null && mask[node] === 0) continue;
        limits[count] = linkLevel[node];
        anchors[count] = -2 - to;
      }
      firsts[count] = node;
      partOf[node] = count++;
    }
    return count;
  }

  #fail(root: number, level: number, weight: number, rim?: Rim): void {
    const anchor = -2 - this.#parent[root];
    if (anchor === CLOSED) this.#linkLevel[root] = level;
    else rim?.fail(anchor, weight);
    this.#parent[root] = this.#size;
  }

  #mergeOpen(a: number, b: number, level: number, weight: number, omega: number, rim: Rim): void {
    const parent = this.#parent;
    const ranges = this.ranges;
    const stride = 2 * this.bands;
    const open = parent[a] === -2 - CLOSED ? b : a;
    const other = a + b - open;
    let spread = 0;
    let wider = false;
    for (let i = open * stride, j = other * stride, end = i + stride; i < end; i += 2, j += 2) {
      wider ||= ranges[j] < ranges[i] || ranges[j + 1] > ranges[i + 1];
      spread = Math.max(spread, ranges[i + 1] - ranges[j], ranges[j + 1] - ranges[i]);
    }
    if (spread > omega) {
      this.#fail(a, level, weight, rim);
      this.#fail(b, level, weight, rim);
      return;
    }
    const anchor = -2 - parent[open];
    if (parent[other] === -2 - CLOSED) {
      this.#link[other] = parent[open];
      this.#linkLevel[other] = level;
      if (wider || other < open) rim.grow(anchor, other, weight);
    } else {
      rim.merge(anchor, -2 - parent[other], weight);
    }
    widen(ranges, a * stride, b * stride, stride);
    parent[a] = -2 - anchor;
    parent[b] = a;
  }
}

function rootOf(parent: Int32Array, node: number): number {
  for (let up = parent[node]; up >= 0; up = parent[node]) {
    const above = parent[up];
    if (above < 0) return up;
    parent[node] = above;
    node = above;
  }
  return node;
}

/** Widens the ranges at `to` by those at `from`, and returns the largest spread over the bands. */
function widen(ranges: Float64Array, to: number, from: number, stride: number): number {
  let spread = 0;
  for (let k = 0; k < stride; k += 2) {
    const min = Math.min(ranges[to + k], ranges[from + k]);
    const max = Math.max(ranges[to + k + 1], ranges[from + k + 1]);
    ranges[to + k] = min;
    ranges[to + k + 1] = max;
    if (max - min > spread) spread = max - min;
  }
  return spread;
}
