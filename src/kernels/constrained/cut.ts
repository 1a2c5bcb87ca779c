/* Cuts a hierarchy at one α and ω. */
import type { Mask } from "../samples.ts";
import type { Rect } from "../tiling.ts";
import type { Forest, Measures } from "./hierarchy.ts";

export interface Constraints {
  alpha: number;
  omega: number;
  connectivity: 4 | 8;
}

/** A block's parts, each known by its first pixel. A segment is one part or several. */
export interface Parts {
  /** How many start in each row. */
  rowCounts: Uint16Array;
  /** The undecided parts, and how many parts start before each in its row. */
  pending: Uint16Array;
  ranks: Uint16Array;
  /** Each joins its anchor's segment if its weight is below the anchor's limit. */
  anchors: Uint16Array;
  weights: Measures;
}

/** A pixel's source is an earlier one of its part, or else itself. */
export function cutBlock(
  { workspace, type, size, addresses }: Forest,
  { alpha, omega }: Constraints,
  mask: Mask,
  { width, height }: Rect,
): { parts: Parts; sources: Uint16Array } {
  const block = [workspace.putMask(mask, size), width, height];
  const result = workspace.kernels.cutBlock(type.BYTES_PER_ELEMENT, ...addresses, ...block, alpha, omega);
  const [sources, rowCounts, pending, ranks, anchors, weights, waiting] = workspace.view(Uint32Array, result, 7);
  const parts = {
    rowCounts: workspace.take(Uint16Array, rowCounts, height),
    pending: workspace.take(Uint16Array, pending, waiting),
    ranks: workspace.take(Uint16Array, ranks, waiting),
    anchors: workspace.take(Uint16Array, anchors, waiting),
    weights: workspace.take(type, weights, waiting),
  };
  return { parts, sources: workspace.take(Uint16Array, sources, size) };
}

/** The fate of each pixel on a rim. */
export interface RimReply {
  /** The weight at which the pixel's component fails. */
  limits: Float64Array;
  /** The index in the window of the first pixel of its segment. */
  firsts: Uint32Array;
}

/** If more lies outside a graph, a fate may yet change: the anchor that it hangs from or else -1, and by which weight. */
export interface Fates extends RimReply {
  anchors: Int32Array;
  weights: Float64Array;
}

/** Of the `asked` nodes of a graph. `pixels` has each node's first pixel. */
export function cutGraph(
  { workspace, size, addresses }: Forest,
  { alpha, omega }: Constraints,
  pixels: Uint32Array,
  asked: Int32Array,
): Fates {
  const { length } = asked;
  const nodes = [workspace.put(pixels), size, workspace.put(asked), length];
  const result = workspace.kernels.cutGraph(...addresses, ...nodes, alpha, omega);
  const [limits, firsts, anchors, weights] = workspace.view(Uint32Array, result, 4);
  return {
    limits: workspace.take(Float64Array, limits, length),
    firsts: workspace.take(Uint32Array, firsts, length),
    anchors: workspace.take(Int32Array, anchors, length),
    weights: workspace.take(Float64Array, weights, length),
  };
}
