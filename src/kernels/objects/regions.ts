/* What small-region merging needs to know of one block: its regions, and which of them touch. */

import { intersectMasks } from "../masks.ts";
import { type Pixels, type Samples, typeOf } from "../samples.ts";
import type { Rect } from "../tiling.ts";
import { type ArrayType, Workspace } from "../workspace.ts";
import type { Pieces } from "./pieces.ts";

/** A block's part of the graph. */
export interface Regions {
  labels: Float64Array;
  sizes: Uint32Array;
  /** Per piece, how many of its pixels are valid in the image, and per band their sum. */
  counts: Uint32Array;
  sums: Samples[];
  /** Pairs of pieces that touch, of which one at least may be small. */
  pairs: Uint16Array;
  /** Pairs of a piece and a label that it touches in the next block. */
  outward: Float64Array;
}

/** `around` has the labels with a halo of one pixel. */
export function describeRegions(
  pieces: Pieces & { labels: Float64Array },
  around: Pixels,
  image: Pixels,
  place: { block: Rect; window: Rect },
  minsize: number,
): Regions {
  const { indices, mask, labels } = pieces;
  const size = indices.length;
  const workspace = Workspace.open();
  const { kernels } = workspace;
  const indicesAt = workspace.put(indices);
  const own = workspace.putMask(mask, size);
  const valid = image.mask ? workspace.putMask(intersectMasks(mask, image.mask), size) : own;
  function countUnder(maskAt: number): number {
    const counts = workspace.allocate(Uint32Array, labels.length).fill(0).byteOffset;
    kernels.countPixels(counts, indicesAt, maskAt, size);
    return counts;
  }
  const sizesAt = countUnder(own);
  const sums = image.bands.map((values) => {
    // A block of short whole numbers sums within 32 bits.
    const short = typeOf(values).startsWith("u") ? Uint32Array : Int32Array;
    const type: ArrayType<Samples> = values.BYTES_PER_ELEMENT > 2 ? Float64Array : short;
    const sumsAt = workspace.allocate(type, labels.length).fill(0).byteOffset;
    kernels.sumValues(sumsAt, type.BYTES_PER_ELEMENT, indicesAt, valid, size, workspace.putSamples(values));
    return workspace.take(type, sumsAt, labels.length);
  });
  const pairsAt = workspace.allocate(Uint16Array, 4 * size).byteOffset;
  const count = kernels.listPairs(pairsAt, indicesAt, own, size, place.block.width, sizesAt, minsize);
  const sizes = workspace.take(Uint32Array, sizesAt, labels.length);
  return {
    labels,
    sizes,
    counts: image.mask ? workspace.take(Uint32Array, countUnder(valid), labels.length) : sizes,
    sums,
    pairs: workspace.take(Uint16Array, pairsAt, count),
    outward: pairsOutward(pieces, around, place),
  };
}

function pairsOutward(
  { indices, mask }: Pieces,
  around: Pixels,
  { block, window }: { block: Rect; window: Rect },
): Float64Array {
  const pairs: number[] = [];
  const meet = (x: number, y: number, step: number): void => {
    const [p, q] = [y * block.width + x, (y + 1) * around.width + x + 1 + step];
    if (mask?.[p] !== 0 && around.mask?.[q] !== 0) pairs.push(indices[p], around.bands[0][q]);
  };
  if (block.x + block.width < window.width) for (let y = 0; y < block.height; y++) meet(block.width - 1, y, 1);
  if (block.y + block.height < window.height)
    for (let x = 0; x < block.width; x++) meet(x, block.height - 1, around.width);
  return new Float64Array(pairs);
}
