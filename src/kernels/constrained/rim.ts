/* What the outside needs to know of a block: a forest about as large as the block's rim. */
import type { Forest, Rim } from "./forest.ts";

export interface RimGraph {
  whole: boolean;
  bands: number;
  /** Per node: its first pixel, and its minimum and maximum in each band. The rim's pixels come first. */
  firsts: Uint32Array;
  ranges: Float64Array;
  /** Pairs of nodes. An edge whose second end is FAILS bounds the limit of its first. */
  ends: Int32Array;
  weights: Float64Array;
}

export const FAILS = -1;

/** The node of a pixel on a block's rim. Nodes count in row order. */
export function rimNode(x: number, y: number, width: number, height: number): number {
  if (y === 0) return x;
  const sides = Math.min(width, 2);
  return width + (y - 1) * sides + (y === height - 1 ? x : Math.min(x, 1));
}

/** In row order. */
export function forEachOnRim(width: number, height: number, visit: (x: number, y: number) => void): void {
  for (let y = 0; y < height; y++) {
    const step = y === 0 || y === height - 1 ? 1 : Math.max(width - 1, 1);
    for (let x = 0; x < width; x += step) visit(x, y);
  }
}

export class RimRecorder implements Rim {
  readonly #roots: number[] = [];
  readonly #ranges: number[] = [];
  readonly #ends: number[] = [];
  readonly #weights: number[] = [];

  constructor(readonly forest: Forest) {}

  /** Takes a node of the forest as the rim's next pixel. */
  open(node: number): void {
    this.forest.open(node, this.#addNode(node));
  }

  merge(anchor: number, other: number, weight: number): void {
    this.#ends.push(anchor, other);
    this.#weights.push(weight);
  }

  fail(anchor: number, weight: number): void {
    this.merge(anchor, FAILS, weight);
  }

  grow(anchor: number, root: number, weight: number): void {
    this.merge(anchor, this.#addNode(root), weight);
  }

  /** `pixels` has the first pixel of each of the forest's nodes, unless those are the pixels themselves. */
  finish(whole: boolean, pixels?: Uint32Array): RimGraph {
    const roots = new Uint32Array(this.#roots);
    return {
      whole,
      bands: this.forest.bands,
      firsts: pixels ? roots.map((root) => pixels[root]) : roots,
      ranges: new Float64Array(this.#ranges),
      ends: new Int32Array(this.#ends),
      weights: new Float64Array(this.#weights),
    };
  }

  #addNode(root: number): number {
    const stride = 2 * this.forest.bands;
    for (let k = 0; k < stride; k++) this.#ranges.push(this.forest.ranges[root * stride + k]);
    return this.#roots.push(root) - 1;
  }
}
