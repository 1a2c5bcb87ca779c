/*
 * Merges regions in rounds: every two that are each other's cheapest neighbour by Ward's cost join, at a level that is
 * the greatest of that cost and their own levels.
 *
 * A part of an image can play its rounds without the rest. A region is frozen in the first round whose outcome for it
 * depends on what lies outside, or on a region that is frozen already. It keeps that round's number and the least cost that it
 * knew of then, and takes up from there once the parts are put together. So the result is that of the whole image. What is
 * frozen is a band along the part's edge, of about a dozen regions for each pixel there.
 *
 * Each round runs through the live edges once, and there are about a sixth fewer each time.
 */
import { MappingWorkspace } from "../mapping-workspace.ts";
import type { Samples } from "../samples.ts";
import type { ArrayType } from "../workspace.ts";

/** Regions that have rounds still to play. */
export interface Front {
  sizes: Uint32Array;
  /** For each region, its sum in each band. */
  sums: Float64Array;
  /** Its first pixel, and a hash of that pixel's place. A joined region has those of the part that comes first. */
  firsts: Uint32Array;
  marks: Uint32Array;
  levels: Float64Array;
  /** The round that it starts in, and the least cost and its tie-break that are known to it in that round. */
  starts: Uint32Array;
  least: Float64Array;
  ties: Float64Array;
  /** Pairs of regions. */
  edges: Int32Array;
}

export interface Played {
  /** Each region that has joined another, in order. `levels` then has that join's level. */
  absorbed: Int32Array;
  parents: Int32Array;
  levels: Float64Array;
  firsts: Uint32Array;
  /** The regions that are frozen, in order, and what they are numbered in the new front. */
  left: Int32Array;
  numbers: Int32Array;
  front: Front;
}

/** The arrays of a front, in the order of the kernel's fields. */
const PARTS = {
  sizes: Uint32Array,
  sums: Float64Array,
  firsts: Uint32Array,
  marks: Uint32Array,
  levels: Float64Array,
  starts: Uint32Array,
  least: Float64Array,
  ties: Float64Array,
  edges: Int32Array,
};
const NAMES = Object.keys(PARTS) as (keyof Front)[];

let space: MappingWorkspace;

const lengthOf = (name: keyof Front, count: number, bands: number, ends: number): number =>
  name === "edges" ? ends : name === "sums" ? count * bands : count;

const frontOf = (make: (type: ArrayType<Samples>, name: keyof Front, index: number) => Samples): Front =>
  Object.fromEntries(NAMES.map((name, i) => [name, make(PARTS[name], name, i)])) as unknown as Front;

/** Of regions that all start in the first round. The rest is for the caller to fill. It lasts until it is played. */
export function freshFront(count: number, bands: number, ends: number): Front {
  space = MappingWorkspace.open();
  const addresses = NAMES.map(
    (name) => space.allocate<Samples>(PARTS[name], lengthOf(name, count, bands, ends)).byteOffset,
  );
  const front = frontOf((type, name, i) => space.view(type, addresses[i], lengthOf(name, count, bands, ends)));
  for (const name of ["levels", "starts"] as const) front[name].fill(0);
  for (const name of ["least", "ties"] as const) front[name].fill(Infinity);
  return front;
}

/**
 * Plays the last fresh front. The `open` regions have neighbours outside it; -1 stands for none. Only the new front outlasts
 * the next fresh one.
 */
export function play(front: Front, weights: Float64Array, open: Int32Array[]): Played {
  const [count, bands] = [front.sizes.length, weights.length];
  const [firsts, levels] = [front.firsts.byteOffset, front.levels.byteOffset];
  const doubted = open.flatMap((side) => [...side.filter((region) => region >= 0)]);
  const given = space.putFields([count, front.edges.length / 2, ...NAMES.map((name) => front[name].byteOffset)]);
  const game = space.kernels.playRounds(
    given,
    space.put(weights),
    bands,
    space.put(doubted, Int32Array),
    doubted.length,
  );
  const [parents, absorbed, joins, numbers, left, frozen] = space.view(Uint32Array, game, 6);
  const [kept, edges, ...addresses] = space.view(Uint32Array, frozen, 2 + NAMES.length);
  return {
    absorbed: space.view(Int32Array, absorbed, joins),
    parents: space.view(Int32Array, parents, count),
    levels: space.view(Float64Array, levels, count),
    firsts: space.view(Uint32Array, firsts, count),
    left: space.view(Int32Array, left, kept),
    numbers: space.view(Int32Array, numbers, count),
    front: frontOf((type, name, i) => space.view(type, addresses[i], lengthOf(name, kept, bands, 2 * edges)).slice()),
  };
}
