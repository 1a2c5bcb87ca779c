/* Cuts a hierarchy at one α and ω. */
import type { Mask } from "../samples.ts";
import type { ArrayType } from "../workspace.ts";
import type { Forest, Hierarchy, Measures } from "./hierarchy.ts";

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

/** `partOf` has 0 for an invalid node. A block's parts count in 16 bits, and a graph's in 32. */
export function cut<T extends Indices>(
  forest: Forest,
  { alpha, omega }: Constraints,
  mask: Mask,
  indices: ArrayType<T>,
): { parts: Parts<T>; partOf: T } {
  const { workspace, type, size, addresses } = forest;
  const maskAt = workspace.putMask(mask, size);
  const widths = [indices.BYTES_PER_ELEMENT, type.BYTES_PER_ELEMENT];
  const result = workspace.kernels.cut(...widths, ...addresses, maskAt, size, alpha, omega);
  const [partOf, firsts, count, pending, anchors, weights, waiting] = workspace.view(Uint32Array, result, 7);
  const parts = {
    firsts: workspace.take(indices, firsts, count),
    pending: workspace.take(indices, pending, waiting),
    anchors: workspace.take(indices, anchors, waiting),
    weights: workspace.take(type, weights, waiting),
  };
  return { parts, partOf: workspace.take(indices, partOf, size) };
}

/** Per part: the least weight at which it would merge with another, were it not for the constraints. */
export function limitsOf({ links, weights }: Hierarchy, partOf: Int32Array, count: number): Float64Array {
  const limits = new Float64Array(count).fill(Infinity);
  for (let node = 0; node < links.length; node++) {
    const part = partOf[node];
    const other = links[node] < 0 ? part : partOf[links[node]];
    if (links[node] >= 0 && other === part) continue;
    if (weights[node] < limits[part]) limits[part] = weights[node];
    if (weights[node] < limits[other]) limits[other] = weights[node];
  }
  return limits;
}
