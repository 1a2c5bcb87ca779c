/*
 * Plays the rounds that the blocks have left. As many blocks as fit the memory play together, and then halves of the image in
 * twos, each time leaving only a band along the edge. Labels come back down the same way.
 */

import { buffersIn } from "../../runtime/cache.ts";
import type { Exchange } from "../exchange.ts";
import { Graph } from "../objects/graph.ts";
import type { Regions } from "../objects/regions.ts";
import { free } from "../spares.ts";
import { type Rect, windowIndex } from "../tiling.ts";
import { labeller, type Part, type Reply, type Rim } from "./block.ts";
import { countJoins, cutHistory, type History, historyOf, limitFor, noJoins } from "./levels.ts";
import { markOf } from "./marks.ts";
import { freshFront, play } from "./rounds.ts";

export { labelBlock, mergeBlock } from "./block.ts";

/** Playing takes about this many times the memory of the parts. */
const GROWTH = 3;
const [TOP, BOTTOM, LEFT, RIGHT] = [0, 1, 2, 3];

/** The regions of some parts, which lie in rows of `columns`, with the edges across their seams. It frees the parts. */
function putTogether(parts: Part[], columns: number, bands: number): Pick<Part, "front" | "rim"> {
  const count = parts.reduce((sum, { front }) => sum + front.sizes.length, 0);
  const ends = parts.reduce(
    (sum, { front, rim }) => sum + front.edges.length + 2 * (rim[TOP].length + rim[LEFT].length),
    0,
  );
  const whole = freshFront(count, bands, ends);
  const { edges } = whole;
  const rims: Rim[] = [];
  let [start, end] = [0, 0];
  function sew(one: Int32Array, other: Int32Array): void {
    for (let i = 0; i < one.length; i++) {
      if (one[i] < 0 || other[i] < 0) continue;
      edges[end++] = one[i];
      edges[end++] = other[i];
    }
  }
  for (const [i, { front, rim }] of parts.entries()) {
    for (const name of ["sizes", "firsts", "marks", "levels", "starts", "least", "ties"] as const)
      whole[name].set(front[name], start);
    whole.sums.set(front.sums, start * bands);
    for (let e = 0; e < front.edges.length; e++) edges[end++] = front.edges[e] + start;
    rims.push(rim.map((side) => side.map((region) => (region < 0 ? -1 : region + start))));
    if (i % columns > 0) sew(rims[i - 1][RIGHT], rims[i][LEFT]);
    if (i >= columns) sew(rims[i - columns][BOTTOM], rims[i][TOP]);
    start += front.sizes.length;
    for (const buffer of buffersIn(front)) free(buffer);
  }
  const onSide = [
    (i: number) => i < columns,
    (i: number) => i >= parts.length - columns,
    (i: number) => i % columns === 0,
    (i: number) => i % columns === columns - 1,
  ];
  const rim = onSide.map((isOn, side) => Int32Array.from(rims.flatMap((own, i) => (isOn(i) ? [...own[side]] : []))));
  return { front: { ...whole, edges: edges.subarray(0, end) }, rim };
}

/** A rectangle of blocks that has played. It is made of two halves, or else of its blocks. */
interface Group {
  key: string;
  halves?: Group[];
  blocks: number[];
  /** How many regions each of those brought. */
  sizes: number[];
  /** Unless it lies on the exchange. */
  history?: History;
}

export interface Merging {
  weights: Float64Array;
  scale?: number;
  window: Rect;
  /** Set if labels come from places. */
  world: boolean;
}

const fits = ({ sizes, room }: Exchange, blocks: number[]): boolean =>
  blocks.length === 1 || GROWTH * blocks.reduce((sum, i) => sum + sizes[i], 0) <= room;

/** Plays all the blocks of an exchange. Unless they are the whole window, a band along their edge is left. */
function playAll(
  exchange: Exchange<Part, Reply>,
  { weights, scale }: Merging,
  isWindow: boolean,
): Promise<[Group, Part]> {
  const { tiling } = exchange;
  const all = { x: 0, y: 0, width: tiling.columns, height: tiling.blocks.length / tiling.columns };
  const blocksIn = ({ x, y, width, height }: Rect): number[] =>
    Array.from({ length: width * height }, (_, i) => (y + Math.floor(i / width)) * all.width + x + (i % width));

  async function partsOf(blocks: number[], counts: Uint32Array): Promise<Part[]> {
    const parts = await exchange.summaries(blocks);
    for (const [k, { front, counts: own }] of parts.entries()) {
      const [block, { firsts }] = [tiling.blocks[blocks[k]], front];
      for (let i = 0; i < firsts.length; i++) firsts[i] = windowIndex(block, tiling.width, firsts[i]);
      for (let bin = 0; bin < own.length; bin++) counts[bin] += own[bin];
    }
    return parts;
  }

  async function solve(cells: Rect, counts: Uint32Array): Promise<[Group, Part]> {
    const { x, y, width, height } = cells;
    const blocks = blocksIn(cells);
    const [across, down] = width > height ? [width >> 1, 0] : [0, height >> 1];
    const halves = fits(exchange, blocks)
      ? undefined
      : [
          await solve({ x, y, width: across || width, height: down || height }, counts),
          await solve({ x: x + across, y: y + down, width: width - across, height: height - down }, counts),
        ];
    const parts = halves?.map(([, part]) => part) ?? (await partsOf(blocks, counts));
    const sizes = parts.map(({ front }) => front.sizes.length);
    const { front, rim } = putTogether(parts, halves ? (across ? 2 : 1) : width, weights.length);
    // Nothing lies past the window's edge.
    for (const [side, isEdge] of [y === 0, y + height === all.height, x === 0, x + width === all.width].entries())
      if (isEdge && isWindow) rim[side].fill(-1);
    const played = play(front, weights, rim);
    if (scale === undefined || exchange.remember) countJoins(played.absorbed, played.levels, counts);
    const group: Group = {
      key: `${x} ${y} ${width} ${height}`,
      halves: halves?.map(([half]) => half),
      blocks,
      sizes,
      history: historyOf(played),
    };
    const own = rim.map((side) => side.map((region) => (region < 0 ? -1 : played.numbers[region])));
    if (cells !== all) await exchange.put(group.key, group.history);
    return [cells === all ? group : { ...group, history: undefined }, { front: played.front, rim: own, counts }];
  }

  return solve(all, noJoins());
}

async function handDown(
  exchange: Exchange<Part, Reply>,
  { key, halves, blocks, sizes, history }: Group,
  { labels: given, limit }: Reply,
  labelOf: (first: number) => number,
): Promise<void> {
  const labels = cutHistory(history ?? (await exchange.take<History>(key)), limit, given, labelOf);
  let start = 0;
  const replies = sizes.map((size) => {
    start += size;
    return { labels: labels.slice(start - size, start), limit };
  });
  if (!halves) await exchange.answer(blocks, replies);
  for (const [i, half] of halves?.entries() ?? []) await handDown(exchange, half, replies[i], labelOf);
}

export async function joinBlocks(exchange: Exchange<Part, Reply>, merging: Merging): Promise<void> {
  async function solve(): Promise<{ top: Group; counts: Uint32Array }> {
    const [top, { counts }] = await playAll(exchange, merging, true);
    return { top, counts };
  }
  const { remember, sizes } = exchange;
  const { top, counts } = await (remember && fits(exchange, [...sizes.keys()]) ? remember(solve) : solve());
  const reply = { labels: new Uint32Array(), limit: limitFor(merging.scale, counts) };
  await handDown(exchange, top, reply, labeller(merging.window, merging.world));
}

export async function joinGroup(exchange: Exchange<Part, Reply>, merging: Merging): Promise<Part> {
  const [top, part] = await playAll(exchange, merging, false);
  await exchange.put("top", top);
  return part;
}

export async function answerGroup(
  exchange: Exchange<Part, Reply>,
  reply: Reply,
  group: Rect,
  { window, world }: Merging,
): Promise<void> {
  const labelOf = labeller(window, world);
  const top = await exchange.take<Group>("top");
  await handDown(exchange, top, reply, (first) => labelOf(windowIndex(group, window.width, first)));
}

/** A graph of labels and its rounds take about this many times the memory of their summaries. */
const GROWTH_OF_LABELS = 8;
/** With no scale, labels become about a quarter as many. */
const SHARE_OF_LABELS = 0.75;

/** Starts from the graph that small-region merging has. Each block gets its pieces' labels; the lowest survives. Returns false if it does not fit. */
export async function joinLabels(
  exchange: Exchange<Regions, Float64Array>,
  weights: Float64Array,
  scale?: number,
): Promise<boolean> {
  if (GROWTH_OF_LABELS * exchange.sizes.reduce((sum, size) => sum + size, 0) > exchange.room) return false;
  const [all, bands] = [[...exchange.sizes.keys()], weights.length];
  const { graph, regionsOf } = Graph.build(await exchange.summaries(all), bands + 1, 2 ** 32 - 1);
  const { labels, sums, edges } = graph;
  const inOrder = Uint32Array.from(labels.keys()).sort((a, b) => labels[a] - labels[b]);
  const front = freshFront(labels.length, bands, edges.length);
  for (const [rank, region] of inOrder.entries()) {
    front.firsts[region] = rank;
    front.marks[region] = markOf(labels[region]);
    front.sizes[region] = sums[region * (bands + 1)];
    for (let band = 0; band < bands; band++) front.sums[region * bands + band] = sums[region * (bands + 1) + 1 + band];
  }
  let end = 0;
  for (let e = 0; e < edges.length; e += 2) {
    // A region with no valid pixel has no mean, and never joins.
    if (front.sizes[edges[e]] === 0 || front.sizes[edges[e + 1]] === 0) continue;
    front.edges[end++] = edges[e];
    front.edges[end++] = edges[e + 1];
  }
  const played = play({ ...front, edges: front.edges.subarray(0, end) }, weights, []);
  const limit = limitFor(scale, countJoins(played.absorbed, played.levels, noJoins()), SHARE_OF_LABELS);
  const ranks = cutHistory(historyOf(played), limit, new Uint32Array(), (rank) => rank + 1);
  await exchange.answer(
    all,
    regionsOf.map((regions) => Float64Array.from(regions, (region) => labels[inOrder[ranks[region] - 1]])),
  );
  return true;
}
