/*
 * Small-region merging, by the rules of Orfeo ToolBox. For each size from 1 up, every region of that size picks the
 * neighbour with the nearest mean, all picks are united at once, and the lowest label survives.
 *
 * The pixels are read once, into a graph. After size s about 1/s of it is left. For as long as it is too large
 * for memory, it lies in pages.
 */
import type { Exchange } from "../exchange.ts";
import { release } from "../spares.ts";
import { groupsOf } from "../tiling.ts";
import { Graph } from "./graph.ts";
import type { Regions } from "./regions.ts";
import { renumber } from "./sets.ts";

/** A graph takes about this many times the memory of the summaries that it is made of. */
const GROWTH = 4;

/** Each block gets the label that each of its pieces ends with. */
export async function mergeSmall(
  exchange: Exchange<Regions, Float64Array>,
  bands: number,
  minsize: number,
): Promise<void> {
  const all = [...exchange.sizes.keys()];
  if (GROWTH * exchange.sizes.reduce((sum, size) => sum + size, 0) > exchange.room)
    return mergeByPages(exchange, bands + 1, minsize);
  const { graph, regionsOf } = Graph.build(await exchange.summaries(all), bands + 1, minsize);
  await exchange.answer(all, labelsAtEnd(regionsOf, playToEnd(graph, 1, minsize), graph.labels));
}

/** Plays all rounds from one size on, and returns how the regions were numbered afresh, in order. */
function playToEnd(graph: Graph, from: number, minsize: number): Int32Array[] {
  const packings = [];
  for (let size = from; size < minsize; size = graph.nextSize) {
    graph.follow(graph.pick(size));
    if (graph.isSparse) packings.push(graph.pack());
  }
  return [...packings, graph.pack()];
}

function labelsOf(regions: Int32Array, ends: Int32Array, labels: Float64Array): Float64Array {
  const own = new Float64Array(regions.length);
  for (let i = 0; i < regions.length; i++) own[i] = labels[ends[regions[i]]];
  return own;
}

const inOneStep = (packings: Int32Array[]): Int32Array =>
  packings.reduceRight((later, earlier) => renumber(earlier, later));

function labelsAtEnd(regionsOf: Int32Array[], packings: Int32Array[], labels: Float64Array): Float64Array[] {
  const ends = inOneStep(packings);
  return regionsOf.map((regions) => labelsOf(regions, ends, labels));
}

async function mergeByPages(exchange: Exchange<Regions, Float64Array>, stride: number, minsize: number): Promise<void> {
  const largest = exchange.sizes.reduce((a, b) => Math.max(a, b));
  const side = Math.max(1, Math.floor(Math.sqrt(exchange.room / 2 / GROWTH / largest)));
  const { groups } = groupsOf(exchange.tiling, side);
  const { Pages } = await import("./pages.ts");
  const pages = await Pages.make(exchange, groups, stride);
  let size = 1;
  do size = await pages.playRound(size, minsize);
  while (size < minsize && !pages.fit);

  const whole = pages.fit ? await pages.gather(minsize) : undefined;
  const ends = whole && inOneStep(playToEnd(whole.graph, size, minsize));
  for (const [g, { indices }] of groups.entries()) {
    const packings = await pages.packingsOf(g);
    if (whole && ends) packings.push(ends.subarray(whole.starts[g]));
    const labels = whole?.graph.labels ?? (await pages.labelsOf(g));
    const regionsOf = await exchange.take<Int32Array[]>(`regions ${g}`);
    const replies = labelsAtEnd(regionsOf, packings, labels);
    for (const { buffer } of [...regionsOf, ...packings]) if (buffer !== ends?.buffer) release(buffer);
    await exchange.answer(indices, replies);
  }
}
