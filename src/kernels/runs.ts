/*
 * Where the pixels of a grid lie in a source image, as runs along its rows.
 *
 * A run is `FIELDS` numbers: its first pixel, its length, and `start`, `u`, `v`, `du` and `dv`. Its i-th pixel lies at
 * column u + du × (start + i) and row v + dv × (start + i). A pixel that is in no run lies nowhere.
 */
export type Runs = Float64Array;

const PIXEL = 0;
const LENGTH = 1;
const START = 2;
const U = 3;
const V = 4;
const DU = 5;
const DV = 6;
export const FIELDS = 7;

export class RunList {
  #runs = new Float64Array(1024 * FIELDS);
  #end = 0;

  add(pixel: number, length: number, start: number, u: number, v: number, du: number, dv: number): void {
    if (this.#end === this.#runs.length) {
      const longer = new Float64Array(2 * this.#end);
      longer.set(this.#runs);
      this.#runs = longer;
    }
    const runs = this.#runs;
    const at = this.#end;
    runs[at + PIXEL] = pixel;
    runs[at + LENGTH] = length;
    runs[at + START] = start;
    runs[at + U] = u;
    runs[at + V] = v;
    runs[at + DU] = du;
    runs[at + DV] = dv;
    this.#end += FIELDS;
  }

  get runs(): Runs {
    return this.#runs.subarray(0, this.#end);
  }
}

export function forEachPosition(runs: Runs, visit: (pixel: number, column: number, row: number) => void): void {
  for (let at = 0; at < runs.length; at += FIELDS) {
    for (let i = 0; i < runs[at + LENGTH]; i++) {
      const step = runs[at + START] + i;
      visit(runs[at + PIXEL] + i, runs[at + U] + runs[at + DU] * step, runs[at + V] + runs[at + DV] * step);
    }
  }
}

/** Null if there is only one run. */
export function halve(runs: Runs): [Runs, Runs] | null {
  const middle = FIELDS * ((runs.length / FIELDS) >> 1);
  return middle === 0 ? null : [runs.subarray(0, middle), runs.subarray(middle)];
}
