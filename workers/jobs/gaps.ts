/* What a file must know of a block's gaps. Runs in the workers. */
import { anyValid, intersectMasks, maskOf, pickMasks, simplifyMask } from "../../src/kernels/masks.ts";
import type { Mask, Samples, Validity } from "../../src/kernels/samples.ts";
import type { Raster } from "../../src/raster/raster.ts";

export const filledWith = (values: Samples, mask: Mask, blank: number): Samples =>
  mask ? values.map((value, p) => (mask[p] ? value : blank)) : values;

/** As a file takes it: where any band is valid, and the bands' own masks if they differ. Alpha goes with the others. */
export function forFile(raster: Raster, alpha: boolean): Validity {
  const own = alpha ? pickMasks(raster, [...raster.bands.keys()].slice(0, -1)) : raster;
  const mask = anyValid(own);
  return { mask, masks: own.masks && (alpha ? [...own.masks, mask] : own.masks) };
}

/** What to look out for: valid pixels that hold a value, and bands that differ in their gaps, a last one of alpha aside. */
export interface Watch {
  value?: number;
  alpha: boolean;
}

/** The counts are of pixels. */
export interface Findings {
  gaps: boolean;
  /** Those that are valid in only some bands. */
  uneven: number;
  /** Those that hold the watched value in a band where they are valid. */
  clashes: number;
}

const countValid = (mask: Mask, size: number): number => (mask ? mask.reduce((sum, valid) => sum + valid, 0) : size);

export function countClashes(bands: Samples[], validity: Validity, watched: number): number {
  const size = bands[0].length;
  let clashing: Uint8Array | undefined;
  for (const [i, band] of bands.entries()) {
    const [value, mask] = [band instanceof Float32Array ? Math.fround(watched) : watched, maskOf(validity, i)];
    for (let p = band.indexOf(value); p >= 0 && p < size; p++) {
      if (band[p] !== value || mask?.[p] === 0) continue;
      clashing ??= new Uint8Array(size);
      clashing[p] = 1;
    }
  }
  return clashing ? countValid(clashing, size) : 0;
}

export function findingsIn({ bands }: Raster, validity: Validity, watched: number | undefined): Findings {
  const { mask, masks } = validity;
  const size = bands[0].length;
  return {
    gaps: simplifyMask(mask) !== null,
    uneven: masks ? countValid(mask, size) - countValid(masks.reduce(intersectMasks), size) : 0,
    clashes: watched === undefined ? 0 : countClashes(bands, validity, watched),
  };
}
