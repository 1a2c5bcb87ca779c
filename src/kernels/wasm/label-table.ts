import { Span } from "./span";

/** 32 bits that stand for a value. A whole number stands for itself. */
function keyOf(value: f64): u32 {
  const whole = u32(i64(value));
  const bits = reinterpret<u64>(value);
  return f64(whole) === value || f64(i32(whole)) === value ? whole : u32(bits ^ (bits >> 32));
}

/** Numbers distinct values from 0, in the order that they are first seen. An open-addressing hash table. */
@unmanaged
export class LabelTable {
  count: i32 = 0;
  private values: Span<f64>;
  private slots: Span<i32>;
  private bits: i32;

  /** It lists them in `values`. `most` bounds their number. */
  constructor(values: Span<f64>, most: i32) {
    const bits = 32 - clz(most + (most >> 2) + 1);
    this.values = values;
    this.slots = Span.of<i32>(1 << bits).clear(1 << bits);
    this.bits = bits;
  }

  @inline
  private scatter(key: u32): i32 {
    return (key * 0x9e3779b1) >> (32 - this.bits);
  }

  @inline
  indexOf(value: f64): i32 {
    const slots = this.slots;
    const last = (1 << this.bits) - 1;
    const key = keyOf(value);
    // Labels that follow one another get slots that do, and so stay in the cache. After a clash each goes its own way.
    let slot = i32(key + this.scatter(key >> this.bits)) & last;
    while (slots[slot] !== 0 && this.values[slots[slot] - 1] !== value) slot = (slot + (this.scatter(key) | 1)) & last;
    if (slots[slot] === 0) {
      this.values[this.count] = value;
      slots[slot] = ++this.count;
    }
    return slots[slot] - 1;
  }
}
