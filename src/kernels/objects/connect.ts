/*
 * Connected components under any test between neighbours, block by block. The tests are made with a halo, so a block
 * knows which of its rim pixels lead outside, and only the pieces that hold those stay open.
 */
import type { Tiling } from "../tiling.ts";
import { Workspace } from "../workspace.ts";
import { CLOSED, OPEN, openOf, type Pieces, spread } from "./pieces.ts";
import { rootOf, singletons, unite } from "./sets.ts";

/** Over a block with a halo of one pixel. `width` and `height` are the block's own. */
export interface Links {
  width: number;
  height: number;
  valid: Uint8Array;
  /** 1 at the index of a pixel that joins the next to its right, and the next below. */
  right: Uint8Array;
  below: Uint8Array;
  /** Whether valid pixels that meet at a corner join too. */
  corners?: boolean;
}

/** Per pixel of the top, bottom, left and right sides: the number among the open pieces of its piece if it leads outside, or else -1. */
export type Sides = Int16Array[];

/** Pieces under `minsize` that lie clear of the rim are left out, and their pixels are invalid. */
export function connectBlock(links: Links, minsize = 0): { pieces: Pieces; sizes: Uint32Array; sides: Sides } {
  const { width, height, valid, right, below, corners = false } = links;
  const workspace = Workspace.open();
  const planes = [valid, right, below].map((plane) => workspace.put(plane));
  const result = workspace.kernels.connect(...planes, width, height, +corners, minsize);
  const [indices, mask, firsts, sizes, count] = workspace.view(Uint32Array, result, 5);
  const pieces = {
    indices: workspace.take(Uint16Array, indices, width * height),
    mask: workspace.take(Uint8Array, mask, width * height),
    firsts: workspace.take(Uint16Array, firsts, count),
    states: new Uint8Array(count).fill(CLOSED),
  };
  return { pieces, sizes: workspace.take(Uint32Array, sizes, count), sides: openSides(pieces, links) };
}

function openSides({ indices, states }: Pieces, { width, height, valid, right, below, corners }: Links): Sides {
  const stride = width + 2;
  const side = (length: number, x: number, y: number, across: boolean, outward: number): Uint16Array => {
    const pieces = new Uint16Array(length);
    const tests = across ? below : right;
    for (
      let k = 0, p = y * width + x, q = (y + 1) * stride + x + 1;
      k < length;
      k++, p += across ? 1 : width, q += across ? 1 : stride
    ) {
      if (valid[q] === 0 || !(corners || valid[q + outward] & tests[Math.min(q, q + outward)])) continue;
      pieces[k] = indices[p] + 1;
      states[indices[p]] = OPEN;
    }
    return pieces;
  };
  const sides = [
    side(width, 0, 0, true, -stride),
    side(width, 0, height - 1, true, stride),
    side(height, 0, 0, false, -1),
    side(height, width - 1, 0, false, 1),
  ];
  const numbers = new Int16Array(states.length + 1).fill(-1);
  openOf(states).forEach((piece, k) => {
    numbers[piece + 1] = k;
  });
  return sides.map((pieces) => spread({ indices: pieces }, numbers, "int16") as Int16Array);
}

/** Each block has a weight per open piece. The result gives each such piece its component, and each component its weight. */
export function joinSides(
  blocks: { sides: Sides; weights: Float64Array }[],
  { columns, width, height, blocks: rects }: Tiling,
  corners = false,
): { objects: Int32Array[]; totals: Float64Array } {
  const offsets = [0];
  for (const { weights } of blocks) offsets.push(offsets[offsets.length - 1] + weights.length);
  const sets = singletons(offsets[blocks.length]);
  /** One side of a whole row or column of blocks. */
  const line = (first: number, side: number): Int32Array => {
    const nodes = new Int32Array(side < 2 ? width : height);
    const [step, end] = side < 2 ? [1, first + columns] : [columns, blocks.length];
    for (let i = first; i < end; i += step) {
      const start = side < 2 ? rects[i].x : rects[i].y;
      const pieces = blocks[i].sides[side];
      for (let k = 0; k < pieces.length; k++) nodes[start + k] = pieces[k] < 0 ? -1 : offsets[i] + pieces[k];
    }
    return nodes;
  };
  const stitch = (near: Int32Array, far: Int32Array): void => {
    for (let k = 0; k < near.length; k++)
      for (let j = k - +corners; near[k] >= 0 && j <= k + +corners; j++) if (far[j] >= 0) unite(sets, near[k], far[j]);
  };
  for (let i = columns; i < blocks.length; i += columns) stitch(line(i - columns, 1), line(i, 0));
  for (let i = 1; i < columns; i++) stitch(line(i - 1, 3), line(i, 2));

  const totals = new Float64Array(sets.length);
  const objects = blocks.map(({ weights }, i) =>
    Int32Array.from(weights, (weight, k) => {
      const root = rootOf(sets, offsets[i] + k);
      totals[root] += weight;
      return root;
    }),
  );
  return { objects, totals };
}
