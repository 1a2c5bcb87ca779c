/*
 * Running measures of objects, one row of numbers for each. A tally holds only the measures that were asked of it.
 * ../wasm/tally.ts adds pixels to the rows, in any order, and the rows of an object's pieces merge into its own.
 */
import { maskOf } from "../masks.ts";
import type { Mask, Pixels } from "../samples.ts";
import type { Rect } from "../tiling.ts";
import { EXTREME, MOMENT, WEIGHT } from "../wasm/measures.ts";
import { Workspace } from "../workspace.ts";
import { type Wide, wide } from "./wide.ts";

export type Reader<T = number> = (row: Float64Array) => T;

/**
 * A weight for each pixel of a block. It is linear along a row within cells that are 2 ^ `shift` wide, the first of which
 * starts at the column `left`. The terms are so short that their sum over a part of a cell is exact.
 */
export interface Weights {
  left: number;
  shift: number;
  /** How many a row has. */
  cells: number;
  /** For each cell of each row, the weight of its first pixel and the rise to the next. */
  terms: Float64Array;
}

const NO_WEIGHTS: Weights = { left: 0, shift: 0, cells: 0, terms: new Float64Array(0) };

interface Measure {
  offset: number;
  kind: number;
  numbers: [i: number, j: number, k: number];
  band?: number;
}

export class Tally {
  readonly #empty: number[] = [];
  readonly #measures = new Map<string, Measure>();
  #weightsOf?: (block: Rect) => Weights;

  get width(): number {
    return this.#empty.length;
  }

  /** The sum of a whole number per run, of a kind that ../wasm/measures.ts lists. */
  count(kind: number, window = { width: 0, height: 0 }): Reader {
    const offset = this.#offsetOf({ kind, numbers: [window.width, window.height, 0] }, [0]);
    return (row) => row[offset];
  }

  /** The same for the least. */
  least(kind: number): Reader {
    const offset = this.#offsetOf({ kind, numbers: [0, 0, 0] }, [Infinity]);
    return (row) => row[offset];
  }

  /** The sum of a weight per pixel. A tally has one such weight. */
  weight(of: (block: Rect) => Weights): Reader<Wide> {
    this.#weightsOf = of;
    return sumAt(this.#offsetOf({ kind: WEIGHT, numbers: [0, 0, 0] }, [0, 0]));
  }

  /** The sum of xⁱ·yʲ·valueᵏ, for i + j up to 2. With a band, only the pixels that are valid in it count. */
  moment(i: number, j: number, band?: number, k = 0): Reader<Wide> {
    return sumAt(this.#offsetOf({ kind: MOMENT, numbers: [i, j, k], band }, [0, 0]));
  }

  /** A band's least value (`sign` 1) or greatest (−1), and the first column and row where it lies. NaN if none is valid. */
  extreme(band: number, sign: 1 | -1): [value: Reader, x: Reader, y: Reader] {
    const offset = this.#offsetOf({ kind: EXTREME, numbers: [sign, 0, 0], band }, [Infinity, Number.NaN, Number.NaN]);
    return [
      (row) => (Number.isNaN(row[offset + 1]) ? Number.NaN : sign * row[offset]),
      (row) => row[offset + 1],
      (row) => row[offset + 2],
    ];
  }

  /** Rows for objects that have no pixel yet. Every measure must have been asked for by now. */
  rows(count: number): Float64Array {
    const rows = new Float64Array(count * this.width);
    for (let at = 0; at < rows.length; at += this.width) rows.set(this.#empty, at);
    return rows;
  }

  /** Merges each of `rows` into the row of `totals` that `objects` names. No object may be named twice. */
  merge(totals: Float64Array, objects: Int32Array, rows: Float64Array): void {
    const { width } = this;
    const workspace = Workspace.open();
    const [tally, given] = [this.put(workspace, { x: 0, y: 0, width: 0, height: 0 }), workspace.put(rows)];
    const own = workspace.put(pickRows(totals, objects, width));
    workspace.kernels.mergeRows(tally, own, given, objects.length);
    const merged = workspace.view(Float64Array, own, rows.length);
    for (let at = 0; at < merged.length; at++) totals[objects[(at / width) | 0] * width + (at % width)] = merged[at];
  }

  /** Lays it out for the kernels, with a block of the image, and returns its address. */
  put(workspace: Workspace, block: Rect, image?: Pixels): number {
    const { y, height } = block;
    const bands: number[] = [];
    const masks = new Map<Mask, number>();
    const measures = Array.from(this.#measures.values(), ({ kind, offset, numbers, band }) => {
      if (band === undefined || !image) return workspace.putFields([kind, offset, ...numbers, 0, 0]);
      bands[band] ??= workspace.putSamples(image.bands[band]);
      const mask = maskOf(image, band);
      if (!masks.has(mask)) masks.set(mask, mask ? workspace.put(mask) : 0);
      return workspace.putFields([kind, offset, ...numbers, bands[band], masks.get(mask) as number]);
    });
    const { left, shift, cells, terms } = (height > 0 && this.#weightsOf?.(block)) || NO_WEIGHTS;
    return workspace.putFields([
      this.width,
      measures.length,
      workspace.putFields(measures),
      workspace.put(this.#empty, Float64Array),
      workspace.put(terms),
      y,
      left,
      shift,
      cells,
    ]);
  }

  #offsetOf(measure: Omit<Measure, "offset">, empty: number[]): number {
    const key = JSON.stringify(measure);
    if (!this.#measures.has(key)) {
      this.#measures.set(key, { ...measure, offset: this.width });
      this.#empty.push(...empty);
    }
    return (this.#measures.get(key) as Measure).offset;
  }
}

const sumAt =
  (offset: number): Reader<Wide> =>
  (row) =>
    wide(row[offset], row[offset + 1]);

/** Of rows of `width` values, those at `places`. */
export function pickRows(values: ArrayLike<number>, places: ArrayLike<number>, width: number): Float64Array {
  const picked = new Float64Array(places.length * width);
  for (let at = 0; at < picked.length; at++) picked[at] = values[places[(at / width) | 0] * width + (at % width)];
  return picked;
}

/** What each reader gives for each of `count` rows. */
export function readColumns(readers: Reader[], rows: Float64Array, count: number): Float64Array[] {
  const width = rows.length / count;
  const columns = readers.map(() => new Float64Array(count));
  const row = new Float64Array(count > 0 ? width : 0);
  for (let i = 0; i < count; i++) {
    for (let k = 0; k < width; k++) row[k] = rows[i * width + k];
    for (let k = 0; k < readers.length; k++) columns[k][i] = readers[k](row);
  }
  return columns;
}
