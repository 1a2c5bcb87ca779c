/* The edges of a block of pixels, several pixels at a time. */
import { Edges, emptyEdges } from "./edges";
import { Span } from "./span";

/** The bands lie one after another. */
@unmanaged
export class Block<T> {
  constructor(
    public values: Span<T>,
    /** 1 for a valid pixel, and otherwise 0. */
    public mask: Span<T>,
    public width: i32,
    public height: i32,
    public bands: i32,
  ) {}
}

/** Per pixel, the edge to the pixel that is `offset` further on. Past the block's end there are none. */
@unmanaged
class Direction<T extends number> {
  /** The largest difference over the bands. */
  steps: Span<T>;
  /** Every bit is set where the edge joins two valid pixels, and weighs at most α. */
  open: Span<T>;
  /** Every bit is set where other edges do its work. */
  spare: Span<T>;

  /** An edge from the column `barred` would wrap round the block. */
  constructor(
    block: Block<T>,
    public offset: i32,
    barred: i32,
    alpha: T,
  ) {
    const size = block.width * block.height;
    const room = size + block.width + 64;
    const steps = Span.of<T>(room).clear(room);
    const open = Span.of<T>(room);
    this.steps = steps;
    this.open = open;
    this.spare = Span.of<T>(room).clear(room);
    for (let band = 0; band < block.bands; band++) {
      const values = block.values.from(band * size);
      for (let p = 0; p < size - offset; p += steps.lanes) {
        const here = values.vector(p);
        const there = values.vector(p + offset);
        const step = v128.sub<T>(v128.max<T>(here, there), v128.min<T>(here, there));
        steps.setVector(p, v128.max<T>(step, steps.vector(p)));
      }
    }
    const mask = block.mask;
    for (let p = 0; p < size - offset; p += steps.lanes) {
      const valid = v128.ne<T>(v128.and(mask.vector(p), mask.vector(p + offset)), i32x4.splat(0));
      open.setVector(p, v128.and(valid, v128.le<T>(steps.vector(p), v128.splat<T>(alpha))));
    }
    const end = max(size - offset, 0);
    open.from(end).clear(room - end);
    for (let p = barred; p >= 0 && p < size; p += block.width) open[p] = <T>0;
  }

  /** Marks the edges from `p` on as spare where `when` is set. */
  @inline
  drop(p: i32, when: v128): void {
    this.spare.setVector(p, v128.or(this.spare.vector(p), when));
  }

  /** A bit for each edge of one vector. */
  @inline
  private keptAt(p: i32): i32 {
    const kept = v128.andnot(this.open.vector(p), this.spare.vector(p));
    return isFloat<T>() ? i64x2.bitmask(kept) : i16x8.bitmask(kept);
  }

  /** Whether an edge counts is hard to predict, so that is first noted in bits, for many at a time. */
  addTo(edges: Edges<u32, T>, size: i32): void {
    const ends = edges.ends;
    const weights = edges.weights;
    const steps = this.steps;
    const offset = u32(this.offset) << 16;
    let count = edges.count;
    for (let from = 0; from < size; from += 64) {
      let kept: u64 = 0;
      for (let k = 0; k < 64; k += steps.lanes) kept |= u64(this.keptAt(from + k)) << k;
      for (; kept !== 0; kept &= kept - 1) {
        const p = from + i32(ctz(kept));
        ends[count] = offset + p * 0x10001;
        weights[count++] = steps[p];
      }
    }
    edges.count = count;
  }
}

/**
 * The heaviest edge round a square of 2 × 2 pixels joins nothing that the other three have not joined. Leaving it out
 * spares a third of the work. Ties go to the later edge, in one order for all squares, so that no two drop a whole cut.
 */
function dropHeaviest<T extends number>(across: Direction<T>, down: Direction<T>, width: i32, size: i32): void {
  for (let p = 0; p < size - width; p += across.steps.lanes) {
    const sides = v128.and(down.open.vector(p), down.open.vector(p + 1));
    const ring = v128.and(sides, v128.and(across.open.vector(p), across.open.vector(p + width)));
    const left = down.steps.vector(p);
    const right = down.steps.vector(p + 1);
    const bottom = across.steps.vector(p + width);
    const most = v128.max<T>(v128.max<T>(across.steps.vector(p), left), v128.max<T>(right, bottom));
    const notBottom = v128.and(ring, v128.ne<T>(bottom, most));
    const notRight = v128.and(notBottom, v128.ne<T>(right, most));
    const notLeft = v128.and(notRight, v128.ne<T>(left, most));
    across.drop(p + width, v128.xor(ring, notBottom));
    down.drop(p + 1, v128.xor(notBottom, notRight));
    down.drop(p, v128.xor(notRight, notLeft));
    across.drop(p, notLeft);
  }
}

/** A diagonal is spare if a way round it, across from `a` and down from `d` pixels further on, is no heavier. */
function dropBypassed<T extends number>(
  diagonal: Direction<T>,
  across: Direction<T>,
  a: i32,
  down: Direction<T>,
  d: i32,
  size: i32,
): void {
  for (let p = max(0, -min(a, d)); p < size - diagonal.offset; p += across.steps.lanes) {
    const way = v128.and(across.open.vector(p + a), down.open.vector(p + d));
    const heavier = v128.max<T>(across.steps.vector(p + a), down.steps.vector(p + d));
    diagonal.drop(p, v128.and(way, v128.le<T>(heavier, diagonal.steps.vector(p))));
  }
}

/** The edges between valid pixels that weigh at most α, less some that join nothing new. */
export function listEdges<T extends number>(block: Block<T>, alpha: T, diagonals: bool): Edges<u32, T> {
  const width = block.width;
  const size = width * block.height;
  const edges = emptyEdges<u32, T>(size * (diagonals ? 4 : 2) + 1);
  const across = new Direction<T>(block, 1, width - 1, alpha);
  const down = new Direction<T>(block, width, -1, alpha);
  dropHeaviest(across, down, width, size);
  across.addTo(edges, size);
  down.addTo(edges, size);
  if (!diagonals) return edges;

  const right = new Direction<T>(block, width + 1, width - 1, alpha);
  dropBypassed(right, across, 0, down, 1, size);
  dropBypassed(right, across, width, down, 0, size);
  right.addTo(edges, size);
  const left = new Direction<T>(block, width - 1, 0, alpha);
  dropBypassed(left, across, -1, down, -1, size);
  dropBypassed(left, across, width - 1, down, 0, size);
  left.addTo(edges, size);
  return edges;
}
