/* The totals of one block's pieces, and which of them touch; see ../objects/regions.ts. */
import { Samples } from "./samples";
import { Span, spanAt } from "./span";

export function countPixels(counts: Span<u32>, indices: Span<u16>, mask: Span<u8>, size: i32): void {
  for (let p = 0; p < size; p++) if (mask[p] !== 0) counts[indices[p]]++;
}

function sumWhole<T extends number>(
  sums: Span<i32>,
  indices: Span<u16>,
  mask: Span<u8>,
  size: i32,
  values: usize,
): void {
  for (let p = 0; p < size; p++) if (mask[p] !== 0) sums[indices[p]] += i32(spanAt<T>(values)[p]);
}

/** Sums of 4 `bytes` are of whole numbers of up to 16 bits, and wrap round. */
export function sumValues(
  sums: usize,
  bytes: i32,
  indices: Span<u16>,
  mask: Span<u8>,
  size: i32,
  values: Samples,
): void {
  const whole = spanAt<i32>(sums);
  if (bytes === 8) {
    for (let p = 0; p < size; p++) if (mask[p] !== 0) spanAt<f64>(sums)[indices[p]] += values.at(p);
  } else if (values.type === 0) sumWhole<u8>(whole, indices, mask, size, values.first);
  else if (values.type === 1) sumWhole<i8>(whole, indices, mask, size, values.first);
  else if (values.type === 2) sumWhole<u16>(whole, indices, mask, size, values.first);
  else sumWhole<i16>(whole, indices, mask, size, values.first);
}

/** Returns how many numbers it has put in `pairs`, which needs room for four to a pixel. */
export function listPairs(
  pairs: Span<u16>,
  indices: Span<u16>,
  mask: Span<u8>,
  size: i32,
  width: i32,
  sizes: Span<u32>,
  minsize: f64,
): i32 {
  // Most repeats of a pair follow one another, and the rest do no harm. A piece counts from 1 here.
  const lastMet = Span.of<i32>(size).clear(size);
  let count = 0;
  for (let start = 0; start < size; start += width) {
    for (let p = start; p < start + width; p++) {
      for (let side = p > start ? 0 : 1; side < (start > 0 ? 2 : 1); side++) {
        const q = side === 0 ? p - 1 : p - width;
        if ((mask[p] & mask[q]) === 0) continue;
        const a = i32(indices[p]);
        const b = i32(indices[q]);
        const isNew = i32(a !== b) & i32(lastMet[a] !== b + 1) & i32(lastMet[b] !== a + 1);
        const kept = isNew & i32(min(sizes[a], sizes[b]) < minsize);
        lastMet[a] = select(b + 1, lastMet[a], kept);
        lastMet[b] = select(a + 1, lastMet[b], kept);
        pairs[count] = u16(a);
        pairs[count + 1] = u16(b);
        count += 2 * kept;
      }
    }
  }
  return count;
}
