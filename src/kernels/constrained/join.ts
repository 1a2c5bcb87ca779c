/*
 * The second step of constrained connectivity: run the same merging on the blocks' rim graphs and the
 * edges across their seams. Its size goes with the length of the seams, not with the window's area.
 *
 * Where even that is too much for memory, each group of blocks is first joined by itself. It leaves a rim
 * graph just as a block does, so the groups can be joined, or grouped again, in the same way.
 */
import type { Exchange } from "../exchange.ts";
import { renumber } from "../objects/sets.ts";
import { release } from "../spares.ts";
import { groupsOf, type Rect, type Tiling, windowIndex } from "../tiling.ts";
import { Workspace } from "../workspace.ts";
import { type Constraints, cutGraph, type Fates, type RimReply } from "./cut.ts";
import { copyIn, copyOut, type Forest, growGraph, type RimGraph } from "./hierarchy.ts";
import { rimLength } from "./rim.ts";
import { stitch } from "./stitch.ts";

interface Joined {
  forest: Forest;
  rim: RimGraph;
  /** Per node of the hierarchy: its first pixel in the group. */
  pixels: Uint32Array;
  /** The nodes on each block's rim, one block after another. */
  rims: Int32Array;
}

const GROUP_SIDE = 4;
/** What a join needs for each pixel on a block's rim, roughly. */
const BYTES_PER_RIM_PIXEL = 300;

export async function joinBlocks(exchange: Exchange<RimGraph, RimReply>, constraints: Constraints): Promise<void> {
  const { tiling, remember } = exchange;
  const all = [...tiling.blocks.keys()];
  const rims = tiling.blocks.reduce((sum, block) => sum + rimLength(block), 0);
  if (remember) {
    const { hierarchy, ...nodes } = await remember(async () => {
      const { forest, pixels, rims } = join(
        await exchange.summaries(all),
        tiling,
        { ...constraints, alpha: Infinity },
        false,
      );
      return { hierarchy: copyOut(forest), pixels, rims };
    });
    const fates = cutJoined({ ...nodes, forest: copyIn(hierarchy) }, constraints);
    const replies = repliesOf(fates, tiling);
    for (const { buffer } of Object.values(fates)) release(buffer);
    return exchange.answer(all, replies);
  }
  if (all.length <= GROUP_SIDE ** 2 || rims * BYTES_PER_RIM_PIXEL <= exchange.room)
    return exchange.answer(
      all,
      repliesOf(cutJoined(join(await exchange.summaries(all), tiling, constraints, false), constraints), tiling),
    );

  const { outer, groups } = groupsOf(tiling, GROUP_SIDE);
  const key = (what: string, group: number): string => `${what} ${group} of ${groups.length}`;
  const within = (g: number): Exchange<RimGraph, RimReply> => ({
    ...exchange,
    tiling: groups[g].inner,
    summaries: () => exchange.summaries(groups[g].indices),
    answer: (_, replies) => exchange.answer(groups[g].indices, replies),
    put: (what, value) => exchange.put(key(what, g), value),
    take: (what) => exchange.take(key(what, g)),
  });
  for (const g of groups.keys()) await exchange.put(key("graph", g), await joinGroup(within(g), constraints));
  const above: Exchange<RimGraph, RimReply> = {
    ...exchange,
    tiling: outer,
    summaries: (indices) => Promise.all(indices.map((g) => exchange.take<RimGraph>(key("graph", g)))),
    async answer(indices, replies) {
      for (const [k, g] of indices.entries()) await answerGroup(within(g), replies[k], outer.blocks[g], tiling.width);
    },
  };
  await joinBlocks(above, constraints);
}

export async function joinGroup(exchange: Exchange<RimGraph, RimReply>, constraints: Constraints): Promise<RimGraph> {
  const { tiling } = exchange;
  const joined = join(await exchange.summaries([...tiling.blocks.keys()]), tiling, constraints, true);
  await exchange.put("cut", cutJoined(joined, constraints));
  return joined.rim;
}

export async function answerGroup(
  exchange: Exchange<RimGraph, RimReply>,
  reply: RimReply,
  group: Rect,
  windowWidth: number,
): Promise<void> {
  const settled = settle(await exchange.take<Fates>("cut"), reply, group, windowWidth);
  await exchange.answer([...exchange.tiling.blocks.keys()], repliesOf(settled, exchange.tiling));
}

/** An `open` group has more beyond its rim. Pixels are counted within the group. */
function join(graphs: RimGraph[], tiling: Tiling, { alpha, connectivity }: Constraints, open: boolean): Joined {
  const workspace = Workspace.open();
  const { whole, pixels, rims, outerRim } = stitch(workspace, graphs, tiling, alpha, connectivity === 8);
  // A rim only hears of first pixels if the nodes are in their order.
  const ranks = open && sortAndRank(pixels);
  if (ranks) {
    moveRows(whole.ranges, ranks, 2 * whole.bands);
    for (const nodes of [whole.ends, rims, outerRim]) renumber(nodes, ranks);
  }
  const { forest, rim } = growGraph(workspace, whole, open ? outerRim : new Int32Array());
  return { forest, rim: { ...rim, firsts: Uint32Array.from(rim.firsts, (node) => pixels[node]) }, pixels, rims };
}

function moveRows(rows: Float64Array, places: Int32Array, width: number): void {
  const before = rows.slice();
  for (let i = 0; i < places.length; i++)
    for (let k = 0; k < width; k++) rows[places[i] * width + k] = before[i * width + k];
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

const cutJoined = ({ forest, pixels, rims }: Omit<Joined, "rim">, constraints: Constraints): Fates =>
  cutGraph(forest, constraints, pixels, rims);

/** Decides the fates that hang from a group's rim, and counts pixels within the window. */
function settle(fates: Fates, reply: RimReply, group: Rect, windowWidth: number): Fates {
  const { firsts, limits, anchors, weights } = fates;
  for (let k = 0; k < firsts.length; k++) {
    const anchor = anchors[k];
    const joins = anchor >= 0 && weights[k] < reply.limits[anchor];
    firsts[k] = joins ? reply.firsts[anchor] : windowIndex(group, windowWidth, firsts[k]);
    if (joins) limits[k] = reply.limits[anchor];
  }
  return fates;
}

function repliesOf({ limits, firsts }: Fates, { blocks }: Tiling): RimReply[] {
  let end = 0;
  return blocks.map((block) => {
    const start = end;
    end += rimLength(block);
    return { limits: limits.slice(start, end), firsts: firsts.slice(start, end) };
  });
}
