/* Cuts a hierarchy at one α and ω, in one forward pass. */
import type { Mask } from "../samples.ts";
import type { Hierarchy, Measures } from "./hierarchy.ts";

export interface Constraints {
  alpha: number;
  omega: number;
  connectivity: 4 | 8;
}

type Indices = Uint16Array | Int32Array;

/** Parts are numbered in order of first node. A segment is one part or several. */
export interface Parts<T extends Indices = Uint16Array> {
  firsts: T;
  /** The undecided parts. Each joins its anchor's segment if its weight is below the anchor's limit. */
  pending: T;
  anchors: T;
  weights: Measures;
}

// Work space that one thread reuses from block to block.
const BLOCK = 2 ** 16 + 1;
const spare = { firsts: new Int32Array(BLOCK), undecided: new Int32Array(BLOCK), valid: new Uint8Array(BLOCK).fill(1) };

/** Fills in `partOf`, with 0 for an invalid node. */
export function cut<T extends Indices>(hierarchy: Hierarchy, rules: Constraints, mask: Mask, partOf: T): Parts<T> {
  const { links, weights, spreads } = hierarchy;
  const { alpha, omega } = rules;
  const size = links.length;
  const { firsts, undecided, valid } =
    size < BLOCK
      ? spare
      : { firsts: new Int32Array(size + 1), undecided: new Int32Array(size + 1), valid: new Uint8Array(size).fill(1) };
  mask ??= valid;
  let count = 0;
  let waiting = 0;
  // What becomes of a node is hard to predict, so each is written down, and then kept by arithmetic.
  for (let node = 0; node < size; node++) {
    const link = links[node];
    const near = +(weights[node] <= alpha) & mask[node];
    const joins = near & +(spreads[node] <= omega) & (~link >>> 31) & +(link !== node);
    const starts = mask[node] ^ joins;
    partOf[node] = (partOf[link & -joins] & -joins) | (count & -starts);
    firsts[count] = node;
    count += starts;
    undecided[waiting] = node;
    waiting += near & (link >>> 31);
  }
  const like = <A>(array: A, length: number): A =>
    new ((array as Indices).constructor as new (length: number) => A)(length);
  const parts = {
    firsts: like(partOf, count),
    pending: like(partOf, waiting),
    anchors: like(partOf, waiting),
    weights: like(weights, waiting),
  };
  parts.firsts.set(firsts.subarray(0, count));
  for (let i = 0; i < waiting; i++) {
    parts.pending[i] = partOf[undecided[i]];
    parts.anchors[i] = ~links[undecided[i]];
    parts.weights[i] = weights[undecided[i]];
  }
  return parts;
}

/** Per part: the least weight at which it would merge with another, were it not for the constraints. */
export function limitsOf({ links, weights }: Hierarchy, partOf: Int32Array, count: number): Float64Array {
  const limits = new Float64Array(count).fill(Infinity);
  for (let node = 0; node < links.length; node++) {
    const part = partOf[node];
    const other = links[node] < 0 ? part : partOf[links[node]];
    if (links[node] >= 0 && other === part) continue;
    limits[part] = Math.min(limits[part], weights[node]);
    limits[other] = Math.min(limits[other], weights[node]);
  }
  return limits;
}
