import { Span, spanAt } from "./span";

/**
 * The least and the greatest value under each node, in one band. The greatest is kept flipped, so that one vector
 * minimum widens both ends. Like a span, this is only an address.
 */
@final
@unmanaged
export class Ranges<T extends number> {
  @inline
  private at(node: i32): Span<T> {
    return spanAt<T>(changetype<usize>(this)).from(2 * node);
  }

  @inline
  private flip(value: T): T {
    return isFloat<T>() ? <T>-value : <T>~i32(value);
  }

  @inline
  least(node: i32): T {
    return this.at(node)[0];
  }

  @inline
  greatest(node: i32): T {
    return this.flip(this.at(node)[1]);
  }

  @inline
  set(node: i32, least: T, greatest: T): void {
    this.at(node)[0] = least;
    this.at(node)[1] = this.flip(greatest);
  }

  /** Gives each of the first nodes one value. */
  fill(values: Span<T>, size: i32): void {
    let p = 0;
    for (; !isFloat<T>() && p + 4 <= size; p += 4) {
      const four = v128.load16x4_u(values.address(p));
      this.at(p).setVector(0, v128.or(four, i32x4.shl(v128.not(four), 16)));
    }
    for (; p < size; p++) this.set(p, values[p], values[p]);
  }

  /** Returns 1 if that changes anything. */
  @inline
  widen(node: i32, by: i32): i32 {
    const own = this.at(node).address(0);
    const other = this.at(by).address(0);
    if (isFloat<T>()) {
      const before = v128.load(own);
      const both = f64x2.pmin(before, v128.load(other));
      v128.store(own, both);
      return i32(v128.any_true(v128.xor(before, both)));
    }
    const before = load<i32>(own);
    const both = i32x4.extract_lane(i16x8.min_u(v128.load32_zero(own), v128.load32_zero(other)), 0);
    store<i32>(own, both);
    return i32(before !== both);
  }
}
