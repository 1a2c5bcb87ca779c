import type { Pixels, Samples } from "./samples.ts";

export const RESAMPLINGS = ["nearest", "bilinear", "cubic"] as const;
export type Resampling = (typeof RESAMPLINGS)[number];

/** How many pixels beyond the one under a position a method reads. */
export const REACH: Record<Resampling, number> = { nearest: 0, bilinear: 1, cubic: 2 };

/** Output pixels to fill, and where each lies in the source. Pixel (0, 0) spans 0 to 1 on both axes. */
export interface Picks {
  pixels: Int32Array;
  columns: Float64Array;
  rows: Float64Array;
}

/**
 * Fills the picked pixels of `target` from a window whose corner is source pixel (`left`, `top`), and
 * which reaches far enough round every pick. As in GDAL, a pixel is valid if the source pixel under it
 * is; bilinear leaves invalid neighbours out; and cubic (a = −0.5) falls back on bilinear near them.
 */
export function resample(
  target: { bands: Samples[]; mask: Uint8Array },
  picks: Picks,
  window: Pixels,
  left: number,
  top: number,
  method: Resampling,
): void {
  const { pixels, columns, rows } = picks;
  const { width, mask } = window;
  const under = new Int32Array(pixels.length);
  for (let i = 0; i < pixels.length; i++) under[i] = ((rows[i] | 0) - top) * width + (columns[i] | 0) - left;
  for (let i = 0; i < pixels.length; i++) target.mask[pixels[i]] = mask ? mask[under[i]] : 1;

  window.bands.forEach((source, band) => {
    const output = target.bands[band];
    if (method === "nearest") {
      for (let i = 0; i < pixels.length; i++) output[pixels[i]] = source[under[i]];
      return;
    }
    const values = new Float64Array(source);
    for (let i = 0; i < pixels.length; i++) {
      if (mask && mask[under[i]] === 0) continue;
      const x = Math.floor(columns[i] - 0.5);
      const y = Math.floor(rows[i] - 0.5);
      const [p, fx, fy] = [(y - top) * width + x - left, columns[i] - 0.5 - x, rows[i] - 0.5 - y];
      output[pixels[i]] =
        method === "cubic" && (!mask || allValid(mask, p, width))
          ? cubic(values, p, width, fx, fy)
          : bilinear(values, mask, p, width, fx, fy);
    }
  });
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

function cubic(v: Float64Array, p: number, width: number, fx: number, fy: number): number {
  const [above, below, last] = [p - width, p + width, p + 2 * width];
  return spline(
    spline(v[above - 1], v[above], v[above + 1], v[above + 2], fx),
    spline(v[p - 1], v[p], v[p + 1], v[p + 2], fx),
    spline(v[below - 1], v[below], v[below + 1], v[below + 2], fx),
    spline(v[last - 1], v[last], v[last + 1], v[last + 2], fx),
    fy,
  );
}

const spline = (a: number, b: number, c: number, d: number, t: number): number =>
  b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
