/*
 * The second step of constrained connectivity: run the same merging on the blocks' rim graphs and the
 * edges across their seams. Its size goes with the length of the seams, not with the window's area.
 *
 * Where even that is too much for memory, each group of blocks is first joined by itself. It leaves a rim
 * graph just as a block does, so the groups can be joined, or grouped again, in the same way.
 */
import type { Exchange } from "../exchange.ts";
import { singletons } from "../objects/sets.ts";
import { groupsOf, type Rect, type Tiling, windowIndex } from "../tiling.ts";
import { type Constraints, cut, limitsOf, type Parts } from "./cut.ts";
import { copyIn, copyOut, growGraph, type Hierarchy, type RimGraph } from "./hierarchy.ts";
import { rimLength } from "./rim.ts";
import { outerRim, stitch } from "./stitch.ts";

/** The fate of each pixel on one block's rim. */
export interface RimReply {
  /** The weight at which the pixel's component fails. */
  limits: Float64Array;
  /** The index in the window of the first pixel of its segment. */
  firsts: Uint32Array;
}

interface Joined {
  hierarchy: Hierarchy;
  rim: RimGraph;
  /** Per node of the hierarchy: its first pixel in the group. */
  pixels: Uint32Array;
  /** Per graph: the numbers of its nodes in the hierarchy. */
  nodes: Int32Array[];
}

/** The parts of a group's graphs, and the fate of each. */
interface Cut extends RimReply, Omit<Parts<Int32Array>, "firsts"> {
  partsOf: Int32Array[];
}

const GROUP_SIDE = 4;
/** What a join needs for each pixel on a block's rim, roughly. */
const BYTES_PER_RIM_PIXEL = 300;

export async function joinBlocks(exchange: Exchange<RimGraph, RimReply>, constraints: Constraints): Promise<void> {
  const { tiling, remember } = exchange;
  const all = [...tiling.blocks.keys()];
  const rims = tiling.blocks.reduce((sum, block) => sum + rimLength(block), 0);
  if (remember) {
    const joined = await remember(async () =>
      join(await exchange.summaries(all), tiling, { ...constraints, alpha: Infinity }, false),
    );
    return exchange.answer(all, repliesOf(cutJoined(joined, constraints)));
  }
  if (all.length <= GROUP_SIDE ** 2 || rims * BYTES_PER_RIM_PIXEL <= exchange.room)
    return exchange.answer(
      all,
      repliesOf(cutJoined(join(await exchange.summaries(all), tiling, constraints, false), constraints)),
    );

  const { outer, groups } = groupsOf(tiling, GROUP_SIDE);
  const key = (what: string, group: number): string => `${what} ${group} of ${groups.length}`;
  for (const [g, { indices, inner }] of groups.entries()) {
    const joined = join(await exchange.summaries(indices), inner, constraints, true);
    await Promise.all([
      exchange.put(key("cut", g), cutJoined(joined, constraints)),
      exchange.put(key("graph", g), joined.rim),
    ]);
  }
  const above: Exchange<RimGraph, RimReply> = {
    ...exchange,
    tiling: outer,
    summaries: (indices) => Promise.all(indices.map((g) => exchange.take<RimGraph>(key("graph", g)))),
    async answer(indices, replies) {
      for (const [k, g] of indices.entries()) {
        const settled = settle(await exchange.take<Cut>(key("cut", g)), replies[k], outer.blocks[g], tiling.width);
        await exchange.answer(groups[g].indices, repliesOf(settled));
      }
    },
  };
  await joinBlocks(above, constraints);
}

/** An `open` group has more beyond its rim. Pixels are counted within the group. */
function join(graphs: RimGraph[], tiling: Tiling, { alpha, connectivity }: Constraints, open: boolean): Joined {
  const offsets = [0];
  for (const graph of graphs) offsets.push(offsets[offsets.length - 1] + graph.firsts.length);
  const pixels = new Uint32Array(offsets[graphs.length]);
  graphs.forEach(({ firsts }, i) => {
    for (let k = 0; k < firsts.length; k++)
      pixels[offsets[i] + k] = windowIndex(tiling.blocks[i], tiling.width, firsts[k]);
  });
  // A rim only hears of first pixels if the nodes are in their order.
  const numbers = open ? sortAndRank(pixels) : singletons(pixels.length);
  const nodes = graphs.map((_, i) => numbers.subarray(offsets[i], offsets[i + 1]));
  const whole = stitch(graphs, nodes, tiling, alpha, connectivity === 8);
  const { forest, rim } = growGraph(whole, open ? outerRim(nodes, tiling) : new Int32Array());
  return {
    hierarchy: copyOut(forest),
    rim: { ...rim, firsts: rim.firsts.map((node) => pixels[node]) },
    pixels,
    nodes: nodes.map((own, i) => own.subarray(0, rimLength(tiling.blocks[i]))),
  };
}

/** Sorts some distinct values, and returns the place that each has gone to. */
function sortAndRank(values: Uint32Array): Int32Array {
  const before = values.slice();
  values.sort();
  const ranks = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    let low = 0;
    for (let high = values.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (values[middle] < before[i]) low = middle + 1;
      else high = middle;
    }
    ranks[i] = low;
  }
  return ranks;
}

function cutJoined({ hierarchy, pixels, nodes }: Joined, constraints: Constraints): Cut {
  const { parts, partOf } = cut(copyIn(hierarchy), constraints, null, Int32Array);
  const firsts = new Uint32Array(parts.firsts.length).fill(0xffffffff);
  for (let node = 0; node < pixels.length; node++) firsts[partOf[node]] = Math.min(firsts[partOf[node]], pixels[node]);
  const partsOf = nodes.map((own) => {
    const list = new Int32Array(own.length);
    for (let k = 0; k < own.length; k++) list[k] = partOf[own[k]];
    return list;
  });
  return { ...parts, firsts, limits: limitsOf(hierarchy, partOf, firsts.length), partsOf };
}

/** Decides the parts that hang from a group's rim, and counts pixels within the window. */
function settle(own: Cut, reply: RimReply, group: Rect, windowWidth: number): Cut {
  const { firsts, limits, pending, anchors, weights } = own;
  for (let part = 0; part < firsts.length; part++) firsts[part] = windowIndex(group, windowWidth, firsts[part]);
  for (let i = 0; i < pending.length; i++) {
    if (weights[i] >= reply.limits[anchors[i]]) continue;
    firsts[pending[i]] = reply.firsts[anchors[i]];
    limits[pending[i]] = reply.limits[anchors[i]];
  }
  return own;
}

function repliesOf({ partsOf, limits, firsts }: Cut): RimReply[] {
  return partsOf.map((parts) => {
    const reply = { limits: new Float64Array(parts.length), firsts: new Uint32Array(parts.length) };
    for (let node = 0; node < parts.length; node++) {
      reply.limits[node] = limits[parts[node]];
      reply.firsts[node] = firsts[parts[node]];
    }
    return reply;
  });
}
