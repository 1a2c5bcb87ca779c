/* A graph of regions in the thread's workspace. It lasts until that is next opened. ../wasm/graph.ts has the algorithm. */
import { type ArrayType, Workspace } from "../workspace.ts";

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
  readonly #workspace = Workspace.open();
  readonly #fields: Uint32Array;

  /** The caller fills in the labels and the edges, and adds to the sizes and the sums. */
  constructor(
    count: number,
    ends: number,
    readonly stride: number,
    minsize: number,
  ) {
    const address = this.#workspace.kernels.newGraph(count, ends, stride, minsize);
    this.#fields = this.#workspace.view(Uint32Array, address, NEXT_SIZE + 1);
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

  static of(page: Page, stride: number, minsize: number): Graph {
    const graph = new Graph(page.labels.length, page.edges.length, stride, minsize);
    for (const name of ["labels", "sizes", "sums", "edges"] as const) graph[name].set(page[name]);
    return graph;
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
