/*
 * The kernels that are compiled to WebAssembly, in AssemblyScript. Their arguments and results lie in the module's
 * memory; see ../workspace.ts.
 */
import { Edges, sortEdges } from "./edges";
import { Forest } from "./forest";
import { Span } from "./span";
import { Block, listEdges } from "./steps";

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function freeAll(): void {
  heap.reset();
}

function grow<T extends number>(forest: Forest<T>, edges: Edges<T>, rim: usize, anchors: i32): usize {
  for (let k = 0; k < anchors; k++) forest.open(changetype<Span<i32>>(rim)[k]);
  forest.merge(sortEdges(edges));
  return changetype<usize>(forest);
}

function ofBlock<T extends number>(block: Block<T>, alpha: T, diagonals: bool, rim: usize, anchors: i32): usize {
  const size = block.width * block.height;
  const forest = new Forest<T>(size, block.bands, anchors);
  const stride = forest.stride;
  for (let band = 0; band < block.bands; band++) {
    const values = block.values.from(band * size);
    const ranges = forest.ranges.from(2 * band);
    for (let p = 0; p < size; p++) {
      ranges[p * stride] = values[p];
      ranges[p * stride + 1] = values[p];
    }
  }
  // The range of an invalid pixel on the rim is empty.
  for (let k = 0; k < anchors; k++) {
    const p = changetype<Span<i32>>(rim)[k];
    if (block.mask[p]) continue;
    forest.ranges[p * stride] = <T>1;
    forest.ranges[p * stride + 1] = <T>0;
  }
  return grow(forest, listEdges(block, alpha, diagonals), rim, anchors);
}

export function forestOfBlock(
  doubles: bool,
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
  const valid = changetype<Span<u8>>(mask);
  if (doubles)
    return ofBlock(
      new Block<f64>(changetype<Span<f64>>(values), valid, width, height, bands),
      alpha,
      diagonals,
      rim,
      anchors,
    );
  const block = new Block<u16>(changetype<Span<u16>>(values), valid, width, height, bands);
  return ofBlock(block, u16(min<f64>(alpha, u16.MAX_VALUE)), diagonals, rim, anchors);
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
  memory.copy(forest.ranges.address(0), ranges, usize(size * forest.stride) * sizeof<f64>());
  return grow(forest, new Edges<f64>(changetype<Span<i64>>(ends), changetype<Span<f64>>(weights), count), rim, anchors);
}
