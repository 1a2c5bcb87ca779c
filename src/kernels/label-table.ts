/** Numbers distinct values from 0, in the order that they are first seen. An open-addressing hash table. */
export class LabelTable {
  count = 0;
  /** The distinct values; the first `count` are set. */
  readonly values: Float64Array;
  readonly #slots: Int32Array;
  readonly #shift: number;

  /** `most` bounds the number of distinct values. */
  constructor(most: number) {
    const bits = 32 - Math.clz32(most + (most >> 1) + 1);
    this.values = new Float64Array(most);
    this.#slots = new Int32Array(2 ** bits);
    this.#shift = 32 - bits;
  }

  indexOf(value: number): number {
    const slots = this.#slots;
    const key = keyOf(value);
    // Labels that follow one another get slots that do, and so stay in the cache.
    let slot = ((Math.imul(key >>> 5, 0x9e3779b1) >>> this.#shift) + (key & 31)) & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 33) & (slots.length - 1)) {
      if (this.values[slots[slot] - 1] === value) return slots[slot] - 1;
    }
    this.values[this.count] = value;
    slots[slot] = ++this.count;
    return this.count - 1;
  }
}

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

/** 32 bits that stand for a value. A whole number stands for itself. */
export function keyOf(value: number): number {
  const whole = value | 0;
  if (whole === value || whole >>> 0 === value) return whole;
  double[0] = value;
  return words[0] ^ words[1];
}
