/* Turns rows of labels into polygons. ../wasm/tracer.ts and ../wasm/rings.ts have the algorithm. */
import { RasterbookError } from "../../errors.ts";
import type { Pixels } from "../samples.ts";
import { LastingWorkspace } from "../workspace.ts";
import type { Outlines } from "./outlines.ts";
import type { Tally } from "./tally.ts";

/** Objects, in order of last pixel. */
export interface Traced {
  labels: Float64Array;
  /** With rows counting downward, the inside is on the right of each ring. */
  outlines: Outlines;
  /** A row of the tally for each object. */
  rows: Float64Array;
}

/** The points of so many fill the largest array that a kernel can allocate. */
const MOST_STRIPES = 25_000_000;

export class Tracer {
  readonly #workspace = LastingWorkspace.create();
  readonly #address: number;
  #y = 0;

  /** With `corners`, equal pixels that meet only at a corner are one object of several polygons. */
  constructor(
    width: number,
    corners: boolean,
    readonly tally: Tally,
  ) {
    this.#address = this.#workspace.kernels.newTracer(width, +corners, tally.width);
  }

  /** Takes the next rows, as blocks that lie side by side across the window. */
  add(labels: Pixels[], images?: Pixels[]): void {
    const workspace = this.#workspace.recycle();
    const [{ height }] = labels;
    let right = 0;
    const blocks = labels.map(({ width, bands, mask }, i) => {
      right += width;
      return workspace.putFields([
        width,
        workspace.putSamples(bands[0]),
        workspace.putMask(mask, width * height),
        this.tally.put(workspace, { x: right - width, y: this.#y, width, height }, images?.[i]),
      ]);
    });
    const list = workspace.putFields(blocks);
    for (let y = 0; y < height; y++) {
      if (workspace.kernels.traceRow(this.#address, list, blocks.length, y) > MOST_STRIPES)
        throw new RasterbookError(
          "LimitError",
          "The objects that are traced at once may hold 25 million runs of pixels, and these hold more. Merge small regions first, or write a part of the image.",
        );
    }
    this.#y += height;
  }

  /** After the last row, it ends every object. */
  end(): void {
    this.#workspace.kernels.traceRow(this.#address, 0, 0, 0);
  }

  /** The objects that have ended since the last call. */
  take(): Traced {
    const workspace = this.#workspace.recycle();
    const count = workspace.kernels.countEnded(this.#address);
    const { width } = this.tally;
    const [labels, rows] = [count, count * width].map((length) => workspace.allocate(Float64Array, length).byteOffset);
    const outlines = workspace.kernels.takeEnded(this.#address, labels, rows);
    const [objects, polygons, rings, points] = Array.from(workspace.view(Uint32Array, outlines, 4), (list) => {
      const [length, items] = workspace.view(Uint32Array, list, 2);
      return workspace.view(Int32Array, items, length);
    });
    return {
      labels: workspace.take(Float64Array, labels, count),
      outlines: {
        objects: objects.slice(),
        polygons: polygons.slice(),
        rings: rings.slice(),
        points: new Float64Array(points),
      },
      rows: workspace.take(Float64Array, rows, count * width),
    };
  }
}
