/* A graph of regions in WebAssembly's memory. ../wasm/graph.ts has the algorithm. */
import { free, release } from "../spares.ts";
import { type ArrayType, LastingWorkspace, type Workspace } from "../workspace.ts";
import type { Regions } from "./regions.ts";

/** Per region: its label, its size, and in `sums` its count of valid pixels and then its sum in each band. */
export interface Totals {
  labels: Float64Array;
  sizes: Uint32Array;
  sums: Float64Array;
}

/** `edges` are pairs of regions. */
export type Page = Totals & { edges: Int32Array };

const [COUNT, ENDS, LABELS, SIZES, SUMS, EDGES, PARENTS, BEST, LEAST, PICKERS, LIVE, PICKER_COUNT, NEXT_SIZE] =
  Array(13).keys();

export class Graph implements Page {
  readonly labels: Float64Array;
  readonly sizes: Uint32Array;
  readonly sums: Float64Array;
  readonly edges: Int32Array;
  /** A set's root has its lowest label, and the set's size and sums. */
  readonly parents: Int32Array;
  /** Per region that picks in this round: its nearest neighbour so far or else -1, and their squared distance. */
  readonly best: Int32Array;
  readonly least: Float64Array;
  readonly #pickers: Int32Array;
  readonly #workspace: Workspace;
  readonly #fields: Uint32Array;

  private constructor(
    workspace: Workspace,
    address: number,
    readonly stride: number,
  ) {
    this.#workspace = workspace;
    this.#fields = workspace.view(Uint32Array, address, NEXT_SIZE + 1);
    const [count, ends] = this.#fields;
    const view = <T>(type: ArrayType<T>, field: number, length = count): T =>
      this.#workspace.view(type, this.#fields[field], length);
    this.labels = view(Float64Array, LABELS);
    this.sizes = view(Uint32Array, SIZES);
    this.sums = view(Float64Array, SUMS, count * stride);
    this.edges = view(Int32Array, EDGES, ends);
    this.parents = view(Int32Array, PARENTS);
    this.best = view(Int32Array, BEST);
    this.least = view(Float64Array, LEAST);
    this.#pickers = view(Int32Array, PICKERS);
  }

  /** Also, per block, the region of each piece. It frees the blocks' arrays as it goes. */
  static build(
    blocks: Regions[],
    stride: number,
    minsize: number,
    workspace = LastingWorkspace.create(),
  ): { graph: Graph; regionsOf: Int32Array[] } {
    const most = blocks.reduce((sum, { labels, outward }) => sum + labels.length + outward.length / 2, 0);
    const ends = blocks.reduce((sum, { pairs, outward }) => sum + pairs.length + outward.length, 0);
    const { kernels } = workspace;
    const address = kernels.newGraph(most, ends, stride, minsize);
    const builder = kernels.newBuilder(address, most);
    const regionsOf = blocks.map(({ labels, sizes, counts, sums, pairs, outward }) => {
      const regions = workspace.recycle().allocate(Int32Array, labels.length).byteOffset;
      const columns = workspace.putFields([counts, ...sums].map((column) => workspace.putSamples(column)));
      kernels.addPieces(builder, regions, labels.length, workspace.put(labels), workspace.put(sizes), columns);
      kernels.addEdges(builder, regions, workspace.put(pairs), pairs.length, workspace.put(outward), outward.length);
      const { length } = labels;
      for (const { buffer } of [labels, sizes, counts, pairs, ...sums]) free(buffer);
      return workspace.take(Int32Array, regions, length);
    });
    kernels.finishGraph(builder);
    return { graph: new Graph(workspace, address, stride), regionsOf };
  }

  /** With room for pages of so many regions and ends in all. */
  static empty(workspace: Workspace, [count, ends]: number[], stride: number, minsize: number): Graph {
    const address = workspace.kernels.newGraph(count, ends, stride, minsize);
    workspace.kernels.startGraph(address, count, ends);
    return new Graph(workspace, address, stride);
  }

  /** Copies a page in, after so many regions and ends, and frees its arrays. */
  fill({ labels, sizes, sums, edges }: Page, [count, ends]: number[]): void {
    this.labels.set(labels, count);
    this.sizes.set(sizes, count);
    this.sums.set(sums, count * this.stride);
    if (count > 0) for (let e = 0; e < edges.length; e++) edges[e] += count;
    this.edges.set(edges, ends);
    for (const { buffer } of [labels, sizes, sums, edges]) release(buffer);
  }

  /** A copy that lasts. */
  toPage(): Page {
    const count = this.#fields[COUNT];
    return {
      labels: this.labels.slice(0, count),
      sizes: this.sizes.slice(0, count),
      sums: this.sums.slice(0, count * this.stride),
      edges: this.edges.slice(0, this.#fields[ENDS]),
    };
  }

  /** Whether half of its regions have merged away. */
  get isSparse(): boolean {
    return 2 * this.#fields[LIVE] <= this.#fields[COUNT];
  }

  /** The least size above the last round's at which a region may pick. */
  get nextSize(): number {
    return this.#fields[NEXT_SIZE];
  }

  /** Has each region of this size find its nearest neighbour, and returns those that have one. */
  pick(size: number): Int32Array {
    this.#workspace.kernels.pickNeighbours(this.#fields.byteOffset, size);
    return this.#pickers.subarray(0, this.#fields[PICKER_COUNT]);
  }

  /** Unites each of these regions with its pick. */
  follow(pickers: Int32Array): void {
    this.#pickers.set(pickers);
    this.#workspace.kernels.followPicks(this.#fields.byteOffset, pickers.length);
  }

  unite(one: number, other: number): void {
    this.#workspace.kernels.uniteRegions(this.#fields.byteOffset, one, other);
  }

  /** Numbers the sets afresh, and returns each old region's new number. */
  pack(): Int32Array {
    const count = this.#fields[COUNT];
    this.#workspace.kernels.packGraph(this.#fields.byteOffset);
    return this.#pickers.slice(0, count);
  }
}
