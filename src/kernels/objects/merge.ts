/*
 * Small-region merging, by the rules of Orfeo ToolBox. For each size from 1 up, every region of that size picks the
 * neighbour with the nearest mean, all picks are united at once, and the lowest label survives.
 * The pixels are read once, into a graph. A round then visits only the regions of its size, and their edges.
 */
import type { Pixels } from "../samples.ts";
import type { Rect } from "../tiling.ts";
import { matchLabels, type Pieces } from "./pieces.ts";
import { rootOf, singletons } from "./sets.ts";

/** A block's part of the graph. */
export interface Regions {
  labels: Float64Array;
  sizes: Uint32Array;
  /** Per piece: its count of pixels that are valid in the image, then its sum in each band. */
  sums: Float64Array;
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
  const stride = image.bands.length + 1;
  const sizes = new Uint32Array(labels.length);
  const sums = new Float64Array(labels.length * stride);
  for (let p = 0; p < indices.length; p++) {
    if (mask && mask[p] === 0) continue;
    sizes[indices[p]]++;
    if (image.mask && image.mask[p] === 0) continue;
    const at = indices[p] * stride;
    sums[at]++;
    for (let band = 1; band < stride; band++) sums[at + band] += image.bands[band - 1][p];
  }
  const pairs = pairsWithin(pieces, place.block.width, (piece) => sizes[piece] < minsize);
  return { labels, sizes, sums, pairs, outward: pairsOutward(pieces, around, place) };
}

function pairsWithin(
  { indices, mask, firsts }: Pieces,
  width: number,
  isSmall: (piece: number) => boolean,
): Uint16Array {
  const pairs = new Uint16Array(4 * indices.length);
  // Most repeats of a pair follow one another, and the rest do no harm.
  const lastMet = new Int32Array(firsts.length).fill(-1);
  let count = 0;
  const meet = (a: number, b: number): void => {
    if (a === b || lastMet[a] === b || lastMet[b] === a || !(isSmall(a) || isSmall(b))) return;
    lastMet[a] = b;
    lastMet[b] = a;
    pairs[count++] = a;
    pairs[count++] = b;
  };
  for (let p = 0; p < indices.length; p++) {
    if (mask && mask[p] === 0) continue;
    if (p % width > 0 && (!mask || mask[p - 1])) meet(indices[p], indices[p - 1]);
    if (p >= width && (!mask || mask[p - width])) meet(indices[p], indices[p - width]);
  }
  return pairs.slice(0, count);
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

interface Graph {
  labels: Float64Array;
  sizes: Uint32Array;
  sums: Float64Array;
  stride: number;
  /** The neighbours of a small region `i` lie from `starts[i]` up to `starts[i + 1]`. */
  starts: Uint32Array;
  neighbours: Int32Array;
}

/** Per block, the label that each piece ends with. */
export function mergeRegions(blocks: Regions[], bands: number, minsize: number): Float64Array[] {
  const { objects, table } = matchLabels(blocks.map(({ labels }) => labels));
  const [{ count }, stride] = [table, bands + 1];
  const sizes = new Uint32Array(count);
  const sums = new Float64Array(count * stride);
  blocks.forEach((block, i) => {
    for (let piece = 0; piece < block.sizes.length; piece++) {
      const region = objects[i][piece];
      sizes[region] += block.sizes[piece];
      for (let k = 0; k < stride; k++) sums[region * stride + k] += block.sums[piece * stride + k];
    }
  });
  const eachEdge = (visit: (from: number, to: number) => void): void => {
    const bothWays = (a: number, b: number): void => {
      if (a !== b && sizes[a] < minsize) visit(a, b);
      if (a !== b && sizes[b] < minsize) visit(b, a);
    };
    blocks.forEach(({ pairs, outward }, i) => {
      const own = objects[i];
      for (let k = 0; k < pairs.length; k += 2) bothWays(own[pairs[k]], own[pairs[k + 1]]);
      for (let k = 0; k < outward.length; k += 2) bothWays(own[outward[k]], table.indexOf(outward[k + 1]));
    });
  };
  const starts = new Uint32Array(count + 1);
  eachEdge((from) => starts[from]++);
  for (let i = 1; i <= count; i++) starts[i] += starts[i - 1];
  const neighbours = new Int32Array(starts[count]);
  eachEdge((from, to) => {
    neighbours[--starts[from]] = to;
  });

  const parents = mergeInRounds({ labels: table.values, sizes, sums, stride, starts, neighbours }, minsize);
  return blocks.map(({ labels }, i) => {
    for (let piece = 0; piece < labels.length; piece++)
      labels[piece] = table.values[rootOf(parents, objects[i][piece])];
    return labels;
  });
}

/** Returns the sets that the regions end in. A set's root has its lowest label. */
function mergeInRounds(graph: Graph, minsize: number): Int32Array {
  const { labels, sizes, sums, stride } = graph;
  const parents = singletons(sizes.length);
  /** Each set's members form a ring. */
  const rings = singletons(sizes.length);
  /** The regions that have had each size. */
  const bySize = new Map<number, number[]>();
  const queue = (region: number): void => {
    if (sizes[region] < minsize) bySize.get(sizes[region])?.push(region) ?? bySize.set(sizes[region], [region]);
  };
  for (let region = 0; region < sizes.length; region++) queue(region);

  for (let size = 1; bySize.size > 0; size++) {
    const regions = bySize.get(size)?.filter((region) => parents[region] === region && sizes[region] === size);
    if (!bySize.delete(size) || !regions) continue;
    const picks = regions.map((region) => nearest(graph, parents, rings, region));
    regions.forEach((region, i) => {
      const a = rootOf(parents, region);
      const b = picks[i] < 0 ? a : rootOf(parents, picks[i]);
      if (a === b) return;
      const root = labels[a] < labels[b] ? a : b;
      const other = a + b - root;
      parents[other] = root;
      [rings[a], rings[b]] = [rings[b], rings[a]];
      sizes[root] += sizes[other];
      for (let k = 0; k < stride; k++) sums[root * stride + k] += sums[other * stride + k];
      queue(root);
    });
  }
  return parents;
}

/** -1 if the region has no neighbour, or no valid pixel to compare by. */
function nearest(
  { labels, sums, stride, starts, neighbours }: Graph,
  parents: Int32Array,
  rings: Int32Array,
  region: number,
): number {
  const own = region * stride;
  let best = -1;
  let least = Infinity;
  let member = region;
  do {
    for (let e = starts[member]; e < starts[member + 1]; e++) {
      const other = rootOf(parents, neighbours[e]);
      if (other === region || other === best) continue;
      const at = other * stride;
      let distance = 0;
      for (let k = 1; k < stride; k++) {
        const step = sums[own + k] / sums[own] - sums[at + k] / sums[at];
        distance += step * step;
      }
      if (distance < least || (distance === least && labels[other] < labels[best])) {
        best = other;
        least = distance;
      }
    }
    member = rings[member];
  } while (member !== region);
  return best;
}
