/* TIFF's horizontal predictor, in place, on rows in which a band repeats every `stride` samples. */
import { Span, spanAt } from "./span";

function applyDifferences<T extends number>(row: Span<T>, length: i32, stride: i32): void {
  let end = length;
  for (; end - row.lanes >= stride; end -= row.lanes) {
    const i = end - row.lanes;
    row.setVector(i, v128.sub<T>(row.vector(i), row.vector(i - stride)));
  }
  for (let i = end - 1; i >= stride; i--) row[i] = <T>(row[i] - row[i - stride]);
}

function undoDifferences<T extends number>(row: Span<T>, length: i32, stride: i32): void {
  for (let band = 0; band < stride; band++) {
    let sum = <T>0;
    for (let i = band; i < length; i += stride) {
      sum = <T>(sum + row[i]);
      row[i] = sum;
    }
  }
}

function inRows<T extends number>(samples: Span<T>, rows: i32, length: i32, stride: i32, undo: bool): void {
  for (let y = 0; y < rows; y++) {
    if (undo) undoDifferences(samples.from(y * length), length, stride);
    else applyDifferences(samples.from(y * length), length, stride);
  }
}

/** It is integer arithmetic on the samples' bits, whatever they mean. */
export function differences(samples: usize, bytes: i32, rows: i32, length: i32, stride: i32, undo: bool): void {
  if (bytes === 1) inRows(spanAt<u8>(samples), rows, length, stride, undo);
  else if (bytes === 2) inRows(spanAt<u16>(samples), rows, length, stride, undo);
  else if (bytes === 4) inRows(spanAt<u32>(samples), rows, length, stride, undo);
  else inRows(spanAt<u64>(samples), rows, length, stride, undo);
}
