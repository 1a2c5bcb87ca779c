import type { Pixels, Samples } from "./samples.ts";
import type { Rect } from "./tiling.ts";

export const RESAMPLINGS = ["nearest", "bilinear", "cubic"] as const;
export type Resampling = (typeof RESAMPLINGS)[number];

/** How many pixels beyond the one under a position a method reads. */
const REACH: Record<Resampling, number> = { nearest: 0, bilinear: 1, cubic: 2 };

/** Where some output pixels lie in the source. Pixel (0, 0) spans 0 to 1 on both axes. */
export interface Picks {
  columns: Float64Array;
  rows: Float64Array;
  /** What to multiply those by, for the level that is read. */
  scaleX: number;
  scaleY: number;
  /** The pixels from `from` up to `to` count, where `mask` is set. */
  mask: Uint8Array;
  from: number;
  to: number;
}

/** It settles a centre that lies on a pixel's edge, whichever way rounding left it. */
const NUDGE = 1e-9;

/** Clears the picks that miss a level of this size. Returns the window that the others need, if there are any. */
export function windowFor(picks: Picks, width: number, height: number, method: Resampling): Rect | undefined {
  const { columns, rows, scaleX, scaleY, mask, from, to } = picks;
  let [left, top, right, bottom] = [width | 0, height | 0, -1, -1];
  for (let p = from; p < to; p++) {
    const column = columns[p] * scaleX + NUDGE;
    const row = rows[p] * scaleY + NUDGE;
    if (!(column >= 0 && column < width && row >= 0 && row < height)) mask[p] = 0;
    if (mask[p] === 0) continue;
    const x = column | 0;
    const y = row | 0;
    if (x < left) left = x;
    if (x > right) right = x;
    if (y < top) top = y;
    if (y > bottom) bottom = y;
  }
  if (right < 0) return undefined;
  const reach = REACH[method];
  return { x: left - reach, y: top - reach, width: right - left + 1 + 2 * reach, height: bottom - top + 1 + 2 * reach };
}

/**
 * Fills the picked pixels of `bands` from the window that `windowFor` gave, and clears the picks that are invalid.
 * As in GDAL, a pixel is valid if the source pixel under it is; bilinear leaves invalid neighbours out; and
 * cubic (a = −0.5) falls back on bilinear near them.
 */
export function resample(bands: Samples[], picks: Picks, window: Pixels, { x, y }: Rect, method: Resampling): void {
  const { width, mask } = window;
  if (mask) takeNearest(picks.mask, mask, picks, width, x, y);
  for (const [band, values] of window.bands.entries()) {
    if (method === "nearest") takeNearest(bands[band], values, picks, width, x, y);
    else interpolate(bands[band], asDoubles(values), mask, picks, width, x, y, method === "cubic");
  }
}

function takeNearest(output: Samples, values: Samples, picks: Picks, width: number, left: number, top: number): void {
  const { columns, rows, scaleX, scaleY, mask, from, to } = picks;
  for (let p = from; p < to; p++) {
    if (mask[p] === 0) continue;
    output[p] = values[(((rows[p] * scaleY + NUDGE) | 0) - top) * width + ((columns[p] * scaleX + NUDGE) | 0) - left];
  }
}

// Work space that one thread reuses from block to block.
const spare = new Float64Array(2 ** 17);

function asDoubles(values: Samples): Float64Array {
  if (values.length > spare.length) return new Float64Array(values);
  spare.set(values);
  return spare;
}

function interpolate(
  output: Samples,
  v: Float64Array,
  valid: Uint8Array | null,
  picks: Picks,
  width: number,
  left: number,
  top: number,
  isCubic: boolean,
): void {
  const { columns, rows, scaleX, scaleY, mask, from, to } = picks;
  for (let p = from; p < to; p++) {
    if (mask[p] === 0) continue;
    const column = columns[p] * scaleX + NUDGE - 0.5;
    const row = rows[p] * scaleY + NUDGE - 0.5;
    const x = Math.floor(column) | 0;
    const y = Math.floor(row) | 0;
    const fx = column - x;
    const fy = row - y;
    const q = ((y - top) * width + x - left) | 0;
    if (!isCubic || (valid !== null && !allValid(valid, q, width))) {
      output[p] = bilinear(v, valid, q, width, fx, fy);
      continue;
    }
    // The weights of the pixels before, after and further on, each for its difference from the one at x.
    const before = 0.5 * fx * (fx * (2 - fx) - 1);
    const after = 0.5 * fx * (1 + fx * (4 - 3 * fx));
    const further = 0.5 * fx * fx * (fx - 1);
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let k = 0, i = q - width; k < 4; k++, i += width) {
      a = b;
      b = c;
      c = d;
      d = v[i] + before * (v[i - 1] - v[i]) + after * (v[i + 1] - v[i]) + further * (v[i + 2] - v[i]);
    }
    output[p] = b + 0.5 * fy * (c - a + fy * (2 * a - 5 * b + 4 * c - d + fy * (3 * (b - c) + d - a)));
  }
}

/** Leaves invalid pixels out. NaN if all four are. */
export function bilinear(
  values: Samples,
  mask: Uint8Array | null,
  p: number,
  width: number,
  fx: number,
  fy: number,
): number {
  let sum = 0;
  let total = 0;
  for (let k = 0; k < 4; k++) {
    const q = p + (k & 1) + (k >> 1) * width;
    const weight = (k & 1 ? fx : 1 - fx) * (k >> 1 ? fy : 1 - fy);
    if (weight === 0 || (mask && mask[q] === 0)) continue;
    sum += weight * values[q];
    total += weight;
  }
  return sum / total;
}

function allValid(mask: Uint8Array, p: number, width: number): boolean {
  let valid = 1;
  for (let q = p - width; q <= p + 2 * width; q += width) valid &= mask[q - 1] & mask[q] & mask[q + 1] & mask[q + 2];
  return valid === 1;
}
