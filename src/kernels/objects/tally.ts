/*
 * Running measures of objects, one row of numbers for each. A tally holds only the measures that were asked of it.
 * Pixels come in runs, in any order, and the rows of an object's pieces merge into its own.
 */
import type { Pixels, Samples } from "../samples.ts";
import { lostInProduct, lostInSum, type Wide, wide } from "./wide.ts";

/** Pixels of one object that follow one another in a row. Positions count from the window's corner. */
export interface Run {
  x: number;
  y: number;
  length: number;
  /** Whether the pixel before the first belongs to the object. */
  continued: boolean;
  /** How many of the pixels lie just under another of the object's. */
  covered: number;
  image?: Pixels;
  /** The index of the first pixel in the image. */
  start: number;
}

export type Reader<T = number> = (row: Float64Array) => T;

interface Measure {
  empty: number[];
  add(rows: Float64Array, at: number, run: Run): void;
  merge(rows: Float64Array, at: number, others: Float64Array, from: number): void;
}

function addWide(rows: Float64Array, at: number, high: number, low: number): void {
  const sum = rows[at] + high;
  rows[at + 1] += lostInSum(rows[at], high, sum) + low;
  rows[at] = sum;
}

function sumOf(values: Samples, start: number, end: number): number {
  let sum = 0;
  for (let p = start; p < end; p++) sum += values[p];
  return sum;
}

/** Of equal values, the first in row order stays. */
function keepLeast(rows: Float64Array, at: number, value: number, x: number, y: number): void {
  if (value < rows[at] || (value === rows[at] && (y - rows[at + 2] || x - rows[at + 1]) < 0)) {
    rows[at] = value;
    rows[at + 1] = x;
    rows[at + 2] = y;
  }
}

export class Tally {
  readonly #empty: number[] = [];
  readonly #measures: Measure[] = [];
  readonly #offsets: number[] = [];
  readonly #keys: string[] = [];

  get width(): number {
    return this.#empty.length;
  }

  /** Rows for objects that have no pixel yet. Every measure must have been asked for by now. */
  rows(count: number): Float64Array {
    const rows = new Float64Array(count * this.width);
    for (let at = 0; at < rows.length; at += this.width) this.clear(rows, at);
    return rows;
  }

  clear(rows: Float64Array, at: number): void {
    for (let k = 0; k < this.#empty.length; k++) rows[at + k] = this.#empty[k];
  }

  add(rows: Float64Array, at: number, run: Run): void {
    for (let k = 0; k < this.#measures.length; k++) this.#measures[k].add(rows, at + this.#offsets[k], run);
  }

  merge(rows: Float64Array, at: number, others: Float64Array, from: number): void {
    for (let k = 0; k < this.#measures.length; k++)
      this.#measures[k].merge(rows, at + this.#offsets[k], others, from + this.#offsets[k]);
  }

  /** The sum of a whole number per run. */
  count(key: string, of: (run: Run) => number): Reader {
    const offset = this.#offsetOf(key, {
      empty: [0],
      add(rows, at, run) {
        rows[at] += of(run);
      },
      merge(rows, at, others, from) {
        rows[at] += others[from];
      },
    });
    return (row) => row[offset];
  }

  /** The least of a number per run. */
  least(key: string, of: (run: Run) => number): Reader {
    const offset = this.#offsetOf(key, {
      empty: [Infinity],
      add(rows, at, run) {
        rows[at] = Math.min(rows[at], of(run));
      },
      merge(rows, at, others, from) {
        rows[at] = Math.min(rows[at], others[from]);
      },
    });
    return (row) => row[offset];
  }

  /** The sum of a weight per pixel, which depends on its row alone. */
  weight(key: string, of: (y: number) => number): Reader<Wide> {
    return this.#sum(key, (rows, at, { y, length }) => {
      const weight = of(y);
      addWide(rows, at, weight * length, lostInProduct(weight, length, weight * length));
    });
  }

  /** The sum of xⁱ·yʲ·valueᵏ, for i + j up to 2. With a band, only the pixels that are valid in the image count. */
  moment(i: number, j: number, band?: number, k = 0): Reader<Wide> {
    // Which pixels are valid does not depend on the band.
    return this.#sum(
      `moment ${i} ${j} ${k === 0 ? band === undefined : band} ${k}`,
      (rows, at, { x, y, length, image, start }) => {
        const values = band === undefined ? undefined : image?.bands[band];
        const mask = values && image?.mask;
        // Sums of short whole numbers are exact as they are, and the commonest by far.
        if (i + j === 0 && !mask && (k === 0 || (k === 1 && values !== undefined && values.BYTES_PER_ELEMENT <= 2))) {
          addWide(rows, at, k === 0 ? length : sumOf(values as Samples, start, start + length), 0);
          return;
        }
        const down = j === 0 ? 1 : j === 1 ? y : y * y;
        for (let n = 0; n < length; n++) {
          if (mask && mask[start + n] === 0) continue;
          const value = values ? values[start + n] : 1;
          let high = down * (i === 0 ? 1 : i === 1 ? x + n : (x + n) * (x + n));
          let low = 0;
          for (let power = 0; power < k; power++) {
            if (high !== 1 || low !== 0) low = low * value + lostInProduct(high, value, high * value);
            high *= value;
          }
          addWide(rows, at, high, low);
        }
      },
    );
  }

  /** A band's least value (`sign` 1) or greatest (−1), and the first column and row where it lies. NaN if none is valid. */
  extreme(band: number, sign: 1 | -1): [value: Reader, x: Reader, y: Reader] {
    const offset = this.#offsetOf(`extreme ${band} ${sign}`, {
      empty: [Infinity, Number.NaN, Number.NaN],
      add(rows, at, { x, y, length, image, start }) {
        const { bands, mask } = image as Pixels;
        for (let n = 0; n < length; n++)
          if (!mask || mask[start + n]) keepLeast(rows, at, sign * bands[band][start + n], x + n, y);
      },
      merge: (rows, at, others, from) => keepLeast(rows, at, others[from], others[from + 1], others[from + 2]),
    });
    return [
      (row) => (Number.isNaN(row[offset + 1]) ? Number.NaN : sign * row[offset]),
      (row) => row[offset + 1],
      (row) => row[offset + 2],
    ];
  }

  #sum(key: string, add: Measure["add"]): Reader<Wide> {
    const offset = this.#offsetOf(key, {
      empty: [0, 0],
      add,
      merge: (rows, at, others, from) => addWide(rows, at, others[from], others[from + 1]),
    });
    return (row) => wide(row[offset], row[offset + 1]);
  }

  #offsetOf(key: string, measure: Measure): number {
    if (!this.#keys.includes(key)) {
      this.#keys.push(key);
      this.#measures.push(measure);
      this.#offsets.push(this.width);
      this.#empty.push(...measure.empty);
    }
    return this.#offsets[this.#keys.indexOf(key)];
  }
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
