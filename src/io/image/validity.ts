/* Turns a file's ways of saying "no data" into masks. */

import { isFloat, type Mask, type Samples, typeOf } from "../../kernels/samples.ts";
import type { Blocks } from "./blocks.ts";

/** `mask`, less the pixels where the band holds one of some values. It is left as it is, and returned if there are none. */
function without(mask: Mask, band: Samples, gaps: number[]): Mask {
  // The built-in search is quick from its first call, and most blocks hold no gap.
  const held = [...new Set(gaps)].filter((gap) => band.includes(gap));
  if (held.length === 0) return mask;
  const result = mask?.slice() ?? new Uint8Array(band.length).fill(1);
  for (const gap of held) maskEqual(result, band, gap);
  return result;
}

/** `mask`, less the pixels where a file's mask or alpha band is 0. */
export const withoutZeros = (mask: Mask, coverage: Samples): Mask => without(mask, coverage, [0]);

/** `mask`, less the pixels where the band is NaN or `nodata`. */
export function withoutNodata(mask: Mask, band: Samples, nodata: number | undefined): Mask {
  const type = typeOf(band);
  const stated = nodata === undefined ? [] : type === "float32" ? [Math.fround(nodata), extremeNear(nodata)] : [nodata];
  return without(mask, band, isFloat(type) ? [...stated, Number.NaN] : stated);
}

/** The mask of an image in which one colour, a value for each band, is invalid. */
export const maskOfColour = (image: Blocks, colour: number[]): Blocks => ({
  width: image.width,
  height: image.height,
  blockWidth: image.blockWidth,
  blockHeight: image.blockHeight,
  type: "uint8",
  interleaved: 1,
  async decode(x, y) {
    const stored = Array.from({ length: colour.length / image.interleaved }, (_, i) => i * image.interleaved);
    const parts = await Promise.all(stored.map((band) => image.decode(x, y, band)));
    const bands = parts.flatMap((part) => part.bands);
    const values = bands[0] instanceof Float32Array ? colour.map(Math.fround) : colour;
    const mask = new Uint8Array(bands[0].length).map((_, p) => +bands.some((band, k) => band[p] !== values[k]));
    return { width: parts[0].width, bands: [mask] };
  },
});

/** GDAL's NODATA_VALUES. */
export const parseColourKey = (stated: string | undefined): number[] | undefined =>
  stated
    ?.trim()
    .split(/\s+/)
    .map((word) => parseNodata(word) ?? Number.NaN);

function maskEqual(mask: Uint8Array, band: Samples, gap: number): void {
  if (Number.isNaN(gap)) for (let p = 0; p < mask.length; p++) mask[p] &= +!Number.isNaN(band[p]);
  else for (let p = 0; p < mask.length; p++) if (band[p] === gap) mask[p] = 0;
}

const FLOAT32_MAX = 3.4028234663852886e38;

/** Files often state the extreme float32 with too few digits. */
function extremeNear(value: number): number {
  return Math.abs(Math.abs(value) / FLOAT32_MAX - 1) < 1e-5 ? Math.sign(value) * FLOAT32_MAX : Number.NaN;
}

export function parseNodata(stated: string | undefined): number | null {
  const word = stated?.trim().toLowerCase();
  if (!word) return null;
  if (word.includes("inf")) return word.startsWith("-") ? -Infinity : Infinity;
  return Number(word.replace(",", "."));
}
