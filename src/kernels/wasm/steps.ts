/* The edges of a block of pixels. */
import { Edges, emptyEdges } from "./edges";
import { Span } from "./span";

/** The bands lie one after another. */
@unmanaged
export class Block<T> {
  constructor(
    public values: Span<T>,
    public mask: Span<u8>,
    public width: i32,
    public height: i32,
    public bands: i32,
  ) {}
}

/** Per pixel, the largest difference over the bands from the pixel that is `offset` further on. */
function stepsTo<T>(block: Block<T>, offset: i32): Span<T> {
  const size = block.width * block.height;
  const lanes = 16 / i32(sizeof<T>());
  const steps = Span.of<T>(size + lanes).clear(size + lanes);
  for (let band = 0; band < block.bands; band++) {
    const values = block.values.from(band * size);
    for (let p = 0; p < size - offset; p += lanes) {
      const here = v128.load(values.address(p));
      const there = v128.load(values.address(p + offset));
      const step = v128.sub<T>(v128.max<T>(here, there), v128.min<T>(here, there));
      v128.store(steps.address(p), v128.max<T>(step, v128.load(steps.address(p))));
    }
  }
  return steps;
}

/** Per pixel, a bit for each of its edges that counts. */
const ACROSS: u8 = 1;
const DOWN: u8 = 2;

/**
 * The heaviest edge round a square of 2 × 2 pixels joins nothing that the other three have not joined. Leaving it out
 * spares a third of the work. Ties go to the later edge, in one order for all squares, so that no two drop a whole cut.
 */
function findNeeded<T extends number>(block: Block<T>, across: Span<T>, down: Span<T>): Span<u8> {
  const width = block.width;
  const size = width * block.height;
  const mask = block.mask;
  const needed = Span.of<u8>(size + 16).clear(size);
  for (let p = 0; p < size; p++) needed[p] = mask[p] & mask[p + 1];
  for (let p = width - 1; p < size; p += width) needed[p] = 0;
  for (let p = 0; p < size - width; p++) needed[p] |= (mask[p] & mask[p + width]) * DOWN;
  for (let row = 0; row < size - width; row += width) {
    for (let p = row; p < row + width - 1; p++) {
      const top = across[p];
      const left = down[p];
      const right = down[p + 1];
      const bottom = across[p + width];
      const whole = mask[p] & mask[p + 1] & mask[p + width] & mask[p + width + 1];
      const topWorst = whole & u8(top > left) & u8(top > right) & u8(top > bottom);
      const leftWorst = whole & u8(left >= top) & u8(left > right) & u8(left > bottom);
      const rightWorst = whole & u8(right >= top) & u8(right >= left) & u8(right > bottom);
      const bottomWorst = whole & u8(bottom >= top) & u8(bottom >= left) & u8(bottom >= right);
      needed[p] &= ~((topWorst * ACROSS) | (leftWorst * DOWN));
      needed[p + 1] &= ~(rightWorst * DOWN);
      needed[p + width] &= ~(bottomWorst * ACROSS);
    }
  }
  return needed;
}

/** Whether an edge counts is hard to predict, so each is written, and then kept by arithmetic. */
function addEdges<T extends number>(
  edges: Edges<T>,
  steps: Span<T>,
  needed: Span<u8>,
  bit: u8,
  size: i32,
  from: i32,
  to: i32,
  alpha: T,
): void {
  const ends = edges.ends;
  const weights = edges.weights;
  let count = edges.count;
  for (let p = 0; p < size; p++) {
    ends[count] = i64(p + from) | (i64(p + to) << 32);
    weights[count] = steps[p];
    count += i32((needed[p] & bit) !== 0) & i32(steps[p] <= alpha);
  }
  edges.count = count;
}

/** The edges between valid pixels that weigh at most α, less some that join nothing new. */
export function listEdges<T extends number>(block: Block<T>, alpha: T, diagonals: bool): Edges<T> {
  const width = block.width;
  const size = width * block.height;
  const across = stepsTo(block, 1);
  const down = stepsTo(block, width);
  const needed = findNeeded(block, across, down);
  const edges = emptyEdges<T>(size * (diagonals ? 4 : 2) + 1);
  addEdges(edges, across, needed, ACROSS, size, 0, 1, alpha);
  addEdges(edges, down, needed, DOWN, size, 0, width, alpha);
  if (diagonals) addDiagonals(edges, block, across, down, alpha);
  return edges;
}

const FALLING: u8 = 1;
const RISING: u8 = 2;

/** A diagonal matters only if it is lighter than both ways round it. */
function addDiagonals<T extends number>(
  edges: Edges<T>,
  block: Block<T>,
  across: Span<T>,
  down: Span<T>,
  alpha: T,
): void {
  const width = block.width;
  const squares = width * (block.height - 1);
  const mask = block.mask;
  const falling = stepsTo(block, width + 1);
  const rising = stepsTo(block, width - 1).from(1);
  const needed = Span.of<u8>(squares).clear(squares);
  for (let row = 0; row < squares; row += width) {
    for (let p = row; p < row + width - 1; p++) {
      const q = p + width;
      const overFall = mask[p + 1] & u8(across[p] <= falling[p]) & u8(down[p + 1] <= falling[p]);
      const underFall = mask[q] & u8(down[p] <= falling[p]) & u8(across[q] <= falling[p]);
      const overRise = mask[p] & u8(across[p] <= rising[p]) & u8(down[p] <= rising[p]);
      const underRise = mask[q + 1] & u8(down[p + 1] <= rising[p]) & u8(across[q] <= rising[p]);
      needed[p] =
        ((mask[p] & mask[q + 1] & ~(overFall | underFall)) * FALLING) |
        ((mask[p + 1] & mask[q] & ~(overRise | underRise)) * RISING);
    }
  }
  addEdges(edges, falling, needed, FALLING, squares, 0, width + 1, alpha);
  addEdges(edges, rising, needed, RISING, squares, 1, width, alpha);
}
