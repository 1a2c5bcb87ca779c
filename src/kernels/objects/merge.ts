/*
 * Small-region merging, by the rules of Orfeo ToolBox. For each size from 1 up, every region of that size picks the
 * neighbour with the nearest mean, all picks are united at once, and the lowest label survives.
 *
 * The pixels are read once, into a graph. After size s about 1/s of it is left. If it is too large for memory, each
 * group of blocks makes a *page* of it, and every round goes through the pages in turn. Only the regions that several
 * pages hold then stay in memory.
 */
import type { Exchange } from "../exchange.ts";
import { groupsOf } from "../tiling.ts";
import { Graph, type Page } from "./graph.ts";
import type { Regions } from "./regions.ts";
import { ALONE, Repeats } from "./repeats.ts";
import { renumber, rootOf } from "./sets.ts";
import { SharedRegions } from "./shared-regions.ts";

/** A graph takes about this many times the memory of the summaries that it is made of. */
const GROWTH = 4;

/** `shared` has each region's number among the shared regions, or ALONE. */
type SharingPage = Page & { shared: Int32Array };

/** Each block gets the label that each of its pieces ends with. */
export async function mergeRegions(
  exchange: Exchange<Regions, Float64Array>,
  bands: number,
  minsize: number,
): Promise<void> {
  const all = [...exchange.sizes.keys()];
  if (GROWTH * exchange.sizes.reduce((sum, size) => sum + size, 0) > exchange.room)
    return mergeByPages(exchange, bands + 1, minsize);
  const { graph, regionsOf } = Graph.build(await exchange.summaries(all), bands + 1, minsize);
  const packings = [];
  for (let size = 1; size < minsize; size = graph.nextSize) {
    graph.follow(graph.pick(size));
    if (graph.isSparse) packings.push(graph.pack());
  }
  await exchange.answer(all, labelsAtEnd(regionsOf, [...packings, graph.pack()], graph.labels));
}

function labelsOf(regions: Int32Array, ends: Int32Array, labels: Float64Array): Float64Array {
  const own = new Float64Array(regions.length);
  for (let i = 0; i < regions.length; i++) own[i] = labels[ends[regions[i]]];
  return own;
}

function labelsAtEnd(regionsOf: Int32Array[], packings: Int32Array[], labels: Float64Array): Float64Array[] {
  const ends = packings.reduceRight((later, earlier) => renumber(earlier, later));
  return regionsOf.map((regions) => labelsOf(regions, ends, labels));
}

async function mergeByPages(exchange: Exchange<Regions, Float64Array>, stride: number, minsize: number): Promise<void> {
  const largest = exchange.sizes.reduce((a, b) => Math.max(a, b));
  const { groups } = groupsOf(
    exchange.tiling,
    Math.max(1, Math.floor(Math.sqrt(exchange.room / 2 / GROWTH / largest))),
  );
  const sharedRegions = await setUpPages(exchange, groups, stride);
  let rounds = 0;
  for (let size = 1, next = minsize; rounds === 0 || size < minsize; [size, next] = [next, minsize], rounds++) {
    for (const g of groups.keys()) {
      const page = await exchange.take<SharingPage>(`page ${g}`);
      const { packed, packing, nextSize } = playRound(page, sharedRegions, size, minsize);
      next = Math.min(next, nextSize);
      await Promise.all([exchange.put(`page ${g}`, packed), exchange.put(`packing ${g} ${rounds}`, packing)]);
    }
    sharedRegions.endRound();
  }
  for (const [g, { indices }] of groups.entries()) {
    const page = await exchange.take<SharingPage>(`page ${g}`);
    for (const [own, region] of page.shared.entries())
      if (region !== ALONE) sharedRegions.read(sharedRegions.rootOf(region), page, own);
    const packings = Array.from({ length: rounds }, (_, round) => exchange.take<Int32Array>(`packing ${g} ${round}`));
    await exchange.answer(
      indices,
      labelsAtEnd(await exchange.take(`regions ${g}`), await Promise.all(packings), page.labels),
    );
  }
}

async function setUpPages(
  exchange: Exchange<Regions>,
  groups: { indices: number[] }[],
  stride: number,
): Promise<SharedRegions> {
  const repeats = new Repeats(exchange);
  for (const [g, { indices }] of groups.entries()) {
    const { graph, regionsOf } = Graph.build(await exchange.summaries(indices), stride, 0);
    const page = graph.toPage();
    repeats.add(page.labels);
    await Promise.all([exchange.put(`page ${g}`, page), exchange.put(`regions ${g}`, regionsOf)]);
  }
  const sharedRegions = new SharedRegions(stride);
  for (const g of groups.keys()) {
    const page = await exchange.take<Page>(`page ${g}`);
    const shared = repeats.numbersOf(page.labels);
    while (sharedRegions.count < repeats.count) sharedRegions.add();
    for (let own = 0; own < shared.length; own++) if (shared[own] !== ALONE) sharedRegions.gain(shared[own], page, own);
    await exchange.put(`page ${g}`, { ...page, shared });
  }
  sharedRegions.endRound();
  return sharedRegions;
}

/** A shared region's pick may lie in another page, so it only makes an offer. All other picks are followed at once. */
function playRound(
  page: SharingPage,
  sharedRegions: SharedRegions,
  size: number,
  minsize: number,
): { packed: SharingPage; packing: Int32Array; nextSize: number } {
  const { stride } = sharedRegions;
  const { shared } = page;
  const graph = Graph.of(page, stride, minsize);
  const { labels, sizes, sums } = graph;
  /** This page's region for each of the shared regions that it holds. */
  const holders = new Map<number, number>();
  for (let own = 0; own < shared.length; own++) {
    if (shared[own] === ALONE) continue;
    const root = sharedRegions.rootOf(shared[own]);
    sharedRegions.read(root, graph, own);
    shared[own] = root;
    // Their labels are equal, so the first stays the root.
    if (holders.has(root)) graph.unite(own, holders.get(root) as number);
    else holders.set(root, own);
  }
  for (const [root, own] of holders) sharedRegions.read(root, graph, own);
  const pickers = graph.pick(size);

  // Emptied, a shared region ends with just what it gains here.
  for (const own of holders.values()) {
    sizes[own] = 0;
    sums.fill(0, own * stride, (own + 1) * stride);
  }
  graph.follow(pickers.filter((own) => shared[own] === ALONE));
  for (const [root, own] of holders) shared[rootOf(graph.parents, own)] = root;
  for (const [root, own] of [...holders]) {
    const best = graph.best[own];
    if (best < 0) continue;
    sharedRegions.offer(root, graph.least[own], labels[best], () => {
      const picked = rootOf(graph.parents, best);
      if (shared[picked] === ALONE) {
        shared[picked] = sharedRegions.add();
        holders.set(shared[picked], picked);
      }
      return shared[picked];
    });
  }
  for (const [root, own] of holders) sharedRegions.gain(root, graph, rootOf(graph.parents, own));

  const packing = graph.pack();
  const left = graph.toPage();
  const packed = { ...left, shared: new Int32Array(left.labels.length).fill(ALONE) };
  for (const [root, own] of holders) packed.shared[packing[own]] = root;
  return { packed, packing, nextSize: graph.nextSize };
}
