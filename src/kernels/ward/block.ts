/* One block's share of merging pixels: the rounds that it can play alone, and at the end its labels. */

import { onlyFinite } from "../masks.ts";
import { withinPeriod } from "../objects/places.ts";
import { allocate, type Mask, type Pixels } from "../samples.ts";
import { type Rect, windowIndex } from "../tiling.ts";
import { Workspace } from "../workspace.ts";
import { countJoins, noJoins } from "./levels.ts";
import { markOf } from "./marks.ts";
import { type Front, freshFront, play } from "./rounds.ts";

/** Along the top, the bottom, the left and the right: the region of each pixel, or -1. */
export type Rim = Int32Array[];

export interface Part {
  front: Front;
  rim: Rim;
  /** Of the joins that it has settled, by level. */
  counts: Uint32Array;
}

export interface BlockHistory {
  mask: Mask;
  /** For each pixel, the earlier one that it has joined, or itself; and that join's level, unless all count. */
  parents: Uint16Array;
  levels?: Float64Array;
  /** The first pixel of each region of the block's front. */
  left: Uint16Array;
}

export interface Reply {
  labels: Uint32Array;
  limit: number;
}

/** With `weights` for two more bands than the image has, those are the column and the row on the lattice. */
function frontOf({ width, height, bands, mask }: Pixels, { x, y }: Rect, stride: number): Front {
  const front = freshFront(width * height, stride, 4 * width * height);
  const { sums, firsts, marks, edges } = front;
  front.sizes.fill(1);
  for (const [band, values] of bands.entries())
    for (let p = 0; p < values.length; p++) sums[p * stride + band] = values[p];
  let end = 0;
  for (let row = 0, p = 0; row < height; row++) {
    for (let column = 0; column < width; column++, p++) {
      firsts[p] = p;
      marks[p] = markOf(((y + row) << 16) | ((x + column) & 0xffff));
      if (stride > bands.length) {
        sums[(p + 1) * stride - 2] = x + column;
        sums[(p + 1) * stride - 1] = y + row;
      }
      if (mask?.[p] === 0) continue;
      if (column > 0 && mask?.[p - 1] !== 0) {
        edges[end++] = p - 1;
        edges[end++] = p;
      }
      if (row > 0 && mask?.[p - width] !== 0) {
        edges[end++] = p - width;
        edges[end++] = p;
      }
    }
  }
  return { ...front, edges: edges.subarray(0, end) };
}

/** `grid` is where the block lies on its lattice. With a scale, only that cut is kept. */
export function mergeBlock(
  given: Pixels,
  grid: Rect,
  weights: Float64Array,
  scale?: number,
): { summary: Part; kept: BlockHistory } {
  const { width, height } = given;
  const { mask } = onlyFinite(given, given.bands);
  const front = frontOf({ ...given, mask }, grid, weights.length);
  const side = (length: number, first: number, step: number): Int32Array =>
    new Int32Array(length).map((_, i) => (mask?.[first + i * step] === 0 ? -1 : first + i * step));
  const rim = [
    side(width, 0, 1),
    side(width, (height - 1) * width, 1),
    side(height, 0, width),
    side(height, width - 1, width),
  ];
  const { absorbed, numbers, left, levels, ...played } = play(front, weights, rim);
  const parents = new Uint16Array(played.parents);
  if (scale !== undefined) for (let p = 0; p < parents.length; p++) if (levels[p] > scale * scale) parents[p] = p;
  return {
    summary: {
      front: played.front,
      rim: rim.map((pixels) => pixels.map((p) => (p < 0 ? -1 : numbers[p]))),
      counts: scale === undefined ? countJoins(absorbed, levels, noJoins()) : new Uint32Array(),
    },
    kept: {
      mask: mask?.slice() ?? null,
      parents,
      levels: scale === undefined ? levels.slice() : undefined,
      left: new Uint16Array(left),
    },
  };
}

/** From a first pixel's index in the window to a label. In a `world`, that comes from its place there. */
export function labeller({ x, y, width }: Rect, world: boolean): (first: number) => number {
  const { placeLabel } = Workspace.kernels;
  const [left, top] = [withinPeriod(x), withinPeriod(y)];
  return world
    ? (first) => placeLabel(left + (first % width), top + Math.floor(first / width)) >>> 0
    : (first) => first + 1;
}

export function labelBlock(
  { mask, parents, levels, left }: BlockHistory,
  { labels: given, limit }: Reply,
  block: Rect,
  window: Rect,
  world: boolean,
): Uint32Array {
  const labelOf = labeller(window, world);
  const labels = allocate("uint32", parents.length) as Uint32Array;
  for (let i = 0; i < left.length; i++) labels[left[i]] = given[i];
  for (let p = 0; p < labels.length; p++) {
    const parent = parents[p];
    if (parent !== p && (levels === undefined || levels[p] <= limit)) labels[p] = labels[parent];
    else if (labels[p] === 0 && mask?.[p] !== 0) labels[p] = labelOf(windowIndex(block, window.width, p));
  }
  return labels;
}
