/*
 * A graph of regions that is too large for memory. Each group of blocks makes a *page* of it, and a round of merging
 * goes through the pages in turn. Only the regions that several pages hold stay in memory.
 */
import type { Exchange } from "../exchange.ts";
import { release } from "../spares.ts";
import { LastingWorkspace } from "../workspace.ts";
import { Graph, type Page } from "./graph.ts";
import type { Regions } from "./regions.ts";
import { ALONE, Repeats } from "./repeats.ts";
import { rootOf } from "./sets.ts";
import { SharedRegions } from "./shared-regions.ts";

/** For each of the shared regions that a page holds, by its number among those: the page's own region. */
type Holders = Map<number, number>;

/** What stays in memory of a page. */
interface Outline {
  /** How many regions and ends it has. */
  counts: number[];
  /** Pairs of a shared region and an own one. */
  shared: Int32Array;
}

const pairsOf = (holders: Holders): Int32Array => Int32Array.from([...holders].flat());

export class Pages {
  readonly #outlines: Outline[] = [];
  readonly #shared: SharedRegions;
  /** One memory serves all pages, and then the whole. */
  readonly #workspace = LastingWorkspace.create();
  #rounds = 0;

  private constructor(
    readonly exchange: Exchange<Regions>,
    readonly stride: number,
  ) {
    this.#shared = new SharedRegions(stride);
  }

  /** It leaves the region of each block's pieces on the exchange, as `regions` and the group's number. */
  static async make(exchange: Exchange<Regions>, groups: { indices: number[] }[], stride: number): Promise<Pages> {
    const pages = new Pages(exchange, stride);
    const [repeats, shared] = [new Repeats(exchange), pages.#shared];
    for (const [g, { indices }] of groups.entries()) {
      const { graph, regionsOf } = Graph.build(await exchange.summaries(indices), stride, 0, pages.#workspace.clear());
      const page = graph.toPage();
      repeats.add(page.labels);
      pages.#outlines.push({ counts: [page.labels.length, page.edges.length], shared: new Int32Array() });
      await Promise.all([exchange.put(`page ${g}`, page), exchange.put(`regions ${g}`, regionsOf)]);
    }
    for (const [g, outline] of pages.#outlines.entries()) {
      const page = await exchange.peek<Page>(`page ${g}`);
      const numbers = repeats.numbersOf(page.labels);
      while (shared.count < repeats.count) shared.add();
      const pairs = [];
      for (let own = 0; own < numbers.length; own++) {
        if (numbers[own] === ALONE) continue;
        shared.gain(numbers[own], page, own);
        pairs.push(numbers[own], own);
      }
      outline.shared = Int32Array.from(pairs);
      for (const { buffer } of [numbers, ...Object.values(page)]) release(buffer);
    }
    shared.endRound();
    return pages;
  }

  get #counts(): number[] {
    return [0, 1].map((k) => this.#outlines.reduce((sum, { counts }) => sum + counts[k], 0));
  }

  /** Whether all pages would now fit in memory as one graph. */
  get fit(): boolean {
    const [regions, ends] = this.#counts;
    return regions * (44 + 8 * this.stride) + 4 * ends <= this.exchange.room / 2;
  }

  /** Returns the size of the next round. */
  async playRound(size: number, minsize: number): Promise<number> {
    const { exchange } = this;
    let next = minsize;
    let [coming, going]: [Promise<Page>, Promise<unknown>?] = [exchange.take("page 0")];
    for (const [g, outline] of this.#outlines.entries()) {
      const graph = Graph.empty(this.#workspace.clear(), outline.counts, this.stride, minsize);
      graph.fill(await coming, [0, 0]);
      // The main thread reads the next page, and writes the last, while this one plays.
      if (g + 1 < this.#outlines.length) coming = exchange.take(`page ${g + 1}`);
      coming.catch(() => {});
      const holders = this.#play(graph, this.#adopt(graph, [outline], [0]), size);
      const packing = graph.pack();
      const page = graph.toPage();
      for (const [root, own] of holders) holders.set(root, packing[own]);
      this.#outlines[g] = { counts: [page.labels.length, page.edges.length], shared: pairsOf(holders) };
      next = Math.min(next, graph.nextSize);
      await going;
      going = Promise.all([exchange.put(`page ${g}`, page), exchange.put(`packing ${g} ${this.#rounds}`, packing)]);
      going.catch(() => {});
    }
    await going;
    this.#shared.endRound();
    this.#rounds++;
    return next;
  }

  /** All pages as one graph, and where each one's regions start in that. */
  async gather(minsize: number): Promise<{ graph: Graph; starts: number[] }> {
    const graph = Graph.empty(this.#workspace.clear(), this.#counts, this.stride, minsize);
    const [starts, before] = [[] as number[], [0, 0]];
    for (const [g, { counts }] of this.#outlines.entries()) {
      starts.push(before[0]);
      graph.fill(await this.exchange.take(`page ${g}`), before);
      for (const k of [0, 1]) before[k] += counts[k];
    }
    this.#adopt(graph, this.#outlines, starts);
    return { graph, starts };
  }

  /** How each round numbered a page's regions afresh. */
  packingsOf(g: number): Promise<Int32Array[]> {
    return Promise.all(
      Array.from({ length: this.#rounds }, (_, k) => this.exchange.take<Int32Array>(`packing ${g} ${k}`)),
    );
  }

  /** Of a page's regions, once the last round has been played. */
  async labelsOf(g: number): Promise<Float64Array> {
    const page = await this.exchange.take<Page>(`page ${g}`);
    const { shared } = this.#outlines[g];
    for (let k = 0; k < shared.length; k += 2) this.#shared.read(this.#shared.rootOf(shared[k]), page, shared[k + 1]);
    return page.labels;
  }

  /** Unites what a graph holds of each shared region, and gives that the region's totals. */
  #adopt(graph: Graph, outlines: Outline[], starts: number[]): Holders {
    const holders: Holders = new Map();
    for (const [g, { shared }] of outlines.entries()) {
      for (let k = 0; k < shared.length; k += 2) {
        const [root, own] = [this.#shared.rootOf(shared[k]), starts[g] + shared[k + 1]];
        this.#shared.read(root, graph, own);
        // Their labels are equal, so the first stays the root.
        if (holders.has(root)) graph.unite(own, holders.get(root) as number);
        else holders.set(root, own);
      }
    }
    for (const [root, own] of holders) this.#shared.read(root, graph, own);
    return holders;
  }

  /** A shared region's pick may lie in another page, so it only makes an offer. All other picks are followed at once. */
  #play(graph: Graph, holders: Holders, size: number): Holders {
    const { labels, sizes, sums, stride, parents } = graph;
    const shared = this.#shared;
    const pickers = graph.pick(size);
    const sharedAs = new Int32Array(labels.length).fill(ALONE);
    // Emptied, a shared region ends with just what it gains here.
    for (const [root, own] of holders) {
      sharedAs[own] = root;
      sizes[own] = 0;
      sums.fill(0, own * stride, (own + 1) * stride);
    }
    let count = 0;
    for (let k = 0; k < pickers.length; k++) if (sharedAs[pickers[k]] === ALONE) pickers[count++] = pickers[k];
    graph.follow(pickers.subarray(0, count));
    for (const [root, own] of holders) sharedAs[rootOf(parents, own)] = root;
    for (const [root, own] of [...holders]) {
      const best = graph.best[own];
      if (best < 0) continue;
      shared.offer(root, graph.least[own], labels[best], () => {
        const picked = rootOf(parents, best);
        if (sharedAs[picked] === ALONE) {
          sharedAs[picked] = shared.add();
          holders.set(sharedAs[picked], picked);
        }
        return sharedAs[picked];
      });
    }
    for (const [root, own] of holders) shared.gain(root, graph, rootOf(parents, own));
    release(sharedAs.buffer);
    return holders;
  }
}
