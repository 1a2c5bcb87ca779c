import { DU, DV, FIELDS, LENGTH, PIXEL, type Runs, START, U, V } from "./runs.ts";
import type { Mask, Pixels, Samples } from "./samples.ts";
import type { Rect } from "./tiling.ts";

export const RESAMPLINGS = ["nearest", "bilinear", "cubic"] as const;
export type Resampling = (typeof RESAMPLINGS)[number];

/** How many pixels beyond the one under a position a method reads. */
const REACH: Record<Resampling, number> = { nearest: 0, bilinear: 1, cubic: 2 };

/** Where some output pixels lie in the source. Pixel (0, 0) spans 0 to 1 on both axes. */
export interface Picks {
  runs: Runs;
  /** What to multiply those by, for the level that is read. */
  scaleX: number;
  scaleY: number;
  /** The pixels of the runs that count. */
  mask: Uint8Array;
}

/** It settles a centre that lies on a pixel's edge, whichever way rounding left it. */
const NUDGE = 1e-9;

/**
 * Picks the pixels that lie on a level of this size, and are not yet `filled`. Returns the window that they need, if
 * there are any.
 */
export function pick(picks: Picks, filled: Mask, width: number, height: number, method: Resampling): Rect | undefined {
  const { runs, scaleX, scaleY, mask } = picks;
  let [left, top, right, bottom] = [width | 0, height | 0, -1, -1];
  function include(at: number, i: number): boolean {
    const step = runs[at + START] + i;
    const column = (runs[at + U] + runs[at + DU] * step) * scaleX + NUDGE;
    const row = (runs[at + V] + runs[at + DV] * step) * scaleY + NUDGE;
    if (!(column >= 0 && column < width && row >= 0 && row < height)) return false;
    left = Math.min(left, column | 0);
    right = Math.max(right, column | 0);
    top = Math.min(top, row | 0);
    bottom = Math.max(bottom, row | 0);
    return true;
  }
  for (let at = 0; at < runs.length; at += FIELDS) {
    const first = runs[at + PIXEL] | 0;
    const length = runs[at + LENGTH] | 0;
    // A run is straight, so its ends speak for it.
    if (!filled && include(at, 0) && include(at, length - 1)) mask.fill(1, first, first + length);
    else for (let i = 0; i < length; i++) mask[first + i] = +(!filled?.[first + i] && include(at, i));
  }
  if (right < 0) return undefined;
  const reach = REACH[method];
  return { x: left - reach, y: top - reach, width: right - left + 1 + 2 * reach, height: bottom - top + 1 + 2 * reach };
}

/**
 * Fills the picked pixels of `bands` from the window that `pick` gave, and clears the picks that are invalid.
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
  const { runs, scaleX, scaleY, mask } = picks;
  for (let at = 0; at < runs.length; at += FIELDS) {
    const u = runs[at + U];
    const v = runs[at + V];
    const du = runs[at + DU];
    const dv = runs[at + DV];
    const first = runs[at + PIXEL] | 0;
    for (let p = first, end = first + (runs[at + LENGTH] | 0), step = runs[at + START]; p < end; p++, step++) {
      if (mask[p] === 0) continue;
      const x = ((u + du * step) * scaleX + NUDGE) | 0;
      const y = ((v + dv * step) * scaleY + NUDGE) | 0;
      output[p] = values[(Math.imul(y - top, width) + x - left) | 0];
    }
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
  values: Float64Array,
  valid: Uint8Array | null,
  picks: Picks,
  width: number,
  left: number,
  top: number,
  isCubic: boolean,
): void {
  const { runs, scaleX, scaleY, mask } = picks;
  for (let at = 0; at < runs.length; at += FIELDS) {
    const first = runs[at + PIXEL] | 0;
    for (let p = first, end = first + (runs[at + LENGTH] | 0), step = runs[at + START]; p < end; p++, step++) {
      if (mask[p] === 0) continue;
      const column = (runs[at + U] + runs[at + DU] * step) * scaleX + NUDGE - 0.5;
      const row = (runs[at + V] + runs[at + DV] * step) * scaleY + NUDGE - 0.5;
      const x = Math.floor(column) | 0;
      const y = Math.floor(row) | 0;
      const q = ((y - top) * width + x - left) | 0;
      output[p] =
        isCubic && (valid === null || allValid(valid, q, width))
          ? cubic(values, q, width, column - x, row - y)
          : bilinear(values, valid, q, width, column - x, row - y);
    }
  }
}

function cubic(v: Float64Array, p: number, width: number, fx: number, fy: number): number {
  // The weights of the pixels before, after and further on, each for its difference from the one at x.
  const before = 0.5 * fx * (fx * (2 - fx) - 1);
  const after = 0.5 * fx * (1 + fx * (4 - 3 * fx));
  const further = 0.5 * fx * fx * (fx - 1);
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let k = 0, i = p - width; k < 4; k++, i += width) {
    a = b;
    b = c;
    c = d;
    d = v[i] + before * (v[i - 1] - v[i]) + after * (v[i + 1] - v[i]) + further * (v[i + 2] - v[i]);
  }
  return b + 0.5 * fy * (c - a + fy * (2 * a - 5 * b + 4 * c - d + fy * (3 * (b - c) + d - a)));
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
