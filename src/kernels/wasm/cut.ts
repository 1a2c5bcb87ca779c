/* Cuts a block's hierarchy at one α and ω, eight pixels at a time. */
import { Span } from "./span";

/** A bound on values of 16 bits. */
export function narrow(bound: f64): u16 {
  return u16(min<f64>(bound, u16.MAX_VALUE));
}

/** ../constrained/cut.ts tells what the fields hold, and reads them in this order. */
@unmanaged
export class Cut<T extends number> {
  sources: Span<u16>;
  rowCounts: Span<u16>;
  pending: Span<u16>;
  ranks: Span<u16>;
  anchors: Span<u16>;
  weights: Span<T>;
  waiting: i32 = 0;

  constructor(
    private width: i32,
    private height: i32,
  ) {
    const size = width * height;
    this.sources = Span.of<u16>(size + 8);
    this.rowCounts = Span.of<u16>(height);
    this.pending = Span.of<u16>(size);
    this.ranks = Span.of<u16>(size);
    this.anchors = Span.of<u16>(size);
    this.weights = Span.of<T>(size);
  }

  /** For each of eight values, 16 bits that are set if it is within the bound. */
  @inline
  private within(values: Span<T>, bound: v128): v128 {
    if (!isFloat<T>()) return i16x8.le_u(values.vector(0), bound);
    return i16x8.narrow_i32x4_s(
      i16x8.narrow_i32x4_s(f64x2.le(values.vector(0), bound), f64x2.le(values.vector(2), bound)),
      i16x8.narrow_i32x4_s(f64x2.le(values.vector(4), bound), f64x2.le(values.vector(6), bound)),
    );
  }

  make(links: Span<i32>, weights: Span<T>, spreads: Span<T>, mask: Span<u8>, alpha: T, omega: T): usize {
    const sources = this.sources;
    const pending = this.pending;
    const ranks = this.ranks;
    const alphas = v128.splat<T>(alpha);
    const omegas = v128.splat<T>(omega);
    let waiting = 0;
    for (let y = 0; y < this.height; y++) {
      let count = 0;
      for (let p = y * this.width, end = p + this.width; p < end; p += 8) {
        const own = i16x8.add(i16x8.splat(i16(p)), i16x8(0, 1, 2, 3, 4, 5, 6, 7));
        const valid = i16x8.neg(v128.load8x8_u(mask.address(p)));
        const near = v128.and(valid, this.within(weights.from(p), alphas));
        const fits = v128.and(near, this.within(spreads.from(p), omegas));
        const toRim = i16x8.shr_s(i16x8.narrow_i32x4_s(links.vector(p), links.vector(p + 4)), 15);
        const link = i16x8.narrow_i32x4_u(links.vector(p), links.vector(p + 4));
        const source = v128.bitselect(link, own, v128.andnot(fits, toRim));
        sources.setVector(p, source);

        const inRow = (1 << min(end - p, 8)) - 1;
        const starts = i16x8.bitmask(v128.and(valid, i16x8.eq(source, own))) & inRow;
        for (let hanging = i16x8.bitmask(v128.and(fits, toRim)) & inRow; hanging !== 0; hanging &= hanging - 1) {
          pending[waiting] = u16(p + ctz(hanging));
          ranks[waiting++] = u16(count + popcnt(starts & ~hanging & (hanging - 1)));
        }
        count += popcnt(starts);
      }
      this.rowCounts[y] = u16(count);
    }
    for (let i = 0; i < waiting; i++) {
      this.anchors[i] = u16(~links[pending[i]]);
      this.weights[i] = weights[pending[i]];
    }
    this.waiting = waiting;
    return changetype<usize>(this);
  }
}

/** The weights and the spreads take 2 or 8 `bytes` each. */
export function cutBlock(
  bytes: i32,
  links: Span<i32>,
  weights: Span<f64>,
  spreads: Span<f64>,
  mask: Span<u8>,
  width: i32,
  height: i32,
  alpha: f64,
  omega: f64,
): usize {
  if (bytes === 8) return new Cut<f64>(width, height).make(links, weights, spreads, mask, alpha, omega);
  const shortWeights = changetype<Span<u16>>(weights);
  const shortSpreads = changetype<Span<u16>>(spreads);
  return new Cut<u16>(width, height).make(links, shortWeights, shortSpreads, mask, narrow(alpha), narrow(omega));
}
