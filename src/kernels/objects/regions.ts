/* What small-region merging needs to know of one block: its regions, and which of them touch. */
import { allocate, intersectMasks, type Mask, type Pixels, type Samples, typeOf } from "../samples.ts";
import type { Rect } from "../tiling.ts";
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
  const valid = intersectMasks(mask, image.mask);
  const sizes = countPixels(indices, mask, labels.length);
  const sums = image.bands.map((values) => {
    // A block of short whole numbers sums within 32 bits.
    const type = values.BYTES_PER_ELEMENT > 2 ? "float64" : typeOf(values).startsWith("u") ? "uint32" : "int32";
    return sumValues(allocate(type, labels.length), indices, valid, values);
  });
  return {
    labels,
    sizes,
    counts: image.mask ? countPixels(indices, valid, labels.length) : sizes,
    sums,
    pairs: pairsWithin(pieces, place.block.width, sizes, minsize),
    outward: pairsOutward(pieces, around, place),
  };
}

function countPixels(indices: Uint16Array, mask: Mask, count: number): Uint32Array {
  const sizes = new Uint32Array(count);
  for (let p = 0; p < indices.length; p++) if (mask === null || mask[p] !== 0) sizes[indices[p]]++;
  return sizes;
}

function sumValues(sums: Samples, indices: Uint16Array, mask: Mask, values: Samples): Samples {
  for (let p = 0; p < indices.length; p++) if (mask === null || mask[p] !== 0) sums[indices[p]] += values[p];
  return sums;
}

const pairSpace = new Uint16Array(4 * 2 ** 16);

function pairsWithin({ indices, mask }: Pieces, width: number, sizes: Uint32Array, minsize: number): Uint16Array {
  // Most repeats of a pair follow one another, and the rest do no harm.
  const lastMet = new Int32Array(sizes.length).fill(-1);
  let count = 0;
  for (let start = 0; start < indices.length; start += width)
    count = pairsInRow(indices, mask, start, width, sizes, minsize, lastMet, count);
  return pairSpace.slice(0, count);
}

/** Adds to the `before` entries of the work space, and returns how many there then are. */
function pairsInRow(
  indices: Uint16Array,
  mask: Mask,
  start: number,
  width: number,
  sizes: Uint32Array,
  minsize: number,
  lastMet: Int32Array,
  before: number,
): number {
  let count = before;
  for (let p = start; p < start + width; p++) {
    if (mask !== null && mask[p] === 0) continue;
    const a = indices[p];
    for (let side = p > start ? 0 : 1; side < 2; side++) {
      const q = side === 0 ? p - 1 : p - width;
      if (q < 0 || (mask !== null && mask[q] === 0)) continue;
      const b = indices[q];
      if (a === b || lastMet[a] === b || lastMet[b] === a || (sizes[a] >= minsize && sizes[b] >= minsize)) continue;
      lastMet[a] = b;
      lastMet[b] = a;
      pairSpace[count++] = a;
      pairSpace[count++] = b;
    }
  }
  return count;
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
