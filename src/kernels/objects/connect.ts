/*
 * Connected components under any test between neighbours, block by block. The tests are made with a halo, so a block
 * knows which of its rim pixels lead outside, and only the pieces that hold those stay open.
 */
import type { Samples } from "../samples.ts";
import type { Tiling } from "../tiling.ts";
import { CLOSED, OPEN, type Pieces } from "./pieces.ts";
import { rootOf, singletons, unite } from "./sets.ts";

/** Over a block with a halo of one pixel. `width` and `height` are the block's own. */
export interface Links {
  width: number;
  height: number;
  valid: Uint8Array;
  /** Not 0 at the index of a pixel that joins the next to its right, and the next below. */
  right: Samples;
  below: Samples;
  /** Whether valid pixels that meet at a corner join too. */
  corners?: boolean;
}

/** Per pixel of the top, bottom, left and right sides: the number among the open pieces of its piece if it leads outside, or else -1. */
export type Sides = Int16Array[];

export function connectBlock(links: Links): { pieces: Pieces; sizes: Uint32Array; sides: Sides } {
  const { width, height, valid, right, below, corners } = links;
  const stride = width + 2;
  const parents = singletons(width * height);
  const mask = new Uint8Array(parents.length);
  for (let y = 0, p = 0; y < height; y++) {
    for (let x = 0, q = (y + 1) * stride + 1; x < width; x++, p++, q++) {
      if (valid[q] === 0) continue;
      mask[p] = 1;
      if (x > 0 && valid[q - 1] && right[q - 1] !== 0) parents[p] = parents[p - 1];
      if (y === 0) continue;
      if (valid[q - stride] && below[q - stride] !== 0) unite(parents, p, p - width);
      if (corners && x > 0 && valid[q - stride - 1]) unite(parents, p, p - width - 1);
      if (corners && x < width - 1 && valid[q - stride + 1]) unite(parents, p, p - width + 1);
    }
  }
  const indices = new Uint16Array(parents.length);
  const firsts = new Uint16Array(parents.length);
  const sizes = new Uint32Array(parents.length);
  let count = 0;
  for (let p = 0; p < parents.length; p++) {
    if (mask[p] === 0) continue;
    if (parents[p] === p) firsts[count++] = p;
    // A parent comes before its child, and so has its piece already.
    indices[p] = parents[p] === p ? count - 1 : indices[parents[p]];
    sizes[indices[p]]++;
  }
  const pieces = { indices, mask, firsts: firsts.slice(0, count), states: new Uint8Array(count).fill(CLOSED) };
  return { pieces, sizes: sizes.subarray(0, count), sides: openSides(pieces, links) };
}

function openSides({ indices, states }: Pieces, { width, height, valid, right, below, corners }: Links): Sides {
  const stride = width + 2;
  const side = (length: number, x: number, y: number, along: 0 | 1, outward: number): Int32Array =>
    new Int32Array(length).map((_, k) => {
      const [column, row] = along === 0 ? [x + k, y] : [x, y + k];
      const q = (row + 1) * stride + column + 1;
      const leads = corners || (valid[q + outward] && (along === 0 ? below : right)[Math.min(q, q + outward)] !== 0);
      return valid[q] && leads ? indices[row * width + column] : -1;
    });
  const sides = [
    side(width, 0, 0, 0, -stride),
    side(width, 0, height - 1, 0, stride),
    side(height, 0, 0, 1, -1),
    side(height, width - 1, 0, 1, 1),
  ];
  for (const pieces of sides) for (const piece of pieces) if (piece >= 0) states[piece] = OPEN;
  const numbers = new Int16Array(states.length);
  for (let piece = 0, count = 0; piece < states.length; piece++) if (states[piece] === OPEN) numbers[piece] = count++;
  return sides.map((pieces) => new Int16Array(pieces.map((piece) => (piece < 0 ? -1 : numbers[piece]))));
}

/** Each block has a weight per open piece. The result gives each such piece its component, and each component its weight. */
export function joinSides(
  blocks: { sides: Sides; weights: Float64Array }[],
  { columns, width, height, blocks: rects }: Tiling,
  corners = false,
): { objects: Int32Array[]; totals: Float64Array } {
  const offsets = [0];
  for (const { weights } of blocks) offsets.push(offsets[offsets.length - 1] + weights.length);
  const parents = singletons(offsets[blocks.length]);
  /** One side of a whole row or column of blocks. */
  const line = (first: number, side: number): Int32Array => {
    const nodes = new Int32Array(side < 2 ? width : height);
    const [step, end] = side < 2 ? [1, first + columns] : [columns, blocks.length];
    for (let i = first; i < end; i += step) {
      const start = side < 2 ? rects[i].x : rects[i].y;
      for (const [k, piece] of blocks[i].sides[side].entries()) nodes[start + k] = piece < 0 ? -1 : offsets[i] + piece;
    }
    return nodes;
  };
  const stitch = (near: Int32Array, far: Int32Array): void => {
    for (let k = 0; k < near.length; k++)
      for (let j = k - +corners; near[k] >= 0 && j <= k + +corners; j++)
        if (far[j] >= 0) unite(parents, near[k], far[j]);
  };
  for (let i = columns; i < blocks.length; i += columns) stitch(line(i - columns, 1), line(i, 0));
  for (let i = 1; i < columns; i++) stitch(line(i - 1, 3), line(i, 2));

  const totals = new Float64Array(parents.length);
  const objects = blocks.map(({ weights }, i) =>
    Int32Array.from(weights, (weight, k) => {
      const root = rootOf(parents, offsets[i] + k);
      totals[root] += weight;
      return root;
    }),
  );
  return { objects, totals };
}
