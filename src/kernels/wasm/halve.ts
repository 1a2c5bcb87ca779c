/* Shrinks a tile of interleaved samples to half its sides; see ../../io/formats/tiff/encode.ts. */
import { Samples } from "./samples";
import { Span } from "./span";

/**
 * Each pixel becomes the mean of the first `most` valid ones of its four. With `alpha`, a last band of 0 is invalid too,
 * and if the tile is `uneven` so is a sample of `nodata` or NaN. No mean falls on `nodata`. `half` is left as it was
 * where none is valid.
 */
export function halveTile(
  half: Samples,
  halfMask: Span<u8>,
  samples: Samples,
  mask: Span<u8>,
  width: i32,
  height: i32,
  bands: i32,
  most: i32,
  alpha: bool,
  uneven: bool,
  nodata: f64,
): void {
  const taken = Span.of<i32>(4);
  for (let y = 0, q = 0; y < height; y += 2) {
    for (let corner = y * width; corner < (y + 1) * width; corner += 2, q++) {
      let found = 0;
      for (let i = 0; i < 4 && (uneven || found < most); i++) {
        const p = corner + (i & 1) + (i >> 1) * width;
        if (mask[p] !== 0 && !(alpha && samples.at((p + 1) * bands - 1) === 0)) taken[found++] = p * bands;
      }
      halfMask[q] = u8(found > 0);
      for (let k = 0; k < bands; k++) {
        let sum: f64 = 0;
        let first: f64 = 0;
        let count = 0;
        for (let i = 0; i < found && count < most; i++) {
          const value = samples.at(taken[i] + k);
          if (uneven && (value === nodata || Number.isNaN(value))) continue;
          if (count === 0) first = value;
          sum += value;
          count++;
        }
        if (count === 0) continue;
        const mean = samples.isWhole ? floor(sum / count + 0.5) : sum / count;
        half.set(q * bands + k, mean === nodata ? first : mean);
      }
    }
  }
}
