/* Turns a file's ways of saying "no data" into the mask. */
import { isFloat, type Samples, typeOf } from "../kernels/samples.ts";

export function maskZeros(mask: Uint8Array, coverage: Samples): void {
  for (let p = 0; p < mask.length; p++) if (coverage[p] === 0) mask[p] = 0;
}

/**
 * Clears the pixels where a band is NaN or `nodata`. In a picture every band must be `nodata`,
 * since a dark colour may well have no blue.
 */
export function maskNodata(mask: Uint8Array, bands: Samples[], nodata: number | null, picture: boolean): void {
  const type = typeOf(bands[0]);
  if (nodata === null && !isFloat(type)) return;
  const stated = nodata ?? Number.NaN;
  const [value, twin] = type === "float32" ? [Math.fround(stated), extremeNear(stated)] : [stated, stated];
  if (picture) {
    for (let p = 0; p < mask.length; p++) {
      if (bands[0][p] === value && bands.every((band, i) => i > 2 || band[p] === value)) mask[p] = 0;
    }
    return;
  }
  for (const band of bands) {
    // The built-in search is quick from its first call, and most blocks hold no gap.
    for (const gap of new Set([value, twin, Number.NaN]))
      if ((isFloat(type) || gap === value) && band.includes(gap)) maskEqual(mask, band, gap);
  }
}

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
