/* Shrinks a tile of interleaved samples to half its side; see ../../io/tiff/encode.ts. */
import { Samples } from "./samples";
import { Span } from "./span";

/**
 * Each pixel becomes the mean of the first `most` valid ones of its four. With `alpha`, a last band of 0 is invalid too.
 * No mean falls on `nodata`. `half` is left as it was where none is valid.
 */
export function halveTile(
  half: Samples,
  halfMask: Span<u8>,
  samples: Samples,
  mask: Span<u8>,
  side: i32,
  bands: i32,
  most: i32,
  alpha: bool,
  nodata: f64,
): void {
  const taken = Span.of<i32>(4);
  for (let y = 0, q = 0; y < side; y += 2) {
    for (let corner = y * side; corner < (y + 1) * side; corner += 2, q++) {
      let count = 0;
      for (let i = 0; i < 4 && count < most; i++) {
        const p = corner + (i & 1) + (i >> 1) * side;
        if (mask[p] !== 0 && !(alpha && samples.at((p + 1) * bands - 1) === 0)) taken[count++] = p * bands;
      }
      halfMask[q] = u8(count > 0);
      for (let k = 0; count > 0 && k < bands; k++) {
        let sum: f64 = 0;
        for (let i = 0; i < count; i++) sum += samples.at(taken[i] + k);
        const mean = samples.isWhole ? floor(sum / count + 0.5) : sum / count;
        half.set(q * bands + k, mean === nodata ? samples.at(taken[0] + k) : mean);
      }
    }
  }
}
