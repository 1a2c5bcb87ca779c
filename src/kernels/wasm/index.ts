/*
 * The kernels that are compiled to WebAssembly, in AssemblyScript. Their arguments and results lie in the module's
 * memory; see ../workspace.ts.
 */
import { Filter, filterDown, filterLines } from "./convolve";
import { narrow } from "./cut";
import { Edges, sortEdges } from "./edges";
import { Forest } from "./forest";
import { bilinear, Picks } from "./resample";
import { spanAt } from "./span";
import { Block, listEdges } from "./steps";

export { addEdges, addPieces, finishGraph, newBuilder } from "./builder";
export { connect } from "./connect";
export { cutBlock } from "./cut";
export { codeLabels, codeLiterals } from "./deflate";
export { differences } from "./differences";
export { cutGraph } from "./fates";
export { allFinite } from "./finite";
export { lookUpColours, takeEvery, takeListed } from "./gather";
export { gradient } from "./gradient";
export { followPicks, newGraph, packGraph, pickNeighbours, startGraph, uniteRegions } from "./graph";
export { halveTile } from "./halve";
export { gatherParts, labelByPlace, labelInOrder, placeLabel } from "./label";
export { allocate, freeAll } from "./memory";
export { keepPieces, listPieces, tallyPieces } from "./pieces";
export { countPixels, listPairs, sumValues } from "./regions";
export { mergeRows } from "./tally";
export { countEnded, newTracer, takeEnded, traceRow } from "./tracer";

function grow<E extends number, T extends number>(
  forest: Forest<T>,
  edges: Edges<E, T>,
  rim: usize,
  anchors: i32,
): usize {
  for (let k = 0; k < anchors; k++) forest.open(spanAt<i32>(rim)[k]);
  forest.merge(sortEdges(edges));
  return changetype<usize>(forest);
}

function ofBlock<T extends number>(block: Block<T>, alpha: T, diagonals: bool, rim: usize, anchors: i32): usize {
  const size = block.width * block.height;
  const forest = new Forest<T>(size, block.bands, anchors);
  for (let band = 0; band < block.bands; band++) forest.ranges[band].fill(block.values.from(band * size), size);
  // The range of an invalid pixel on the rim is empty.
  for (let k = 0; k < anchors; k++) {
    const p = spanAt<i32>(rim)[k];
    if (block.mask[p] === 0) forest.ranges[0].set(p, <T>1, <T>0);
  }
  return grow(forest, listEdges(block, alpha, diagonals), rim, anchors);
}

/** The values and the mask take 2 or 8 `bytes` each. */
export function forestOfBlock(
  bytes: i32,
  values: usize,
  mask: usize,
  width: i32,
  height: i32,
  bands: i32,
  alpha: f64,
  diagonals: bool,
  rim: usize,
  anchors: i32,
): usize {
  if (bytes === 8)
    return ofBlock(
      new Block<f64>(spanAt<f64>(values), spanAt<f64>(mask), width, height, bands),
      alpha,
      diagonals,
      rim,
      anchors,
    );
  return ofBlock(
    new Block<u16>(spanAt<u16>(values), spanAt<u16>(mask), width, height, bands),
    narrow(alpha),
    diagonals,
    rim,
    anchors,
  );
}

export function forestOfGraph(
  ranges: usize,
  size: i32,
  bands: i32,
  ends: usize,
  weights: usize,
  count: i32,
  rim: usize,
  anchors: i32,
): usize {
  const forest = new Forest<f64>(size, bands, anchors);
  for (let band = 0; band < bands; band++) {
    const given = spanAt<f64>(ranges).from(2 * band);
    const own = forest.ranges[band];
    for (let node = 0; node < size; node++) own.set(node, given[2 * bands * node], given[2 * bands * node + 1]);
  }
  return grow(forest, new Edges<u64, f64>(spanAt<u64>(ends), spanAt<f64>(weights), count), rim, anchors);
}

/** It spoils the values, and returns where the result lies. `gaps` says whether the mask holds a 0. */
export function convolve(
  values: usize,
  mask: usize,
  gaps: bool,
  width: i32,
  height: i32,
  across: usize,
  acrossLength: i32,
  down: usize,
  downLength: i32,
): usize {
  const plane = spanAt<f64>(values);
  const second = new Filter(spanAt<f64>(down), downLength);
  filterLines(plane, spanAt<u8>(mask), height, width, width, 1, new Filter(spanAt<f64>(across), acrossLength));
  if (!gaps) return filterDown(plane, width, height, second).address(0);
  filterLines(plane, spanAt<u8>(mask), width, 1, height, width, second);
  return values;
}

export function newPicks(runs: usize, count: i32, scaleX: f64, scaleY: f64, mask: usize): Picks {
  return new Picks(runs, count, scaleX, scaleY, spanAt<u8>(mask));
}

export function pick(picks: Picks, filled: usize, width: i32, height: i32): void {
  picks.pick(filled, width, height);
}

export function takeNearest(picks: Picks, bytes: i32, output: usize, values: usize): void {
  if (bytes === 1) picks.takeNearest(spanAt<u8>(output), spanAt<u8>(values));
  else if (bytes === 2) picks.takeNearest(spanAt<u16>(output), spanAt<u16>(values));
  else if (bytes === 4) picks.takeNearest(spanAt<u32>(output), spanAt<u32>(values));
  else picks.takeNearest(spanAt<u64>(output), spanAt<u64>(values));
}

export function interpolate(picks: Picks, output: usize, values: usize, valid: usize, gaps: bool, isCubic: bool): void {
  picks.interpolate(spanAt<f64>(output), spanAt<f64>(values), spanAt<u8>(valid), gaps, isCubic);
}

const FOUR = memory.data(4 * sizeof<f64>() + 4, 8);

/** Between four pixels in row order, of which NaN is invalid. It leaves the heap alone. */
export function between(a: f64, b: f64, c: f64, d: f64, fx: f64, fy: f64): f64 {
  const values = spanAt<f64>(FOUR);
  const valid = spanAt<u8>(values.address(4));
  values[0] = a;
  values[1] = b;
  values[2] = c;
  values[3] = d;
  for (let k = 0; k < 4; k++) valid[k] = u8(!Number.isNaN(values[k]));
  return bilinear(values, valid, 2, fx, fy);
}
