/* Moves samples of any type, which are known by their size in `bytes`. */
import { Span, spanAt } from "./span";

function every<T>(result: Span<T>, count: i32, samples: Span<T>, step: i32): void {
  for (let p = 0; p < count; p++) result[p] = samples[p * step];
}

export function takeEvery(bytes: i32, result: usize, count: i32, samples: usize, step: i32): void {
  if (bytes === 1) every(spanAt<u8>(result), count, spanAt<u8>(samples), step);
  else if (bytes === 2) every(spanAt<u16>(result), count, spanAt<u16>(samples), step);
  else if (bytes === 4) every(spanAt<u32>(result), count, spanAt<u32>(samples), step);
  else every(spanAt<u64>(result), count, spanAt<u64>(samples), step);
}

function listed<T>(result: Span<T>, count: i32, table: Span<T>, indices: Span<u16>): void {
  for (let p = 0; p < count; p++) result[p] = table[indices[p]];
}

export function takeListed(bytes: i32, result: usize, count: i32, table: usize, indices: Span<u16>): void {
  if (bytes === 1) listed(spanAt<u8>(result), count, spanAt<u8>(table), indices);
  else if (bytes === 2) listed(spanAt<u16>(result), count, spanAt<u16>(table), indices);
  else if (bytes === 4) listed(spanAt<u32>(result), count, spanAt<u32>(table), indices);
  else listed(spanAt<u64>(result), count, spanAt<u64>(table), indices);
}

/** There are 256 `colours`. Pixels outside the mask are 0. */
export function lookUpColours(bytes: Span<u8>, mask: Span<u8> | null, count: i32, colours: Span<u32>): Span<u32> {
  const result = Span.of<u32>(count);
  if (mask) for (let p = 0; p < count; p++) result[p] = colours[bytes[p]] & -u32(mask[p]);
  else for (let p = 0; p < count; p++) result[p] = colours[bytes[p]];
  return result;
}
