/* In merging by pages: the regions that several pages hold. Their totals stay frozen until a round ends. */
import type { Totals } from "./graph.ts";
import { rootOf } from "./sets.ts";

/** The columns of a region's row. It starts with the distance and the label of its pick, and ends with its sums. */
const [PICK, LABEL, SIZE, SUMS] = [2, 3, 4, 5];

export class SharedRegions {
  #count = 0;
  #parents = new Int32Array(0);
  #rows = new Float64Array(0);
  #frozen = new Float64Array(0);
  readonly #width: number;

  constructor(readonly stride: number) {
    this.#width = SUMS + stride;
  }

  /** Makes an empty region, and returns its number. */
  add(): number {
    const region = this.#count++;
    if (region === this.#parents.length) {
      const [parents, rows] = [this.#parents, this.#rows];
      this.#parents = new Int32Array(Math.ceil(1.5 * this.#count));
      this.#rows = new Float64Array(this.#parents.length * this.#width);
      this.#parents.set(parents);
      this.#rows.set(rows);
    }
    this.#parents[region] = region;
    this.#rows[region * this.#width + PICK] = -1;
    this.#rows[region * this.#width + LABEL] = Infinity;
    return region;
  }

  get count(): number {
    return this.#count;
  }

  rootOf(region: number): number {
    return rootOf(this.#parents, region);
  }

  /** Gives a page's region the totals that a root had when the round began. */
  read(root: number, { labels, sizes, sums }: Totals, own: number): void {
    const at = root * this.#width;
    labels[own] = this.#frozen[at + LABEL];
    sizes[own] = this.#frozen[at + SIZE];
    for (let k = 0; k < this.stride; k++) sums[own * this.stride + k] = this.#frozen[at + SUMS + k];
  }

  /** Adds a page's region to a root. */
  gain(root: number, { labels, sizes, sums }: Totals, own: number): void {
    const [rows, at] = [this.#rows, root * this.#width];
    rows[at + LABEL] = Math.min(rows[at + LABEL], labels[own]);
    rows[at + SIZE] += sizes[own];
    for (let k = 0; k < this.stride; k++) rows[at + SUMS + k] += sums[own * this.stride + k];
  }

  /** Offers a root the nearest neighbour that one page has for it. `pick` is only called if that is the best so far. */
  offer(root: number, distance: number, label: number, pick: () => number): void {
    const at = root * this.#width;
    const [least, rival, best] = this.#rows.subarray(at, at + LABEL);
    if (best >= 0 && (distance > least || (distance === least && label >= rival))) return;
    const row = [distance, label, pick()];
    this.#rows.set(row, at);
  }

  /** Unites each region with its pick. */
  endRound(): void {
    const [rows, width] = [this.#rows, this.#width];
    for (let region = 0; region < this.#count; region++) {
      const pick = rows[region * width + PICK];
      if (pick < 0) continue;
      rows[region * width + PICK] = -1;
      const [root, other] = [this.rootOf(region), this.rootOf(pick)];
      if (root === other) continue;
      this.#parents[other] = root;
      rows[root * width + LABEL] = Math.min(rows[root * width + LABEL], rows[other * width + LABEL]);
      for (let k = SIZE; k < width; k++) rows[root * width + k] += rows[other * width + k];
    }
    if (this.#frozen.length < rows.length) this.#frozen = new Float64Array(rows.length);
    this.#frozen.set(rows);
  }
}
