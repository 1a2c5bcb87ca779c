/*
 * The first step of constrained connectivity: the hierarchy of one cache-sized block, or of the blocks' rims. It does
 * not depend on ω, nor on where the block lies. ../wasm/forest.ts has the algorithm.
 */
import { isFloat, type Mask, type Pixels, type Samples, typeOf } from "../samples.ts";
import { type ArrayType, Workspace } from "../workspace.ts";
import { forEachOnRim } from "./rim.ts";

/** Differences take 16 bits in a block of whole numbers that lie close enough together. */
export type Measures = Uint16Array | Float64Array;

/** The nodes are in order of first pixel. */
export interface Hierarchy {
  /** Per node: an earlier node that it merges with, or `~anchor` if that is on the rim, or else itself. */
  links: Int32Array;
  /** The weight of that merge. Unless it is with the rim, the spread of the component that this weight makes. */
  weights: Measures;
  spreads: Measures;
}

export interface Graph<Values = Float64Array, Nodes = Int32Array> {
  bands: number;
  /** Per node and band: its minimum, then its maximum. An invalid pixel's minimum is the greater. */
  ranges: Values;
  /** Pairs of nodes. */
  ends: Nodes;
  weights: Values;
}

/** What the outside needs to know of a block: a forest about twice as large as its rim, whose pixels come first. */
export interface RimGraph extends Graph<Measures, Uint16Array | Uint32Array> {
  /** Per node: its first pixel. */
  firsts: Uint16Array | Uint32Array;
}

/** A hierarchy that lies in the thread's workspace, and so lasts only until that is next opened. */
export interface Forest {
  workspace: Workspace;
  type: ArrayType<Measures>;
  size: number;
  addresses: [links: number, weights: number, spreads: number];
}

interface Grown {
  forest: Forest;
  rim: RimGraph;
}

const MOST_PIXELS = 0x10000;

/** It holds for any α up to `reach`. */
export function growBlock({ width, height, bands, mask }: Pixels, reach: number, diagonals: boolean): Grown {
  const size = width * height;
  if (size > MOST_PIXELS) throw new RangeError(`A block holds at most ${MOST_PIXELS} pixels, not ${size}.`);
  const bases = bands.map((band) => baseOf(band, mask));
  const doubles = bases.some(Number.isNaN);
  if (doubles) bases.fill(0);
  const type: ArrayType<Measures> = doubles ? Float64Array : Uint16Array;
  const workspace = Workspace.open();

  const values = workspace.allocate(type, size * bands.length);
  for (const [k, band] of bands.entries()) values.set(band, k * size);
  for (const [k, base] of bases.entries())
    if (base !== 0) for (let p = k * size; p < (k + 1) * size; p++) values[p] -= base;
  const valuesAt = values.byteOffset;
  const maskAt = workspace.putMask(mask, size, type);
  const rim: number[] = [];
  forEachOnRim(width, height, (x, y) => rim.push(y * width + x));
  const rimAt = workspace.put(rim, Int32Array);

  const block = [valuesAt, maskAt, width, height, bands.length];
  const forest = workspace.kernels.forestOfBlock(
    type.BYTES_PER_ELEMENT,
    ...block,
    reach,
    +diagonals,
    rimAt,
    rim.length,
  );
  const grown = readForest(workspace, forest, type, size, bands.length);
  if (bases.some((base) => base !== 0))
    grown.rim.ranges = new Float64Array(grown.rim.ranges).map((value, i) => value + bases[(i >> 1) % bases.length]);
  return grown;
}

/** It takes two values at a time where it can. */
function hasNegative(band: Int16Array): boolean {
  const count = band.byteOffset % 4 === 0 ? band.length >> 1 : 0;
  const pairs = new Int32Array(band.buffer, count && band.byteOffset, count);
  let bits = 0;
  for (let i = 0; i < count; i++) bits |= pairs[i];
  for (let p = 2 * count; p < band.length; p++) bits |= band[p];
  return (bits & 0x80008000) !== 0;
}

/** What to take from a band's valid values so that they fit 16 bits. NaN if nothing will do. */
function baseOf(band: Samples, mask: Mask): number {
  if (band instanceof Uint8Array || band instanceof Uint16Array) return 0;
  if (isFloat(typeOf(band))) return Number.NaN;
  let min = 2 ** 32;
  let max = -(2 ** 31);
  if (band instanceof Int16Array && !hasNegative(band)) return 0;
  for (let p = 0; p < band.length; p++) {
    if (mask !== null && mask[p] === 0) continue;
    if (band[p] < min) min = band[p];
    if (band[p] > max) max = band[p];
  }
  return max - min > 0xffff ? Number.NaN : min >= 0 && max <= 0xffff ? 0 : min;
}

/** An empty graph in a workspace. Its arrays last until anything more is allocated there. */
export function graphIn(workspace: Workspace, bands: number, nodes: number, edges: number): Graph {
  const { byteOffset } = workspace.allocate(Float64Array, 2 * bands * nodes + 2 * edges);
  const ranges = workspace.view(Float64Array, byteOffset, 2 * bands * nodes);
  const weights = workspace.view(Float64Array, byteOffset + ranges.byteLength, edges);
  return {
    bands,
    ranges,
    weights,
    ends: workspace.view(Int32Array, weights.byteOffset + weights.byteLength, 2 * edges),
  };
}

/** Of a graph that lies in the workspace. The `firsts` of the result's rim are nodes of the graph. */
export function growGraph(workspace: Workspace, { bands, ranges, ends, weights }: Graph, rim: Int32Array): Grown {
  const size = ranges.length / (2 * bands);
  const nodes = [ranges.byteOffset, size, bands];
  const edges = [ends.byteOffset, weights.byteOffset, weights.length];
  const forest = workspace.kernels.forestOfGraph(...nodes, ...edges, workspace.put(rim), rim.length);
  return readForest(workspace, forest, Float64Array, size, bands);
}

function readForest(from: Workspace, forest: number, type: ArrayType<Measures>, size: number, bands: number): Grown {
  const [links, weights, spreads, rimSize, firsts, ranges, ends, rimWeights, edges] = from.view(Uint32Array, forest, 9);
  // Rims are copied from thread to thread, and so are kept small.
  const Nodes = size <= MOST_PIXELS ? Uint16Array : Uint32Array;
  return {
    forest: { workspace: from, type, size, addresses: [links, weights, spreads] },
    rim: {
      bands,
      firsts: new Nodes(from.view(Uint32Array, firsts, rimSize)),
      ranges: from.take(type, ranges, 2 * bands * rimSize),
      ends: new Nodes(from.view(Uint32Array, ends, 2 * edges)),
      weights: from.take(type, rimWeights, edges),
    },
  };
}

export const copyOut = ({ workspace, type, size, addresses }: Forest): Hierarchy => ({
  links: workspace.take(Int32Array, addresses[0], size),
  weights: workspace.take(type, addresses[1], size),
  spreads: workspace.take(type, addresses[2], size),
});

export function copyIn({ links, weights, spreads }: Hierarchy): Forest {
  const workspace = Workspace.open();
  const type = weights instanceof Uint16Array ? Uint16Array : Float64Array;
  return {
    workspace,
    type,
    size: links.length,
    addresses: [workspace.put(links), workspace.put(weights), workspace.put(spreads)],
  };
}
