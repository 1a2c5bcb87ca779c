/* The pieces of equal labels in one block, and their measures; see ../objects/pieces.ts. */
import { LabelTable } from "./label-table";
import { Samples } from "./samples";
import { Span } from "./span";
import { Run, Tally } from "./tally";

/** Fills in the first three, and returns how many pieces there are. */
export function listPieces(
  indices: Span<u16>,
  firsts: Span<u16>,
  labels: Span<f64>,
  values: Samples,
  mask: Span<u8>,
  size: i32,
): i32 {
  const table = new LabelTable(labels, size);
  for (let p = 0; p < size; p++) {
    firsts[table.count] = u16(p);
    indices[p] = mask[p] === 0 ? 0 : u16(table.indexOf(values.at(p)));
  }
  return table.count;
}

function isLike(labels: Samples, mask: Span<u8>, q: i32, other: i32): bool {
  return mask[other] !== 0 && labels.at(q) === labels.at(other);
}

/** Fills in a row for each of `count` pieces. `around` and `aroundMask` have a halo of one pixel. */
export function tallyPieces(
  tally: Tally,
  rows: Span<f64>,
  count: i32,
  indices: Span<u16>,
  mask: Span<u8>,
  left: i32,
  top: i32,
  width: i32,
  height: i32,
  around: Samples | null,
  aroundMask: Span<u8>,
): void {
  for (let piece = 0; piece < count; piece++) tally.clear(rows.from(piece * tally.width));
  const run = new Run();
  for (let y = 0, p = 0; y < height; y++) {
    for (const end = p + width; p < end; ) {
      const start = p++;
      if (mask[start] === 0) continue;
      while (p < end && indices[p] === indices[start] && mask[p] !== 0) p++;
      run.x = left + start - y * width;
      run.y = top + y;
      run.length = p - start;
      run.start = start;
      if (around) {
        const q = start + 2 * y + width + 3;
        run.continued = run.x > 0 && isLike(around, aroundMask, q, q - 1);
        run.covered = 0;
        for (let n = q; run.y > 0 && n < q + run.length; n++)
          run.covered += i32(isLike(around, aroundMask, n, n - width - 2));
      }
      tally.add(rows.from(i32(indices[start]) * tally.width), run);
    }
  }
}

/** Makes the pixels of the pieces whose value is 0 invalid. */
export function keepPieces(mask: Span<u8>, indices: Span<u16>, size: i32, values: Samples, count: i32): void {
  const kept = Span.of<u8>(count);
  for (let piece = 0; piece < count; piece++) kept[piece] = u8(values.at(piece) !== 0);
  for (let p = 0; p < size; p++) mask[p] &= kept[indices[p]];
}
